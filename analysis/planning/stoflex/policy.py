"""Policies, as tables that lead from one inspection's outcome to the next piece of work.

A table holds dates, methods and repairs, and is entered with "found" or "not found". It has no place for a depth,
so a policy cannot act on one. Only a repair that has been ordered may be waived, once the crack has been sized.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array, Indices
from analysis.errors import InputError
from analysis.planning.stoflex.problem import Structure

#: No inspection, no repair, or no further state.
NONE = -1


@dataclass(frozen=True)
class RepairRule:
    """What follows a find: this repair, unless the crack is shallower than either limit."""

    repair: int = 0
    above_mm: float = 0.0
    above_critical_share: float = 0.0


class Step(NamedTuple):
    state: int
    date: int
    method: int
    found: bool
    repair: int


@dataclass(frozen=True, eq=False)
class Controller:
    """One joint's policy. Each state is a piece of work on one of the policy's dates."""

    dates: Indices
    methods: Indices
    #: For each state, and for "not found" and "found": the repair to make, and the next state if none is made.
    repairs: Indices
    following: Indices
    start: int
    #: The first state of a joint that has had a given repair on a given date.
    renewed: Indices
    above_mm: float = 0.0
    above_critical_share: float = 0.0

    def walk(self, state: int, outcomes: Sequence[bool] = ()) -> Iterator[Step]:
        """Yield the work from `state` up to the first repair, given these outcomes and then only clean ones."""
        remaining = iter(outcomes)
        while state != NONE:
            method = int(self.methods[state])
            found = method != NONE and next(remaining, False)
            repair = int(self.repairs[state, int(found)])
            yield Step(state, int(self.dates[state]), method, found, repair)
            state = int(self.following[state, int(found)]) if repair == NONE else NONE


@dataclass(frozen=True, eq=False)
class Policy:
    #: The rising years in which work may be done.
    years: Array
    #: One for each joint, and for each copy of a repeated one.
    controllers: tuple[Controller, ...]


class Work(NamedTuple):
    """An inspection by the joint's method with this index, or else a repair that does not wait for one."""

    year: float
    method: int = 0
    repair: int = NONE


def on_dates(structure: Structure, plans: Sequence[Sequence[Work]], rule: RepairRule | None = None) -> Policy:
    """Return the policy that does the given work at each joint, whatever was found before."""
    years = np.array(sorted({work.year for plan in plans for work in plan}), dtype=float)
    if years.size and not structure.today <= years[0] <= years[-1] <= structure.end_year:
        raise InputError(f"must lie between year {structure.today:g} and the end of service", "years")
    made: dict[tuple[tuple[Work, ...], int], Controller] = {}
    controllers: list[Controller] = []
    for joint, plan in zip(structure.joints, plans, strict=True):
        key = (tuple(plan), len(joint.repairs))
        if key not in made:
            made[key] = _sequence(years, plan, len(joint.repairs), rule or RepairRule())
        controllers += [made[key]] * joint.count
    return Policy(years, tuple(controllers))


def _sequence(years: Array, plan: Sequence[Work], kinds: int, rule: RepairRule) -> Controller:
    # One piece of work a day: a repair, or else the first inspection listed.
    by_year = {work.year: work for work in reversed(plan)} | {work.year: work for work in plan if work.repair != NONE}
    plan = [by_year[year] for year in sorted(by_year)]
    dates = np.searchsorted(years, [work.year for work in plan]).astype(np.int64)
    methods = np.array([work.method if work.repair == NONE else NONE for work in plan], dtype=np.int64)
    repairs = np.array([(work.repair, rule.repair) for work in plan], dtype=np.int64).reshape(-1, 2)
    states = np.append(np.arange(len(plan)), NONE)
    renewed = np.tile(states[np.searchsorted(dates, np.arange(years.size), side="right")], (kinds, 1))
    following = np.repeat(states[1:, None], 2, axis=1)
    limits = (rule.above_mm, rule.above_critical_share)
    return Controller(dates, methods, repairs, following, int(states[0]), renewed, *limits)


def interval_years(structure: Structure, interval: float) -> list[float]:
    """Return the years d, 2d, … after today that come before the end of service."""
    count = int(np.ceil(structure.span_years / interval - 1e-9))
    return [structure.today + interval * i for i in range(1, count)]


def fixed_interval(structure: Structure, interval: float, method: int = 0, rule: RepairRule | None = None) -> Policy:
    """Return the policy that inspects every joint at a fixed interval."""
    plan = [Work(year, method) for year in interval_years(structure, interval)]
    return on_dates(structure, [plan] * len(structure.joints), rule)
