"""Workbooks in the xlsx format.

Calamine reads the values. It gives errors and uncalculated formulas as empty cells, and builds a full grid out to the
furthest value, so each sheet's XML is searched for both first.
"""

import contextlib
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from analysis.errors import InputError
from integrity.tables import limits
from integrity.tables.cells import Broken, Cell, Line, trimmed

_FILLED = re.compile(rb'<(?:\w+:)?c\s(?:[^<>]*?\s)??r="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>(?!</)')
_SUSPECT = re.compile(rb'\st="e"|<(?:\w+:)?f[\s>/]')
_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*(?<!/))>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb'\sr="([A-Z]{1,3})(\d{1,7})"')
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)<")
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLE))


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, EOFError, RuntimeError):
        raise InputError("the file is damaged, or is not an xlsx workbook; save the table as xlsx or CSV") from None


class Workbook:
    def __init__(self, content: bytes) -> None:
        if content.startswith(_OLE):
            raise InputError("the workbook has a password or is in the old xls format; save it as plain xlsx or CSV")
        with _refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                limit = f"{limits.MAX_UNPACKED_BYTES / 1e6:g} MB"
                raise InputError(f"the workbook unpacks to more than the limit of {limit}; save the one sheet as CSV")
            self._paths = _sheet_paths(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible_names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def lines(self, name: str) -> list[Line]:
        with _refusing_damage():
            xml = self._archive.read(self._paths[name])
            _check_extent(name, xml)
            sheet = self._book.get_sheet_by_name(name)
            grid: list[list[Cell]] = [
                [trimmed(cell) if isinstance(cell, str) else cell for cell in row]
                for row in sheet.to_python(skip_empty_area=False)
            ]
        for row, column, broken in _broken_cells(xml):
            grid.extend([] for _ in range(row + 1 - len(grid)))
            grid[row].extend([""] * (column + 1 - len(grid[row])))
            grid[row][column] = broken
        lines = {row: Line(row + 1, cells) for row, cells in enumerate(grid) if cells.count("") < len(cells)}
        # A cell that is merged down several rows, such as the date of a dive, belongs to each.
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in range(top + 1, min(bottom + 1, len(grid))):
                if row in lines and column < min(len(grid[top]), len(grid[row])):
                    grid[row][column] = grid[top][column]
        return list(lines.values())


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {part.attrib["Id"]: posixpath.join("/xl", part.attrib["Target"]) for part in relations}
    return {
        sheet.attrib["name"]: posixpath.normpath(targets[value]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in targets
    }


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _check_extent(name: str, xml: bytes) -> None:
    columns, last_row = set(), b"0"
    for match in _FILLED.finditer(xml):
        columns.add(match[1])
        last_row = match[2]
    last_column = max(columns, key=_column_index, default=b"A")
    if (_column_index(last_column) + 1) * int(last_row) > limits.MAX_CELLS:
        raise InputError(
            f"sheet {name!r} reaches column {last_column.decode()} and row {int(last_row):,}, which is more than "
            f"the limit of {limits.MAX_CELLS:,} cells; delete any stray cells, or split it"
        )


def _broken_cells(xml: bytes) -> Iterator[tuple[int, int, Broken]]:
    if not any(sign in xml for sign in (b't="e"', b"<f", b":f")):
        return
    for match in _CELL.finditer(xml):
        attributes, inside = match.groups()
        if not _SUSPECT.search(match[0]) or not (place := _PLACE.search(attributes)):
            continue
        value = _VALUE.search(inside)
        if b't="e"' in attributes:
            reason = f"the spreadsheet error {value[1].decode(errors='replace') if value else ''}".strip()
        elif value or b't="str"' in attributes:  # A formula may well give empty text.
            continue
        else:
            reason = "a formula that was never calculated; open the workbook and save it again"
        yield int(place[2]) - 1, _column_index(place[1]), Broken(reason)
