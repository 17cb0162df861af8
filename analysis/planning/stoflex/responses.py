"""Joints that take turns to improve their own policy, at the prices that the others' policies set."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.planning.stoflex.agenda import Agenda
from analysis.planning.stoflex.policy import Controller, RepairRule
from analysis.planning.stoflex.prices import Market, Share
from analysis.planning.stoflex.unrolling import Exposure, Unrolled, Widths, unroll
from analysis.planning.stoflex.values import Prices, Values, explore

Calendar = tuple[int, ...]
#: Called with the work that is about to be done. It may raise, to stop the search.
Spend = Callable[[float], None]

#: From the finest to the quickest.
WIDTHS = (Widths(48, 6), Widths(32, 4), Widths(20, 3), Widths(12, 2), Widths(8, 2))
#: A crack is left in place only if that saves this share of the joint's cost.
_WORTH_WATCHING = 0.03
_WATCHED_DEPTHS_MM = (1.0, 2.0, 4.0)


class Group(NamedTuple):
    """Joints that follow one policy, and the index of the structure's joint that stands for them.

    The agenda has every date in its calendar.
    """

    joint: int
    copies: int
    agenda: Agenda


class Score(NamedTuple):
    """Lower is better."""

    #: Whether it misses a target that more dates might keep.
    provisional: bool
    #: How many groups miss their target.
    missed: int
    #: With an allowance for mending those.
    cost: float


@dataclass(frozen=True)
class Solution:
    score: Score
    expected_cost: float
    calendar: Calendar
    #: The dates of the calendar that are expected to have work.
    campaigns: Calendar
    groups: tuple[Group, ...]
    exposures: tuple[Exposure, ...]
    controllers: tuple[Controller, ...]

    def others(self, index: int) -> list[Share]:
        return _others(self.groups, self.exposures, index)


def _others(groups: Sequence[Group], exposures: Sequence[Exposure], index: int) -> list[Share]:
    return [(e, group.copies - (i == index)) for i, (group, e) in enumerate(zip(groups, exposures, strict=True))]


def solution_of(
    market: Market,
    calendar: Calendar,
    campaigns: Calendar,
    groups: Sequence[Group],
    policies: Sequence[tuple[Exposure, Controller]],
) -> Solution:
    exposures, controllers = zip(*policies, strict=True)
    cost = market.total([group.agenda.joint for group in groups], _others(groups, exposures, -1))
    remedies = sum(g.copies * market.remedies(g.agenda.joint, e) for g, e in zip(groups, exposures, strict=True))
    provisional = any(exposure.excess > 0 for exposure in exposures) and calendar != groups[0].agenda.calendar
    return Solution(
        Score(provisional, sum(exposure.worst > 1 for exposure in exposures), cost + remedies),
        cost,
        calendar,
        campaigns,
        tuple(groups),
        exposures,
        controllers,
    )


def work_of(agenda: Agenda, dates: int, widths: Widths) -> float:
    """Return the work of one improvement, in nominal seconds. Counting it keeps the search free of the clock."""
    repairs, outcomes = len(agenda.joint.repairs), 1 + len(agenda.joint.methods)
    states = dates * (widths.present + repairs * widths.repaired * dates / 2)
    cells = max(cohort.masses.size for cohort in agenda.cohorts)
    work = 4e-4 * (dates + agenda.steps.count / 10) * (1 + repairs) + 2.5e-8 * cells * (2 + outcomes) * states
    return work * (1.4 if agenda.joint.target_annual_pf else 1.0)


class Responder:
    """Improves one joint's policy. Each improvement also plans for the posteriors that the last one met."""

    def __init__(self, market: Market, agenda: Agenda, widths: Widths, spend: Spend) -> None:
        self._market, self._agenda, self._widths, self._spend = market, agenda, widths, spend
        self._explored = explore(agenda, widths)
        self._last: Unrolled | None = None
        self._newborn: list[list[Array]] | None = None

    def respond(self, prices: Prices) -> tuple[Exposure, Controller]:
        agenda, last, sample = self._agenda, self._last, self._explored
        self._spend(work_of(agenda, len(agenda.dates), self._widths))
        if last:
            pairs = zip(sample, last.posteriors, strict=True)
            sample = [[np.concatenate(both, axis=1) for both in zip(*pair, strict=True)] for pair in pairs]
        values = Values(agenda, prices, sample, self._newborn)
        self._last = best = unroll(agenda, values.decide, self._widths, self._market.level_masses, RepairRule())
        # What a repair leaves is remembered even while that repair is out of favour, or it would come back in turns.
        pairs = zip(self._newborn or best.newborn, best.newborn, strict=True)
        self._newborn = [[old / 2 + new for old, new in zip(*pair, strict=True)] for pair in pairs]
        if agenda.joint.obligations.watch_years is not None and agenda.watch_steps and best.exposure.busy.any():
            # Leave ever deeper cracks in place, for as long as that pays and the target holds.
            for depth_mm in _WATCHED_DEPTHS_MM:
                self._spend(work_of(agenda, len(agenda.dates), self._widths) / 3)
                rule = RepairRule(above_mm=depth_mm)
                other = unroll(agenda, values.decide, self._widths, self._market.level_masses, rule)
                excess, cost = self._score(best.exposure, prices)
                if self._score(other.exposure, prices) >= (excess, (1 - _WORTH_WATCHING) * cost):
                    break
                best = other
        return best.exposure, best.controller

    def _score(self, exposure: Exposure, prices: Prices) -> tuple[float, float]:
        return round(exposure.excess, 9), self._market.priced(exposure, prices)


def settle(
    market: Market,
    start: Solution,
    calendar: Calendar,
    widths: Widths,
    rounds: int,
    spend: Spend,
    campaigns: Calendar | None = None,
) -> Solution:
    """Return the best solution met in some rounds of turns.

    With `campaigns`, the first round takes those dates as paid for, and no others.
    """
    groups, seen, expected = start.groups, list(start.exposures), campaigns or start.campaigns
    responders = [
        Responder(market, replace(g.agenda, calendar=calendar, campaigns=expected), widths, spend) for g in groups
    ]
    solutions: list[Solution] = []
    for turn in range(rounds):
        policies = []
        for i, (group, responder) in enumerate(zip(groups, responders, strict=True)):
            prices = market.prices(group.agenda.joint, _others(groups, seen, i))
            if campaigns is not None and turn == 0:
                prices = prices._replace(work=market.campaigns() * ~np.isin(np.arange(prices.work.size), campaigns))
            policies.append(responder.respond(prices))
            new = policies[-1][0]
            # Copies all respond at once, and overshoot unless they go only part of the way.
            kept = 0.0 if group.copies == 1 else 0.5
            failing = new.failing + kept * (seen[i].failing - new.failing)
            seen[i] = replace(new, failing=failing, failed=new.failed + kept * (seen[i].failed - new.failed))
        solutions.append(solution_of(market, calendar, expected, groups, policies))
        costs = [solution.score.cost for solution in solutions[-3:]]
        if len(costs) == 3 and math.isclose(min(costs), max(costs), rel_tol=1e-3):
            break
    return min(solutions, key=lambda solution: solution.score)
