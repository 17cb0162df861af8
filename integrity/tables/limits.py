"""How large a table may be."""

from analysis.errors import InputError

MAX_FILE_BYTES = 25_000_000
MAX_UNPACKED_BYTES = 150_000_000
MAX_ROWS = 200_000
#: Rows times columns, out to the last filled cell of a sheet: a workbook is read into a full grid of that size.
MAX_CELLS = 5_000_000
#: The header must be among this many rows that are not blank.
HEADER_SEARCH_ROWS = 50


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB; split it")


def too_many_rows() -> InputError:
    return InputError(f"the table has more than the limit of {MAX_ROWS:,} rows; split it")
