"""When a weld is next due, and the visits that keep it within its target to the end of service."""

from typing import NamedTuple

from analysis.planning.outcome import Action, Cause
from analysis.planning.weld import Outlook, Weld


class Due(NamedTuple):
    year: float
    cause: Cause


class Stop(NamedTuple):
    """A visit, and the outlook that holds from it until the next."""

    year: float
    action: Action
    outlook: Outlook


class Plan(NamedTuple):
    due: Due | None
    #: When the annual probability passes the target if nothing is done.
    crossing: float | None
    stops: list[Stop]


def plan_for(weld: Weld, outlook: Outlook) -> Plan:
    """Plan a weld that has not failed."""
    crossing = outlook.first_above(weld.target, _search_from(weld, outlook), weld.end)
    due = _due(weld, crossing)
    if due is None:
        return Plan(None, None, [])
    if weld.history.find:
        return Plan(due, crossing, _monitoring(weld, outlook, due, crossing))
    return Plan(due, crossing, _clean_inspections(weld, outlook, due))


def _search_from(weld: Weld, outlook: Outlook) -> float:
    """Return the last time at which the weld was put right, or was shown to be.

    An inspection that can miss a failed weld, and that left the probability above the target, moves no date.
    """
    history = weld.history
    for look in reversed(history.looks):
        year = history.year(look.date)
        if look.method.proves_survival or look is history.find or outlook.annual_pf_at(year) <= weld.target:
            return year
    return history.year(history.crack_start)


def _last_seen(weld: Weld) -> float:
    history = weld.history
    return history.year(history.looks[-1].date if history.looks else history.crack_start)


def _monitoring_years(weld: Weld) -> float:
    intervals, find = weld.terms.basis.intervals, weld.history.find
    years = intervals.accepted_find_years if find and find.accepted else intervals.open_find_years
    return min(years, intervals.longest_years)


def _due(weld: Weld, crossing: float | None) -> Due | None:
    history, longest = weld.history, weld.terms.basis.intervals.longest_years
    limits = [] if crossing is None else [Due(crossing, Cause.TARGET)]
    if find := history.find:
        # Only a method that sees the crack can watch it grow.
        watched = max(look.date for look in history.looks if look.method.proves_survival or look is find)
        limits.append(Due(history.year(watched) + _monitoring_years(weld), Cause.OPEN_FIND))
        if history.unconfirmed_grinding:
            limits.append(Due(history.year(history.unconfirmed_grinding.date), Cause.UNCONFIRMED_GRINDING))
        if unexplained := weld.unexplained_find:
            limits.insert(0, Due(history.year(unexplained.date), Cause.IMPLAUSIBLE_FIND))
    elif limits or weld.sn_life.annual_pf(weld.end - history.year(history.crack_start)) > weld.target:
        # A weld that leans on inspections is never left longer than this; one that needs none has no date.
        limits.append(Due(_last_seen(weld) + longest, Cause.LONGEST_INTERVAL))
    return min((limit for limit in limits if limit.year <= weld.end), key=lambda limit: limit.year, default=None)


def _monitoring(weld: Weld, outlook: Outlook, due: Due, crossing: float | None) -> list[Stop]:
    """A known crack is not assumed away: it is watched, without credit, until it has to be repaired."""
    policy, find = weld.terms.policy, weld.history.find
    year = max(due.year, weld.now)
    if due.cause is Cause.UNCONFIRMED_GRINDING or (weld.history.unconfirmed_grinding and due.cause is Cause.TARGET):
        return [Stop(year, Action.INSPECT, outlook)]
    if policy and policy.repair_above_mm and find and not 0 < (find.depth_mm or 0) <= policy.repair_above_mm:
        return [Stop(weld.now, Action.REPAIR, outlook)]
    stops = []
    while year <= weld.end and (crossing is None or year < crossing):
        stops.append(Stop(year, Action.INSPECT, outlook))
        year += _monitoring_years(weld)
    if crossing is not None:
        stops.append(Stop(max(crossing, weld.now), Action.REPAIR, outlook))
    return stops


def _by_policy(weld: Weld, outlook: Outlook, last_seen: float, latest: float) -> float:
    """Return the time of the next visit, which an adopted policy may bring forward from `latest`."""
    policy = weld.terms.policy
    if policy is None:
        return latest
    wanted = outlook.first_above(policy.target_share * weld.target, last_seen, latest)
    wanted = min(latest if wanted is None else wanted, last_seen + (policy.interval_years or latest))
    return min(latest, max(wanted, last_seen + weld.terms.basis.intervals.shortest_years))


def _clean_inspections(weld: Weld, outlook: Outlook, due: Due) -> list[Stop]:
    intervals, detection = weld.terms.basis.intervals, weld.detection(weld.planned_method)
    stops: list[Stop] = []
    year = max(_by_policy(weld, outlook, _last_seen(weld), due.year), weld.now)
    while True:
        after = outlook.after_clean(year, detection)
        crossing = after.first_above(weld.target, year, weld.end)
        if crossing is not None and crossing - year < intervals.shortest_years:
            latest = outlook.first_above(weld.target, year, weld.end)
            return [*stops, Stop(year if latest is None else min(latest, crossing), Action.REPAIR, outlook)]
        stops.append(Stop(year, Action.INSPECT, after))
        latest = min(year + intervals.longest_years, weld.end + 1 if crossing is None else crossing)
        if latest > weld.end:
            return stops
        year, outlook = _by_policy(weld, after, year, latest), after
