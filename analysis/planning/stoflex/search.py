"""The search for the policy of least expected cost.

Each joint's policy is optimised on its posterior, at prices that stand for the rest of the structure: the system's
risk, and the campaigns. The search uses no random numbers, so any simulation of its result is a fresh estimate.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.planning.stoflex.agenda import Agenda
from analysis.planning.stoflex.calendars import try_calendars
from analysis.planning.stoflex.cohorts import Steps, cohorts_of
from analysis.planning.stoflex.members import own_policy, representatives
from analysis.planning.stoflex.policy import Policy, RepairRule
from analysis.planning.stoflex.present import Present
from analysis.planning.stoflex.prices import Market
from analysis.planning.stoflex.responses import WIDTHS, Calendar, Group, Score, Solution, settle, solution_of, work_of
from analysis.planning.stoflex.rules import on_every_date
from analysis.planning.stoflex.unrolling import Widths
from analysis.progress import Progress, unwatched

LONGEST_SPAN_YEARS = 100
_MOST_GROUPS = 10
#: Alike joints get policies of their own only if that saves this share; one policy is easier to follow.
_WORTH_SPLITTING = 0.02


class FixedInterval(NamedTuple):
    years: int
    method: int
    repair: int


@dataclass(frozen=True)
class Optimum:
    policy: Policy
    #: The expected cost on the search's own cells.
    planned_cost: float
    #: For each joint, its highest annual probability in any state of the policy over its target; 1 if it is kept.
    worst_over_target: tuple[float, ...]
    #: The cheapest fixed interval in whole years. One that keeps the targets is preferred to any that does not.
    best_interval: FixedInterval
    best_interval_keeps_targets: bool


def optimise(
    present: Present, progress: Progress = unwatched, *, first_year: float | None = None, effort: float = 1.0
) -> Optimum:
    """Return the cheapest policy found that keeps every joint's target, or else comes nearest to that.

    Work is done in `first_year`, which is today unless given, and whole years after it. An `effort` of 1 is at
    most about half a minute.
    """
    s = present.structure
    if s.span_years > LONGEST_SPAN_YEARS:
        raise InputError(f"a policy can be searched for at most {LONGEST_SPAN_YEARS} years ahead")
    return _Search(present, Steps(s.today if first_year is None else first_year, s.end_year), effort, progress).run()


def _best(*solutions: Solution) -> Solution:
    return min(solutions, key=lambda solution: solution.score)


def _cheapest(*solutions: Solution) -> Solution:
    return min(solutions, key=lambda solution: solution.score.cost)


def _keeps_targets(solution: Solution) -> bool:
    return all(exposure.worst <= 1 for exposure in solution.exposures)


class _Search:
    def __init__(self, present: Present, steps: Steps, effort: float, progress: Progress) -> None:
        self._present, self._structure, self._steps, self._progress = present, present.structure, steps, progress
        self._market = Market(self._structure, steps, present.level_masses)
        self._full = tuple(range(all(now.is_new for now in present.joints), steps.count))
        self._budget, self._spent = 30.0 * effort, 0.0
        #: The best solution that the search of the calendar met, if there was one.
        self._seen: list[Solution] = []
        self._owners = representatives(present, steps, _MOST_GROUPS, progress)
        #: Whether the groups only stand for the joints, each of which then needs its own policy at the end.
        self._by_proxy = len(set(self._owners)) < len(self._owners)

    def _spend(self, work: float) -> None:
        self._spent += work
        self._progress(min(self._spent / self._budget, 0.99))

    @property
    def _left(self) -> float:
        return max(self._budget - self._spent, 0.0)

    def _agenda(self, joint: int, calendar: Calendar) -> Agenda:
        now = self._present.joints[joint]
        return Agenda(self._structure, now.joint, cohorts_of(self._present, now, self._steps), self._steps, calendar)

    def run(self) -> Optimum:
        counts = np.bincount(self._owners, [joint.count for joint in self._structure.joints])
        groups = tuple(Group(i, int(count), self._agenda(i, self._full)) for i, count in enumerate(counts) if count)
        interval, fixed = self._best_interval(groups)
        best, shared_dates = fixed, bool(self._market.campaigns().any())
        if shared_dates:
            best = self._on_best_calendar(best, 0.25 * self._budget, strict=True)
        if self._by_proxy:
            calendar = best.calendar if shared_dates else self._full
            best = self._each_member(self._refined(best, calendar, 0.05 * self._budget, 3), calendar)
        else:
            if shared_dates:  # A find may be worth a campaign of its own.
                best = self._on_best_calendar(best, 0.55 * self._left, strict=False)
            best = self._split(_best(self._refined(best, self._full, self._left / 2, 10), *self._seen))
        self._progress(1.0)

        worst = np.ones(len(self._structure.joints))
        np.maximum.at(worst, [group.joint for group in best.groups], [exposure.worst for exposure in best.exposures])
        controllers = [c for group, c in zip(best.groups, best.controllers, strict=True) for _ in range(group.copies)]
        policy = Policy(self._steps.years, tuple(controllers))
        return Optimum(policy, best.expected_cost, tuple(worst.tolist()), interval, _keeps_targets(fixed))

    def _fixed(self, groups: tuple[Group, ...], interval: FixedInterval) -> Solution:
        calendar, policies = tuple(range(interval.years, self._steps.count, interval.years)), []
        for group in groups:
            agenda, joint = replace(group.agenda, calendar=calendar), group.agenda.joint
            self._spend(work_of(agenda, len(calendar), Widths(1, 1)) / 4)
            method, repair = min(interval.method, len(joint.methods) - 1), min(interval.repair, len(joint.repairs) - 1)
            unrolled = on_every_date(agenda, self._present.level_masses, method, RepairRule(repair))
            policies.append((unrolled.exposure, unrolled.controller))
        solution = solution_of(self._market, calendar, calendar, groups, policies)
        # It heeds neither targets nor obligations, so where it misses any it is no more than a start.
        if any(e.excess > 0 for e in solution.exposures) or groups[0].agenda.joint.obligations.watch_years:
            return replace(solution, score=Score(True, len(groups), math.inf))
        return solution

    def _best_interval(self, groups: tuple[Group, ...]) -> tuple[FixedInterval, Solution]:
        """Return the best fixed interval, which the search starts from and so does not fall short of."""
        joint, count, tried = groups[0].agenda.joint, self._steps.count, dict[FixedInterval, Solution]()

        def rank(interval: FixedInterval) -> tuple[bool, float]:
            if interval not in tried:
                tried[interval] = self._fixed(groups, interval)
            return not _keeps_targets(tried[interval]), tried[interval].expected_cost

        ways = [(method, repair) for method in range(len(joint.methods)) for repair in range(len(joint.repairs))]
        if joint.obligations.watch_years is not None:
            best = FixedInterval(min(5, count), 0, 0)
            return best, self._fixed(groups, best)
        coarse = {min(years, count) for years in (1, 3, 6, 12)}
        way = min(ways, key=lambda way: min(rank(FixedInterval(years, *way)) for years in coarse))
        best = min((FixedInterval(years, *way) for years in range(count, 0, -1)), key=rank)
        return best, tried[best]

    def _work(self, start: Solution, calendar: Calendar, widths: Widths) -> float:
        return sum(work_of(group.agenda, len(calendar) + 1, widths) for group in start.groups)

    def _on_best_calendar(self, start: Solution, work: float, strict: bool) -> Solution:
        """Search the campaign dates. Unless `strict`, a joint may also pay for a date of its own."""
        found, limit, rounds = list[Solution](), self._spent + work, 1 if strict and len(start.groups) > 3 else 2

        def score(campaigns: Calendar) -> float:
            calendar = campaigns if strict else self._full
            if found and self._spent + rounds * self._work(start, calendar, WIDTHS[-1]) > limit:
                return math.inf
            solution = settle(self._market, (found or [start])[0], calendar, WIDTHS[-1], rounds, self._spend, campaigns)
            found[:], self._seen = [_cheapest(*found, solution)], [_best(*self._seen, solution)]
            return solution.score.cost

        try_calendars(self._full, score, None if strict else start.campaigns)
        # More rounds and more dates can mend a missed target later, so here only the cost counts.
        return _cheapest(start, *found)

    def _refined(self, start: Solution, calendar: Calendar, work: float, rounds: int) -> Solution:
        widths = next((w for w in WIDTHS if rounds * self._work(start, calendar, w) <= work), WIDTHS[-1])
        rounds = int(min(max(work / self._work(start, calendar, widths), 1 if self._by_proxy else 2), rounds))
        campaigns = start.campaigns if calendar != start.calendar and self._market.campaigns().any() else None
        return _best(start, settle(self._market, start, calendar, widths, rounds, self._spend, campaigns))

    def _split(self, start: Solution) -> Solution:
        """Let alike joints differ: in a redundant system it can pay to keep some sound and leave the others."""
        s, most = self._structure, _MOST_GROUPS // len(start.groups)
        if len(start.groups) == s.size or most < 2 or s.required_intact in (0, s.size):
            return start
        parts = [
            (i, part.size)
            for i, group in enumerate(start.groups)
            for part in np.array_split(np.arange(group.copies), min(most, group.copies))
        ]
        groups = [start.groups[i]._replace(copies=copies) for i, copies in parts]
        policies = [(start.exposures[i], start.controllers[i]) for i, _ in parts]
        apart = self._refined(
            solution_of(self._market, start.calendar, start.campaigns, groups, policies), self._full, self._left, 8
        )
        return apart if apart.score < start.score._replace(cost=(1 - _WORTH_SPLITTING) * start.score.cost) else start

    def _each_member(self, start: Solution, calendar: Calendar) -> Solution:
        """Give every joint its own policy, at the prices and on the calendar that its group settled on."""
        indices = {group.joint: i for i, group in enumerate(start.groups)}
        groups, policies = [], []
        for member, joint in enumerate(self._structure.joints):
            self._spend(0.004 * (1 + len(joint.repairs)))
            agenda = replace(self._agenda(member, calendar), campaigns=start.campaigns)
            prices = self._market.prices(joint, start.others(indices[self._owners[member]]))
            work = self._left / (len(self._owners) - member)
            policies.append(own_policy(self._market, agenda, self._full, prices, work, self._spend))
            groups.append(Group(member, joint.count, replace(agenda, cohorts=[])))
        return solution_of(self._market, calendar, start.campaigns, groups, policies)
