"""Inspections and repairs."""
