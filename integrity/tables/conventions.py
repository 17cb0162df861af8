"""Settling how a file writes numbers or dates, where a single value could be read two ways."""

from collections.abc import Set
from typing import NamedTuple


class Convention(NamedTuple):
    """One of two ways of writing, such as a decimal mark; or None, and the reason."""

    way: str | None
    doubt: str = ""


def settle(stated: str | None, in_column: Set[str], in_file: Set[str], option: str) -> Convention:
    """Return what the user stated, or else what the values that can be read only one way agree on."""
    if stated:
        if in_column and stated not in in_column:
            return Convention(None, f"other values in the column contradict the stated {stated!r}")
        return Convention(stated)
    shown = in_column or in_file
    if len(shown) == 1:
        return Convention(next(iter(shown)))
    return Convention(None, f"{'the file has both forms' if shown else 'nothing in the file settles it'}; set {option}")
