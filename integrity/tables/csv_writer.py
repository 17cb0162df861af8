"""Exports and blank templates as CSV, which the reader takes back unchanged."""

import csv
import datetime
import io
from collections.abc import Iterable, Sequence
from typing import Any

from integrity.tables.columns import Layout
from integrity.tables.escaping import escaped

Value = str | float | datetime.date | bool | None

TRUTH = {True: "yes", False: "no"}


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """Return UTF-8 with a byte-order mark, without which Excel assumes a code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, columns))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value) -> str:
    if isinstance(value, str):
        return escaped(str(value))
    if isinstance(value, bool):
        return TRUTH[value]
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def template_csv(layout: Layout[Any]) -> bytes:
    return write_csv([column.name for column in layout.columns], [])
