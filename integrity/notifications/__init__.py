"""Telling people, once, what has changed or fallen due."""
