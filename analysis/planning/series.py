"""Findings of one kind at one place, in order, and cut at their repairs."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from analysis.planning.basis import DesignBasis
from analysis.planning.corrosion import WallLoss, wall_loss
from analysis.planning.findings import FindingKind, Place, Places, SurveyFinding
from analysis.planning.records import Repair, RepairKind
from analysis.planning.snapshot import DAYS_PER_YEAR

#: What goes away with the steel when a hot spot is replaced.
_OF_THE_STEEL = (FindingKind.WALL_THICKNESS, FindingKind.DENT, FindingKind.BOW)


class Series(NamedTuple):
    """The readings from installation, or from one repair, up to the next repair."""

    start: datetime.date
    readings: list[SurveyFinding]
    repair: SurveyFinding | Repair | None

    @property
    def kind(self) -> FindingKind:
        return self.readings[0].kind

    @property
    def place(self) -> Place:
        return self.readings[0].place

    def age(self, day: datetime.date) -> float:
        return (day - self.start).days / DAYS_PER_YEAR

    def wall_loss(self, places: Places, basis: DesignBasis) -> WallLoss:
        return wall_loss(((max(self.age(r.date), 0.0), places.nominal_mm(r) - r.value) for r in self.readings), basis)


def series_of(
    findings: Iterable[SurveyFinding], places: Places, repairs: Mapping[str, Sequence[Repair]], installed: datetime.date
) -> Iterator[Series]:
    """`repairs` are those of the hot spots, by tag. On one day, readings come before a repair."""
    groups: dict[tuple[FindingKind, tuple[str, str, str]], list[SurveyFinding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: (finding.date, finding.model_dump_json())):
        groups[finding.kind, finding.place.key].append(finding)
    for (kind, (tag, member, _)), group in sorted(groups.items()):
        ends: list[SurveyFinding | Repair] = [finding for finding in group if finding.is_done_repair]
        if kind in _OF_THE_STEEL:
            replaced = (repair for repair in repairs.get(tag, ()) if repair.kind is RepairKind.REPLACE)
            ends += [repair for repair in replaced if not repair.is_planned]
        readings = [finding for finding in group if not finding.repair]
        spots = places.covered_by(group[0].place) if tag or member else []
        # Of a member's welds the youngest dates its steel, which gives the highest rate.
        ages = (spot.installed for spot in spots if spot.installed and spot.installed <= group[0].date)
        start = max(ages, default=installed)
        for end in sorted(ends, key=lambda end: (end.date, str(end))):
            if before := [reading for reading in readings if reading.date <= end.date]:
                yield Series(start, before, end)
            start, readings = end.date, readings[len(before) :]
        if readings:
            yield Series(start, readings, None)
