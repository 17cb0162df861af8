"""Plain text for a terminal."""

import re
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TextIO

WIDTH = 120

_GAP = "  "
#: No column is squeezed below this, so a table with very many columns runs over instead.
_NARROWEST = 12
_NUMBER = re.compile(r"([<>] ?)?[-+]?[\d.,]+(e[-+]?\d+)?( ?%)?|-|")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def format_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out a table, with numbers to the right. If it is too wide, its widest columns wrap.

    >>> print(format_table(["Tag", "Life"], [["A1-012", "28.5"], ["101", "1250.0"]]))
    Tag       Life
    ------  ------
    A1-012    28.5
    101     1250.0
    """
    table = [[" ".join(_CONTROL.sub(" ", cell).split()) for cell in row] for row in (columns, *rows)]
    by_column = list(zip(*table, strict=True))
    widths = [max(map(_width, cells)) for cells in by_column]
    while sum(widths) + len(_GAP) * (len(widths) - 1) > WIDTH and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1
    numeric = [all(map(_NUMBER.fullmatch, cells[1:])) and any(cells[1:]) for cells in by_column]
    table.insert(1, ["-" * width for width in widths])
    lines = []
    for row in table:
        parts = [_wrapped(cell, width) for cell, width in zip(row, widths, strict=True)]
        for level in range(max(map(len, parts), default=0)):
            cells = (part[level] if level < len(part) else "" for part in parts)
            lines.append(_GAP.join(map(_padded, cells, widths, numeric)).rstrip())
    return "\n".join(lines)


def paragraph(text: str, hanging: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=hanging, break_on_hyphens=False)


def show(text: str) -> None:
    """Print a result."""
    _write(text, sys.stdout)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _write(f"Warning: {warning}", sys.stderr)


def _write(text: str, stream: TextIO) -> None:
    """Escape what the terminal cannot show, and blank what it would obey."""
    encoding = stream.encoding or "utf-8"
    print(_CONTROL.sub(" ", text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _wrapped(cell: str, width: int) -> list[str]:
    needed = _width(cell)
    return [cell] if needed <= width else textwrap.wrap(cell, width * len(cell) // needed, break_on_hyphens=False)


def _padded(cell: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - _width(cell))
    return padding + cell if to_the_right else cell + padding
