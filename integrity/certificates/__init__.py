"""Certificates: the owner's statement of an assessment."""
