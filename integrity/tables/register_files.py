"""A platform's hot spots, inspections and repairs, read together from files."""

import datetime
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from analysis.errors import InputError, Problem
from analysis.planning.snapshot import Terms, WeldRecords, by_weld
from analysis.wording import date_text
from integrity.tables.checks import R, check_hot_spots, check_records
from integrity.tables.columns import Layout
from integrity.tables.files import naming, read_file
from integrity.tables.layouts import HOT_SPOTS, INSPECTIONS, REPAIRS
from integrity.tables.options import ReadOptions
from integrity.tables.reader import read_table
from integrity.tables.table import T, Table, rows_text


class Source(NamedTuple):
    path: Path
    options: ReadOptions


def read_register(
    hot_spots: Source,
    inspections: Source | None,
    repairs: Source | None,
    terms: Terms,
    today: datetime.date,
    warn: Callable[[Iterable[str]], None],
) -> list[WeldRecords]:
    """Return each weld's records up to `terms.as_of`, or raise one `InputError` with the problems of all the files."""
    problems: list[Problem] = []

    def read(source: Source, layout: Layout[T], check: Callable[[Table[T]], Table[T]]) -> Table[T]:
        try:
            with naming(source.path):
                table = check(read_table(read_file(source.path), layout, source.options))
        except InputError as error:
            problems.extend(error.problems)
            return Table()
        problems.extend(Problem(str(source.path), str(problem)) for problem in table.problems)
        warn(f"{source.path}: {warning}" for warning in table.warnings)
        return table

    register = read(hot_spots, HOT_SPOTS, lambda table: check_hot_spots(table, terms.basis, terms.installed))
    spots = {spot.tag: spot for spot in register.records}
    if not spots and not problems:
        problems.append(Problem(str(hot_spots.path), "there are no hot spots under the header"))

    def check(table: Table[R]) -> Table[R]:
        if not spots:  # Every tag would be unknown, which says nothing new.
            return table
        return check_records(table, spots, terms.installed, max(today, terms.as_of), refused_tags=register.refused_tags)

    def records(source: Source | None, layout: Layout[R]) -> list[R]:
        if not source:
            return []
        table = read(source, layout, check)
        if later := [row.number for row in table.rows if row.record.date > terms.as_of]:
            warn([f"{source.path}: Left out as later than {date_text(terms.as_of)}: {rows_text(later)}."])
        return [record for record in table.records if record.date <= terms.as_of]

    found = records(inspections, INSPECTIONS), records(repairs, REPAIRS)
    if problems:
        raise InputError(problems=problems)
    return by_weld(spots.values(), *found)
