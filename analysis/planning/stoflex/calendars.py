"""The choice of the campaign dates, where each has a price that no single joint would pay."""

from collections.abc import Callable, Iterator

from analysis.planning.stoflex.responses import Calendar

_SPACINGS = (5, 3, 8, 2, 4, 1, 6, 10, 15)


def try_calendars(full: Calendar, score: Callable[[Calendar], float], hint: Calendar | None) -> None:
    """Try the hint and even calendars, and then move, drop and add single dates for as long as that helps.

    `score` keeps the best that it has seen, and returns infinity for a calendar that it cannot afford.
    """
    scores: dict[Calendar, float] = {}

    def tried(calendar: Calendar) -> float:
        if calendar not in scores:
            scores[calendar] = score(calendar)
        return scores[calendar]

    # An old structure may need work at once, and a new one only after a while.
    even = [full[first::spacing] for spacing in _SPACINGS for first in sorted({0, spacing - 1})]
    best = min([*filter(None, [hint, *even]), ()], key=tried)
    improved = True
    while improved:
        improved = False
        for date in reversed(best):
            for calendar in _moves(best, date, full) if date in best else ():
                if tried(calendar) < tried(best):
                    best, improved = calendar, True
                    break


def _moves(calendar: Calendar, date: int, full: Calendar) -> Iterator[Calendar]:
    rest = set(calendar) - {date}
    earlier, later = {d for d in rest if d < date}, {d for d in rest if d > date}
    changes = [rest]
    for shift in (1, -1):
        changes += [rest | {date + shift}, earlier | {d + shift for d in later | {date}}]
    changes += [rest | {date, date + 1}, rest | {date, (date + max(earlier, default=full[0] - 1)) // 2}]
    for dates in changes:
        if dates <= set(full):
            yield tuple(sorted(dates))
