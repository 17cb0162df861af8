"""The work that findings call for, apart from each weld's fatigue inspections."""

import datetime
from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Any, NamedTuple, Self

from dateutil.relativedelta import relativedelta

from analysis.planning.anomalies import CRACK, Anomaly, AnomalyState, crack_anomalies, survey_anomalies
from analysis.planning.corrosion import LEAST_AGE_YEARS
from analysis.planning.findings import EVENTS, FindingKind, Place, Places, SurveyFinding
from analysis.planning.limits import allowance_mm
from analysis.planning.records import Repair
from analysis.planning.series import Series, series_of
from analysis.planning.snapshot import DAYS_PER_YEAR, Snapshot, Terms
from analysis.wording import date_text

_FAR_YEARS = 500


class Work(StrEnum):
    SPECIAL_INSPECTION = "special_inspection"
    CLOSE_ANOMALY = "close_anomaly"
    #: Of an anomaly that was accepted.
    MONITOR = "monitor"
    MEASURE_WALL = "measure_wall"
    RENEW_ANODES = "renew_anodes"
    PLANNED_REPAIR = "planned_repair"


class Task(NamedTuple):
    due_date: datetime.date
    work: Work
    #: `CRACK`, or a `FindingKind`.
    kind: str
    place: Place
    reason: str
    #: If it is for an anomaly: the day on which that was opened, and the reading that governs it.
    opened_on: datetime.date | None = None
    summary: str = ""

    def as_json(self) -> dict[str, Any]:
        dates = {"due_date": self.due_date.isoformat(), "opened_on": self.opened_on and self.opened_on.isoformat()}
        words = {"work": str(self.work), "kind": self.kind, "reason": self.reason, "summary": self.summary}
        return dates | self.place._asdict() | words

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> Self:
        day, place = datetime.date.fromisoformat, Place(*(values[name] for name in Place._fields))
        opened_on = day(values["opened_on"]) if values["opened_on"] else None
        work, kind, reason, summary = (values[name] for name in ("work", "kind", "reason", "summary"))
        return cls(day(values["due_date"]), Work(work), kind, place, reason, opened_on, summary)


class Review(NamedTuple):
    anomalies: list[Anomaly]
    #: The earliest first. Every anomaly that is open has one, as has an accepted one that is not a crack or an event.
    tasks: list[Task]
    warnings: list[str]


def review(snapshot: Snapshot, verdicts: Mapping[str, Any] | None = None) -> Review:
    """Return a platform's anomalies and tasks. Welds with no crack, planned repair or finding may be left out.

    `verdicts` are the assessment's `unaccepted_verdicts`.
    """
    welds, findings, terms = snapshot.welds, snapshot.findings, snapshot
    places = Places(weld.hot_spot for weld in welds if findings)
    repairs = {weld.hot_spot.tag: weld.repairs for weld in welds if weld.repairs}
    all_series = list(series_of(findings, places, repairs, terms.installed))
    anomalies = [a for weld in welds for a in crack_anomalies(weld, terms, (verdicts or {}).get(weld.hot_spot.tag))]
    anomalies += survey_anomalies(all_series, places, terms.basis)
    tasks = [task for anomaly in anomalies for task in _of_anomaly(anomaly, terms)]
    tasks += [task for series in all_series if not series.repair for task in _forecast(series, places, terms)]
    tasks += [_of_repair(r, CRACK, Place(r.tag)) for own in repairs.values() for r in own if r.is_planned]
    tasks += [_of_repair(f, str(f.kind), f.place) for f in findings if f.is_planned]
    lost = sorted({f.member for f in findings if f.member and not places.on_member(f.member)})
    warnings = [f"No hot spot is on member {member} now, so its findings reach no weld." for member in lost]
    return Review(anomalies, sorted(tasks, key=lambda task: task[:5]), warnings)


def _after(day: datetime.date, years: float) -> datetime.date:
    return day + datetime.timedelta(int(min(years, _FAR_YEARS) * DAYS_PER_YEAR + 1e-6))


def _next_survey(day: datetime.date, terms: Terms) -> datetime.date:
    return day + relativedelta(months=int(12 * terms.basis.responses.monitoring_years))


def _of_repair(repair: Repair | SurveyFinding, kind: str, place: Place) -> Task:
    reason = f"The {repair}{f' at {place}' * (kind == CRACK)} earns no credit until it is marked done."
    return Task(repair.date, Work.PLANNED_REPAIR, kind, place, reason)


def _of_anomaly(anomaly: Anomaly, terms: Terms) -> Iterator[Task]:
    latest, event = anomaly.readings[-1], anomaly.kind in EVENTS
    reason = f"{anomaly.summary}."
    if latest.date > anomaly.governing.date:
        reason += f" The latest reading is of {date_text(latest.date)}."
    if anomaly.state is AnomalyState.OPEN:
        work, day = Work.SPECIAL_INSPECTION if event else Work.CLOSE_ANOMALY, anomaly.respond_by
        if anomaly.verdict and anomaly.verdict["adverse"]:
            reason += f" {anomaly.verdict['headline']}; it cannot be accepted."
        elif not event:
            reason += " Repair it." if anomaly.failed else " Repair it, or have an engineer accept it."
    elif anomaly.state is AnomalyState.ACCEPTED and not event and anomaly.kind != CRACK:
        if latest.date > anomaly.governing.date and anomaly.kind == FindingKind.CP_POTENTIAL:
            return  # Protection is back, and there is nothing left to watch.
        work, day = Work.MONITOR, _next_survey(latest.date, terms)
        reason += " An engineer accepted it; survey it again."
    else:
        return
    yield Task(day, work, anomaly.kind, anomaly.place, reason, anomaly.readings[0].date, anomaly.summary)


def _forecast(series: Series, places: Places, terms: Terms) -> Iterator[Task]:
    if series.kind is FindingKind.WALL_THICKNESS:
        work, forecast = Work.MEASURE_WALL, _wall_forecast(series, places, terms)
    elif series.kind is FindingKind.ANODE_WASTAGE:
        work, forecast = Work.RENEW_ANODES, _anode_forecast(series, terms)
    else:
        return
    if forecast and forecast[0] <= terms.horizon:
        yield Task(forecast[0], work, str(series.kind), series.place, forecast[1])


def _wall_forecast(series: Series, places: Places, terms: Terms) -> tuple[datetime.date, str] | None:
    last = [reading for reading in series.readings if reading.date == series.readings[-1].date]
    thinnest = min(last, key=lambda reading: reading.value - places.nominal_mm(reading))
    nominal_mm = places.nominal_mm(thinnest)
    allowance, loss = allowance_mm(nominal_mm, terms.basis), series.wall_loss(places, terms.basis)
    if thinnest.value < round(nominal_mm - allowance, 6):
        return None  # It is an anomaly already.
    opening = f"At {series.place}, {thinnest.value:g} mm of {nominal_mm:g} mm is left, and {loss}."
    if loss.rate_std is None:
        return _next_survey(thinnest.date, terms), f"{opening} Measure it again."
    cautious, expected = (_after(series.start, loss.age_at(allowance, r)) for r in (loss.cautious_rate, loss.rate))
    likely = f"{expected:%b %Y}" if expected <= terms.horizon else "after the end of service"
    used_up = f"The {allowance:g} mm allowance may be used up by {date_text(cautious)} (best estimate: {likely})."
    return cautious, f"{opening} {used_up}"


def _anode_forecast(series: Series, terms: Terms) -> tuple[datetime.date, str] | None:
    """Anodes waste steadily from new, or as between the last two surveys if that is faster."""
    worst = dict(sorted((series.age(reading.date), reading.value) for reading in series.readings))
    age, limit = max(worst), terms.basis.damage.anode_wastage_percent
    if not 0 < worst[age] <= limit or age <= 0:
        return None
    earlier = [then for then in worst if then <= age - LEAST_AGE_YEARS][-1:]
    rate = max([worst[age] / age, *((worst[age] - worst[then]) / (age - then) for then in earlier)])
    day = _after(series.start, age + (limit - worst[age]) / rate)
    wasted = f"At {series.place}, the anodes are {worst[age]:g} % wasted, and lose {rate:.1f} % a year."
    return day, f"{wasted} They reach the limit of {limit:g} % by {date_text(day)}."
