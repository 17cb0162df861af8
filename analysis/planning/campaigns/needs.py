"""Something that has to be visited again and again, and whose next date depends on when it was visited."""

import datetime
from abc import ABC, abstractmethod
from enum import StrEnum
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from analysis.planning.campaigns.terms import CampaignTerms
from analysis.planning.snapshot import DAYS_PER_YEAR

#: A due date that was knowingly passed may come this much earlier before it counts as a new one.
_DRIFT = datetime.timedelta(days=30)


class Work(StrEnum):
    INSPECT = "inspect"
    REPAIR = "repair"
    SURVEY = "survey"


class Due(NamedTuple):
    day: datetime.date
    work: Work
    method: str = ""


class Booking(NamedTuple):
    """A visit on a campaign's day."""

    day: datetime.date
    work: Work
    method: str = ""
    #: What is due next, given the visits before this one.
    due: Due | None = None
    #: A person put it on this day, so planning leaves it there.
    held: bool = False
    #: The due date that this person knew it to pass.
    accepted_due: datetime.date | None = None

    def excuses(self, due: Due) -> bool:
        return self.accepted_due is not None and due.day >= self.accepted_due - _DRIFT

    @property
    def late(self) -> bool:
        return self.due is not None and self.day > self.due.day


#: The day and method of each visit so far, all with clean results.
Path = tuple[tuple[datetime.date, str], ...]


def years_after(day: datetime.date, years: float) -> datetime.date:
    """Return the day an interval later. Whole years go by the calendar.

    >>> years_after(datetime.date(2027, 5, 1), 1)
    datetime.date(2028, 5, 1)
    """
    return day + relativedelta(years=int(years), days=int(years % 1 * DAYS_PER_YEAR))


class Need(ABC):
    needs_vessel = True
    target_annual_pf: float | None = None

    def __init__(self, name: str) -> None:
        self.name = name
        #: In the order of their days.
        self.held: list[Booking] = []
        self._known: dict[Path, Due | None] = {}

    def due_after(self, path: Path) -> Due | None:
        """Return what is due after these visits; None if nothing is, to the end of service."""
        if path not in self._known:
            self._known[path] = self._derive(path)
        return self._known[path]

    @property
    def derived(self) -> int:
        """How many due dates have been worked out, which is where planning spends its time."""
        return len(self._known)

    @abstractmethod
    def _derive(self, path: Path) -> Due | None: ...

    def annual_pf(self, path: Path, day: datetime.date) -> float | None:
        """Return the annual probability of failure on a day, after these visits."""
        return None

    def cost(self, work: Work, terms: CampaignTerms) -> float:
        return terms.repair_cost if work is Work.REPAIR else terms.inspection_cost

    def rest(self) -> None:  # noqa: B027
        """Free whatever is large and can be worked out again."""

    def follow(self, bookings: list[Booking]) -> list[Booking]:
        """Return the bookings, each with what would be due if only these visits were made."""
        followed, repaired = [], False
        for i, booking in enumerate(bookings):
            followed.append(booking._replace(due=None if repaired else self.due_after(path_of(bookings[:i]))))
            repaired |= booking.work is Work.REPAIR
        self.rest()
        return followed


def path_of(bookings: list[Booking]) -> Path:
    return tuple((booking.day, booking.method) for booking in bookings)
