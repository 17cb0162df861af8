"""A small invented platform to hang findings on: two welds on brace B1, one on B2, and one in a flooded leg."""

import datetime

from analysis.planning.assessment import assess
from analysis.planning.basis import default_basis
from analysis.planning.findings import SurveyFinding
from analysis.planning.records import HotSpot, Inspection, Repair
from analysis.planning.snapshot import Snapshot, by_weld

DAY = datetime.date.fromisoformat
SPOTS = [
    HotSpot(tag=tag, thickness_mm=20, fatigue_life_years=life, consequence="medium", **more)
    for tag, life, more in (
        ("A", 200, {"member": "B1"}),
        ("B", 3000, {"member": "b1"}),
        ("C", 200, {"member": "B2"}),
        ("L", 200, {"member": "B1", "flooded_by_design": True, "environment": "air"}),
    )
]


def finding(date, kind, **values):
    return SurveyFinding(date=date, kind=kind, **values)


def potential(date, millivolts, **place):
    return finding(date, "cp_potential", potential_mv=millivolts, **place)


def wall(date, thickness_mm, **more):
    return finding(date, "wall_thickness", thickness_mm=thickness_mm, **({"tag": "A"} | more))


def look(date, result="no_find", tag="A", method="ACFM", **more):
    return Inspection(tag=tag, date=date, method=method, result=result, **more)


def mend(date, kind="weld", tag="A", **more):
    return Repair(tag=tag, date=date, kind=kind, **more)


def snapshot(*records, spots=SPOTS, **terms):
    looks, repairs, findings = ([r for r in records if isinstance(r, t)] for t in (Inspection, Repair, SurveyFinding))
    welds = by_weld(spots, looks, repairs, findings, default_basis())
    dates = {"installed": "2005-01-01", "end_of_service": "2045-01-01", "as_of": "2022-01-01"}
    return Snapshot.parse(dates | {"welds": welds, "findings": findings} | terms)


def outcomes(*records, **terms):
    return {outcome.tag: outcome for outcome in assess(snapshot(*records, **terms)).outcomes}
