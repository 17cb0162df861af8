"""Platforms, their hot spots and their design basis."""
