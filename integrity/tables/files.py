"""Files that are named on the command line."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from analysis.errors import InputError, Problem
from integrity.tables import limits


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    limits.check_file_size(len(content))
    return content


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the name of a file before each problem that is raised."""
    try:
        yield
    except InputError as error:
        raise InputError(problems=[Problem(str(path), str(problem)) for problem in error.problems]) from None


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None
