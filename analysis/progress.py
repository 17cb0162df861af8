"""How long work reports to its caller."""

from collections.abc import Callable

#: Called often with the share of the work that is done, from 0 to 1. It may raise, to stop the work.
Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    """The `Progress` of work that nobody is waiting for."""
