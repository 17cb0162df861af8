"""An anomaly's readings against what was predicted, or against their limits."""

import datetime

from django.utils import timezone

from analysis.errors import InputError
from analysis.planning.anomalies import CRACK
from analysis.planning.crack_growth import Prediction, predictions
from analysis.planning.findings import MEASURES, UNITS, FindingKind
from analysis.planning.limits import limits_of
from analysis.planning.snapshot import WeldRecords
from integrity.findings.anomaly_models import Anomaly
from integrity.findings.models import RECORDS, Finding
from integrity.register.tracking import filled
from integrity.web.errors import Refused
from integrity.web.figures import BLUE, GREY, RED, Figure, figure, line, markers


def growth_of(anomaly: Anomaly) -> list[Prediction]:
    """Return each depth reading of a crack, with the band that the records before it predicted."""
    if anomaly.kind != CRACK or anomaly.withdrawn or (spot := anomaly.hot_spot) is None:
        return []
    data = {
        key: [filled(row.values()) for row in model.objects.filter(hot_spot=spot, withdrawn=False)]
        for key, model in RECORDS.items()
    }
    findings = spot.result.inputs.data.get("findings", []) if spot.result else []
    try:
        records = WeldRecords.parse(data | {"hot_spot": filled(spot.values()), "findings": findings})
        found = predictions(records, anomaly.platform.terms(timezone.localdate()))
    except (InputError, ArithmeticError) as error:
        raise Refused(f"The crack's growth cannot be predicted: {error}.") from None
    readings = {(row.date, getattr(row, "method", ""), getattr(row, "depth_mm", 0)) for row in anomaly.readings()}
    return [prediction for prediction in found if prediction[:3] in readings]


def _dated(traces: list[Figure], days: list[datetime.date], label: str) -> Figure:
    drawn, margin = figure(traces, "", label), max((max(days) - min(days)) / 12, datetime.timedelta(120))
    drawn["layout"]["xaxis"] |= {"type": "date", "range": [min(days) - margin, max(days) + margin]}
    return drawn


def growth_figure(growth: list[Prediction]) -> Figure:
    days, medians = [p.date for p in growth], [p.median_mm for p in growth]
    reach = {"array": [p.high_mm - p.median_mm for p in growth], "arrayminus": [p.median_mm - p.low_mm for p in growth]}
    bars = {"error_y": reach | {"color": "rgba(31,95,153,0.3)", "thickness": 14, "width": 0}}
    notes = [f"{p.measured_mm:g} mm, {p.standing} the band" for p in growth]
    traces = [
        markers("Predicted: median, and 5 to 95 %", days, medians, BLUE, "diamond") | bars,
        markers("Measured", days, [p.measured_mm for p in growth], RED, "x", notes),
    ]
    drawn = _dated(traces, days, "Crack depth (mm)")
    drawn["layout"]["yaxis"]["rangemode"] = "tozero"
    return drawn


def trend_figure(anomaly: Anomaly) -> Figure | None:
    rows = [row for row in anomaly.readings() if isinstance(row, Finding)]
    if len(rows) < 2 or (name := MEASURES.get(FindingKind(anomaly.kind), "")) not in UNITS:
        return None
    nominal_mm = rows[-1].nominal_mm or (anomaly.hot_spot.thickness_mm if anomaly.hot_spot else 0.0)
    days, limits = [row.date for row in rows], limits_of(FindingKind(anomaly.kind), nominal_mm, anomaly.platform.basis)
    traces = [markers("Measured", days, [getattr(row, name) for row in rows], RED, "x", list(map(str, rows)))]
    traces += [line(f"Limit, {x:g}", [days[0], days[-1]], [x, x], GREY, "dash") for x in limits if x is not None]
    return _dated(traces, days, f"{anomaly.get_kind_display()} ({UNITS[name]})")
