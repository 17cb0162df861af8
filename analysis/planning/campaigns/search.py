"""Choosing the seasons in which to mobilise.

Leaving a season out saves a mobilisation, but its work is then paid for sooner and falls due again sooner. A local
search weighs the two. Every plan that it compares has dates from the engine, so whichever it ends on is safe.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from analysis.planning.campaigns.needs import Need
from analysis.planning.campaigns.placing import Bookings, Day, Placer, SeasonNeeded, loads, present_cost, season_days
from analysis.planning.campaigns.terms import CampaignTerms
from analysis.progress import Progress, unwatched

#: The search stops after deriving this many more due dates or placing this many more needs. It counts work rather
#: than seconds, so that the same input gives the same plan.
_MOST_DERIVED, _MOST_PLACED = 5000, 200_000


class Score(NamedTuple):
    """Lower is better, and an earlier field outweighs all later ones."""

    out_of_season: int
    over_capacity: int
    cost: float


@dataclass(frozen=True)
class CampaignPlan:
    bookings: Bookings
    score: Score
    #: Of the simple rule: do everything in the last season before it falls due.
    baseline: Score
    baseline_mobilisations: int
    #: False if the search stopped at its limit of work, when a cheaper plan may be near.
    settled: bool


def score_of(bookings: Bookings, terms: CampaignTerms, today: Day) -> Score:
    load = loads(bookings)
    return Score(
        sum(count for day, count in load.items() if not terms.in_season(day)),
        sum(max(count - (terms.capacity or count), 0) for count in load.values()),
        round(present_cost(bookings, terms, today), 4),
    )


def _toggles(days: Sequence[Day]) -> Iterator[set[Day]]:
    """Yield the days to switch on or off together: one, then two, three and four that lie close."""
    for size, reach in ((1, 0), (2, 3), (3, 4), (4, 4)):
        for i in reversed(range(len(days))):
            for others in itertools.combinations(days[max(i - reach, 0) : i], size - 1):
                yield {days[i], *others}


def plan_campaigns(
    needs: Sequence[Need],
    terms: CampaignTerms,
    today: Day,
    horizon: Day,
    previous: Collection[Day] = (),
    progress: Progress = unwatched,
) -> CampaignPlan:
    """Return the cheapest plan found. `previous`, the days of the plan before, is kept unless it can be bettered."""
    offered = season_days(needs, terms, today, horizon)
    held = set(loads({need: need.held for need in needs})) & set(offered)
    free = [day for day in offered if day not in held]

    def placed(days: Collection[Day], strict: bool = True) -> Bookings:
        return Placer(terms, today, offered, sorted({*days, *held}), strict).place(needs)

    for i, need in enumerate(needs):  # The slow first look at each weld, which a caller may want to interrupt.
        Placer(terms, today, offered, offered).walk(need, need.held)
        progress(0.4 * i / len(needs))
    best = placed(free)
    baseline = least = score_of(best, terms, today)
    mobilisations, chosen = len(loads(best)), frozenset(loads(best)) & frozenset(free)
    start, tried, effort = sum(need.derived for need in needs), set[frozenset[Day]](), 0.0

    def improves(days: frozenset[Day]) -> bool:
        nonlocal best, least, chosen, effort
        if days in tried or effort >= 1:
            return False
        tried.add(days)
        derived = sum(need.derived for need in needs) - start
        effort = max(derived / _MOST_DERIVED, len(tried) * len(needs) / _MOST_PLACED)
        progress(0.4 + 0.6 * min(effort, 1))
        try:
            bookings = placed(days)
        except SeasonNeeded:
            return False
        if (score := score_of(bookings, terms, today)) >= least:
            return False
        best, least, chosen = bookings, score, frozenset(loads(bookings)) & frozenset(free)
        return True

    if previous:
        improves(frozenset(previous) & frozenset(free))
    # Evenly spaced seasons are often far from the baseline and near the best, so they are tried as starts too.
    while sum(improves(chosen ^ days) for days in _toggles(free)) or any(
        improves(frozenset(free[first::step])) for step in range(2, 6) for first in range(step)
    ):
        pass
    return CampaignPlan(best, least, baseline, mobilisations, effort < 1)
