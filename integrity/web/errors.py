"""The errors that the service adds to those of the numerics."""

from analysis.errors import InputError


class Refused(InputError):
    """The request is well formed, but the state of things does not allow it."""


class Forbidden(Refused):
    """The user's role does not allow it."""
