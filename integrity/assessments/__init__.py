"""Assessments of platforms, their results, and studies."""
