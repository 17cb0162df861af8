"""The pages that bring every subject together: fleet, platform and hot spot."""
