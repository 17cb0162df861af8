"""Campaigns: proposed after each assessment, approved by a planner, and ticked off as the work is logged."""
