"""Placing every visit, given the days on which the vessel is to come. No visit is placed after its due date."""

import bisect
import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from dateutil.relativedelta import relativedelta

from analysis.planning.campaigns.needs import Booking, Due, Need, Work, path_of
from analysis.planning.campaigns.terms import CampaignTerms

Day = datetime.date
Bookings = dict[Need, list[Booking]]


class SeasonNeeded(Exception):
    """Some work can only be done on a day of the season that was left out."""


def first_due_day(need: Need) -> Day:
    due = need.due_after(())
    return due.day if due else Day.max


def season_days(needs: Sequence[Need], terms: CampaignTerms, today: Day, horizon: Day) -> list[Day]:
    """Return the days on offer: each season's first, which leaves the rest for weather, and those already held."""
    days = {booking.day for need in needs for booking in need.held if terms.in_season(booking.day)}
    if terms.in_season(today):
        following = today + relativedelta(months=1, day=1)
        latest = following if terms.in_season(following) else following - datetime.timedelta(days=1)
        days.add(max(today, min([latest, *(first_due_day(need) for need in needs if not need.held)])))
    day = today
    while (day := terms.next_opening(day)) <= horizon:
        days.add(day)
    return sorted(days)


def loads(bookings: Mapping[Need, Iterable[Booking]]) -> Counter[Day]:
    """Return how many items need the vessel on each day."""
    return Counter(booking.day for need, visits in bookings.items() if need.needs_vessel for booking in visits)


def present_cost(bookings: Bookings, terms: CampaignTerms, today: Day) -> float:
    spent = defaultdict(float, dict.fromkeys(loads(bookings), terms.mobilisation_cost))
    for need, visits in bookings.items():
        for booking in visits:
            spent[booking.day] += need.cost(booking.work, terms)
    return sum(spent[day] * terms.discount(day, today) for day in sorted(spent))


def _latest(days: Sequence[Day], after: Day, by: Day, barred: Collection[Day] = ()) -> Day | None:
    i = bisect.bisect_right(days, by) - 1
    while i >= 0 and days[i] in barred:
        i -= 1
    return days[i] if i >= 0 and days[i] > after else None


@dataclass
class Placer:
    terms: CampaignTerms
    today: Day
    #: Every day on offer in season, and those of them on which the vessel is to come. Both are in order.
    offered: Sequence[Day]
    chosen: Sequence[Day]
    #: Whether to raise `SeasonNeeded`, rather than use a day that was not chosen.
    strict: bool = False
    #: The days of work that no day on offer can serve.
    forced: list[Day] = field(default_factory=list)

    def walk(self, need: Need, held: Sequence[Booking], barred: Collection[Day] = ()) -> list[Booking]:
        """Return a need's visits to the end of service, each on the last chosen day before it falls due."""
        visits: list[Booking] = []
        ahead = list(held)
        while not (visits and visits[-1].work is Work.REPAIR) and (due := need.due_after(path_of(visits))):
            by = max(due.day, visits[-1].day if visits else self.today)
            if ahead and (ahead[0].day <= by or ahead[0].excuses(due)):
                visits.append(ahead.pop(0)._replace(due=due))
            elif day := self._in_season(need, visits[-1].day if visits else Day.min, by, barred):
                visits.append(Booking(day, due.work, due.method, due))
            elif due.work is Work.REPAIR and visits and not visits[-1].held:
                # The repair cannot wait for the next season, so it takes the place of this season's inspection.
                last = visits.pop()
                visits.append(Booking(last.day, Work.REPAIR, "", Due((last.due or due).day, Work.REPAIR)))
            else:
                # A repair may share the day of an inspection that is held.
                after = visits[-1].day - datetime.timedelta(due.work is Work.REPAIR) if visits else Day.min
                visits.append(Booking(self._forced(after, by), due.work, due.method, due))
        need.rest()
        return visits + [booking._replace(due=None) for booking in ahead]

    def _in_season(self, need: Need, after: Day, by: Day, barred: Collection[Day]) -> Day | None:
        days = self.chosen if need.needs_vessel else self.offered
        if day := _latest(days, after, by, barred) or _latest(days, after, by):
            return day
        if (day := _latest(self.offered, after, by)) and self.strict:
            raise SeasonNeeded
        return day

    def _forced(self, after: Day, by: Day) -> Day:
        if not (day := _latest(self.forced, after, by)):
            bisect.insort(self.forced, day := by)
        return day

    def place(self, needs: Sequence[Need]) -> Bookings:
        self.forced = sorted({booking.day for need in needs for booking in need.held} - set(self.offered))
        # The most urgent comes first, so that the day which it forces serves the others too.
        bookings = {need: self.walk(need, need.held) for need in sorted(needs, key=first_due_day)}
        barred: defaultdict[Need, set[Day]] = defaultdict(set)
        while self.terms.capacity and self._relieve(bookings, barred, self.terms.capacity):
            pass
        return bookings

    def _relieve(self, bookings: Bookings, barred: defaultdict[Need, set[Day]], capacity: int) -> bool:
        """Bring work forward from the last full day that has room before it, and say whether there was any."""
        load, room, surplus = loads(bookings), 0, []
        for i, day in enumerate(self.chosen):
            if (count := min(load[day] - capacity, room)) > 0:
                surplus.append((self.chosen[i - 1], day, count))
            room = max(room + capacity - load[day], 0)
        for earlier, day, count in reversed(surplus):
            movable = [
                # Those that can go furthest come first, and then those that lose least.
                (visits[i - 1].day if i else Day.min, booking.due.day, need)
                for need, visits in bookings.items()
                for i, booking in enumerate(visits)
                if booking.day == day and booking.due and need.needs_vessel and not booking.held
                if day not in barred[need] and (i == 0 or visits[i - 1].day < earlier)
            ]
            for *_, need in sorted(movable, key=lambda entry: entry[:2])[:count]:
                barred[need].add(day)
                bookings[need] = self.walk(need, need.held, barred[need])
            if movable:
                return True
        return False
