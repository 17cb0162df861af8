"""The one reader and writer of tables, shared by the command line, the pages and the API. It needs no Django."""

from integrity.exchange.tables.checks import check_hot_spots, check_records
from integrity.exchange.tables.columns import Column, Layout
from integrity.exchange.tables.csv_writer import template_csv, write_csv
from integrity.exchange.tables.layouts import HOT_SPOTS, INSPECTIONS, LAYOUTS, REPAIRS
from integrity.exchange.tables.limits import MAX_FILE_BYTES, MAX_ROWS
from integrity.exchange.tables.options import IGNORE, ReadOptions
from integrity.exchange.tables.reader import read_table
from integrity.exchange.tables.table import Row, RowProblem, Table
from integrity.exchange.tables.xlsx_writer import template_xlsx, write_xlsx

__all__ = [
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
    "check_hot_spots",
    "check_records",
    "read_table",
    "template_csv",
    "template_xlsx",
    "write_csv",
    "write_xlsx",
]
