"""Checks that need more than the row itself: the other rows, the platform and its hot spots."""

import dataclasses
import datetime
import difflib
import functools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import TypeVar

from analysis.errors import InputError, Problem
from analysis.planning.basis import DesignBasis
from analysis.planning.findings import Places, SurveyFinding
from analysis.planning.records import Finding, HotSpot, Inspection, Record
from analysis.wording import date_text
from integrity.tables.cells import key_of, plain
from integrity.tables.table import Row, RowProblem, Table

R = TypeVar("R", bound=Record)
_Tagged = TypeVar("_Tagged", bound=HotSpot | Record | SurveyFinding)

#: A search for a near match looks at every tag, so only this many unknown tags get one.
_SEARCHES = 20


def check_hot_spots(table: Table[HotSpot], basis: DesignBasis, installed: datetime.date) -> Table[HotSpot]:
    """Refuse repeated tags, unknown S-N curves and welds older than their platform; spell curves as the basis does."""
    first_rows: dict[str, int] = {}
    first_alike: dict[str, str] = {}

    def check(row: Row[HotSpot], warnings: list[str]) -> HotSpot:
        spot, problems = row.record, []
        if (first := first_rows.setdefault(spot.tag, row.number)) != row.number:
            problems.append(Problem("tag", f"{spot.tag!r} is already in row {first}"))
        elif (alike := first_alike.setdefault(_folded(spot.tag), spot.tag)) != spot.tag:
            warnings.append(f"Row {row.number}: {spot.tag!r} is taken as another hot spot than {alike!r}.")
        if spot.installed and spot.installed < installed:
            problems.append(Problem("installed", f"is before the platform's installation on {date_text(installed)}"))
        try:
            curve = basis.curve_name(_bare_curve(spot.sn_curve))
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(problems=problems)
        return spot if curve == spot.sn_curve else spot.model_copy(update={"sn_curve": curve})

    return _checked(table, check)


def check_records(
    table: Table[R],
    spots: Mapping[str, HotSpot],
    installed: datetime.date,
    today: datetime.date,
    *,
    refused_tags: Collection[str] = (),
) -> Table[R]:
    """Give each record the tag of its hot spot, and check it against that hot spot.

    `refused_tags` are hot spots whose own rows have problems. Their records are left out, and not blamed for it.
    """
    tags = _Tags({*spots, *refused_tags})

    def check(row: Row[R], warnings: list[str]) -> R | None:
        tag = tags.find(row.record.tag)
        if tag not in spots:
            return None
        given = row.record if tag == row.record.tag else row.record.model_copy(update={"tag": tag})
        kept = given.checked(spots[tag], installed, today)
        if _through_wall(kept) and not _through_wall(given):
            deep = (getattr(kept, "depth_mm", None) or 0) >= spots[tag].thickness_mm
            cause = f"the depth reaches the {spots[tag].thickness_mm:g} mm wall" if deep else "the member is flooded"
            warnings.append(f"Row {row.number}: {tag} is recorded as through_wall, because {cause}.")
        return kept

    return _checked(table, check)


def check_findings(
    table: Table[SurveyFinding],
    spots: Mapping[str, HotSpot],
    installed: datetime.date,
    today: datetime.date,
    *,
    refused_tags: Collection[str] = (),
) -> Table[SurveyFinding]:
    """As `check_records`, for findings, which may name a member instead of a hot spot, or neither."""
    tags, places = _Tags({*spots, *refused_tags}), Places(spots.values())

    def check(row: Row[SurveyFinding], warnings: list[str]) -> SurveyFinding | None:
        tag = row.record.tag and tags.find(row.record.tag)
        if tag and tag not in spots:
            return None
        return places.checked(row.record.model_copy(update={"tag": tag}), installed, today)

    return _checked(table, check)


def _checked(table: Table[_Tagged], check: Callable[[Row[_Tagged], list[str]], _Tagged | None]) -> Table[_Tagged]:
    rows, problems, warnings, refused = [], list(table.problems), list(table.warnings), set(table.refused_tags)
    for row in table.rows:
        try:
            if record := check(row, warnings):
                rows.append(row if record is row.record else Row(row.number, record))
        except InputError as error:
            problems += [RowProblem(row.number, *problem) for problem in error.problems]
            refused.add(row.record.tag)
    problems.sort(key=lambda problem: problem.row)
    return dataclasses.replace(table, rows=rows, problems=problems, warnings=warnings, refused_tags=frozenset(refused))


def _through_wall(record: Record) -> bool:
    return isinstance(record, Inspection) and record.result is Finding.THROUGH_WALL


@functools.lru_cache(maxsize=100)
def _bare_curve(name: str) -> str:
    """Return the name in "T curve" or "Class F1"."""
    return re.sub(r"(?i)^(curve|class)[\s-]+|[\s-]+(curve|class)$", "", name)


def _folded(tag: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", plain(tag))


class _Tags:
    def __init__(self, tags: set[str]) -> None:
        self._tags = tags
        self._hints: dict[str, str] = {}
        self._alike: dict[str, list[str]] = defaultdict(list)
        for tag in sorted(tags):
            self._alike[_folded(tag)].append(tag)

    def find(self, tag: str) -> str:
        if tag in self._tags:
            return tag
        alike = self._alike.get(_folded(tag), [])
        if len(alike) == 1:
            return alike[0]
        if alike:
            raise InputError(f"{tag!r} could be {' or '.join(map(repr, alike))}; spell it exactly", "tag")
        if tag not in self._hints and len(self._hints) < _SEARCHES:
            near = difflib.get_close_matches(key_of(tag), self._by_key, n=1, cutoff=0.7)
            self._hints[tag] = f"; did you mean {self._by_key[near[0]]!r}?" if near else ""
        raise InputError(f"there is no hot spot {tag!r}{self._hints.get(tag, '')}", "tag")

    @functools.cached_property
    def _by_key(self) -> dict[str, str]:
        return {key_of(tag): tag for tag in sorted(self._tags)}
