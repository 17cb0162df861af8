"""The one reader and writer of tables, shared by the command line, the pages and the API. It needs no Django."""

from integrity.tables.checks import check_findings, check_hot_spots, check_records
from integrity.tables.columns import Column, Layout
from integrity.tables.csv_writer import template_csv, write_csv
from integrity.tables.layouts import FINDINGS, HOT_SPOTS, INSPECTIONS, LAYOUTS, REPAIRS
from integrity.tables.limits import MAX_FILE_BYTES, MAX_ROWS
from integrity.tables.options import IGNORE, ReadOptions
from integrity.tables.reader import read_table
from integrity.tables.table import Row, RowProblem, Table
from integrity.tables.xlsx_writer import template_xlsx, write_xlsx

__all__ = [
    "FINDINGS",
    "HOT_SPOTS",
    "IGNORE",
    "INSPECTIONS",
    "LAYOUTS",
    "MAX_FILE_BYTES",
    "MAX_ROWS",
    "REPAIRS",
    "Column",
    "Layout",
    "ReadOptions",
    "Row",
    "RowProblem",
    "Table",
    "check_findings",
    "check_hot_spots",
    "check_records",
    "read_table",
    "template_csv",
    "template_xlsx",
    "write_csv",
    "write_xlsx",
]
