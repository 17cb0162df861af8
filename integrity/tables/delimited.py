"""CSV, TSV and pasted cells."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

from analysis.errors import InputError
from integrity.tables import limits
from integrity.tables.cells import Cell, Line, Sheet, trimmed
from integrity.tables.table import RowProblem

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(?P<delimiter>[^\w"\r\n ])"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
_HEAD_CHARACTERS = 100_000
#: More than this near the start marks a binary file. Fewer are reported by row.
_STRAY_NULS = 3


def read_delimited(text: str, fit: Callable[[list[Line]], tuple[int, int]]) -> Sheet:
    """Split text into cells, with the delimiter under which its first lines `fit` best."""
    # Old DOS programs end a file with Ctrl-Z, and some transfers pad it with NULs.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\r\n", "\r\n")
    if text.count("\x00", 0, 2000) > _STRAY_NULS or text.startswith("%PDF"):
        raise InputError("the file is not text or a workbook; save the table as CSV or xlsx")
    if declared := _SEP_LINE.match(text):
        # A spreadsheet does not show this line, so it has no row number.
        delimiter, text = declared["delimiter"], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: fit(_head(text, mark)))
    try:
        lines = list(_lines(text, delimiter, strict=True))
    except csv.Error as error:
        lines = _loosely_quoted(text, delimiter, str(error))
    return Sheet(lines, delimiter, problems=list(_swallowed_rows(text, delimiter)) if '"' in text else [])


def _head(text: str, delimiter: str) -> list[Line]:
    return list(itertools.islice(_lines(text[:_HEAD_CHARACTERS], delimiter, strict=False), limits.HEADER_SEARCH_ROWS))


def _reader(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _lines(text: str, delimiter: str, *, strict: bool) -> Iterator[Line]:
    number = filled = 0
    try:
        for number, row in enumerate(_reader(text, delimiter, strict=strict), 1):
            cells: list[Cell] = [trimmed(cell) for cell in row]
            if any(cells):
                filled += 1
                if filled > limits.MAX_ROWS + limits.HEADER_SEARCH_ROWS:
                    raise limits.too_many_rows()
                yield Line(number, cells)
    except csv.Error:
        cause = "a quotation mark opens a cell and does not close it, or the cell is far too long"
        raise csv.Error(f"row {number + 1}: {cause}") from None


def _loosely_quoted(text: str, delimiter: str, complaint: str) -> list[Line]:
    """Forgive text after a closing quote, as spreadsheets do, provided that no quote has swallowed a row."""
    try:
        lines = list(_lines(text, delimiter, strict=False))
    except csv.Error:
        raise InputError(complaint) from None
    if any(re.search("[\r\n]", str(cell)) for line in lines for cell in line.cells):
        raise InputError(complaint)
    return lines


def _swallowed_rows(text: str, delimiter: str) -> Iterator[RowProblem]:
    """Two stray quotes, such as ditto marks one under the other, make a valid cell with a whole row inside it."""
    for number, row in enumerate(_reader(text, delimiter, strict=False), 1):
        for cell in row:
            if "\n" not in cell and "\r" not in cell:
                continue
            # In prose, a space follows each comma.
            if cell.count(delimiter) - cell.count(f"{delimiter} ") >= max(len(row) - 1, 2):
                yield RowProblem(number, "", "a cell between quotation marks seems to hold the next row; remove them")
