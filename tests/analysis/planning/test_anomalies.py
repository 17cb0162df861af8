"""Anomalies and tasks, from the records alone."""

import random

import pytest

from analysis.errors import InputError
from analysis.planning.findings import Places, SurveyFinding
from analysis.planning.tasks import Task, Work, review
from tests.analysis.planning.surveyed import DAY, SPOTS, finding, look, mend, potential, snapshot, wall


def states(*records):
    return [(str(a.state), len(a.readings)) for a in review(snapshot(*records)).anomalies]


def tasks(*records):
    return [(str(task.work), str(task.due_date)) for task in review(snapshot(*records)).tasks]


def scour(date, metres=None, **more):
    return finding(date, "scour", scour_m=metres, **({"location": "Leg 1"} | more))


@pytest.mark.parametrize(
    ("kind", "field", "within", "outside"),
    [
        ("wall_thickness", "thickness_mm", 17, 16.9),
        ("cp_potential", "potential_mv", -800, -799),
        ("cp_potential", "potential_mv", -1100, -1101),
        ("flooded_member", "result", "dry", "flooded"),
        ("dent", "deflection_mm", 20, 21),
        ("bow", "deflection_mm", 30, 31),
        ("marine_growth", "thickness_mm", 100, 101),
        ("scour", "scour_m", 1.0, 1.1),
        ("anode_wastage", "wastage_percent", 75, 76),
    ],
)
def test_each_kind_has_a_limit_and_beyond_it_a_date(kind, field, within, outside):
    assert states(finding("2020-01-01", kind, member="B2", **{field: within})) == []
    due = "2020-01-31" if kind == "flooded_member" else "2020-06-29"
    assert tasks(finding("2020-01-01", kind, member="B2", **{field: outside})) == [("close_anomaly", due)]


def test_later_readings_join_without_closing_it_or_winning_time():
    readings = [scour("2018-01-01", 0.5), scour("2019-01-01", 1.5), scour("2020-01-01", 2), scour("2021-01-01", 0.2)]
    assert states(*readings, scour("2021-06-01", 0.1, location="Leg 2")) == [("open", 3)]
    assert tasks(*readings) == [("close_anomaly", "2019-06-30")]


def test_a_repair_closes_it_once_done_and_the_next_breach_is_a_new_one():
    first = scour("2019-01-01", 1.5)
    assert tasks(first, scour("2030-01-01", repair="planned"))[1] == ("planned_repair", "2030-01-01")
    assert states(first, scour("2019-03-01", repair="planned")) == [("open", 1)]
    assert states(first, scour("2019-03-01", repair="done", location="Leg 2")) == [("open", 1)]
    assert states(first, scour("2019-01-01", repair="done", location="LEG 1")) == [("repaired", 1)]
    again = scour("2020-01-01", 1.2)
    assert states(first, scour("2019-03-01", repair="verified"), again) == [("verified", 1), ("open", 1)]


def test_an_acceptance_holds_until_the_next_reading_outside_the_limits():
    accepted = scour("2019-01-01", 1.5, accepted="The piles were checked")
    assert (states(accepted), tasks(accepted)) == ([("accepted", 1)], [("monitor", "2021-01-01")])
    assert states(accepted, scour("2019-01-01", 1.8)) == [("open", 2)]
    assert tasks(accepted, scour("2020-01-01", 1.5)) == [("close_anomaly", "2020-06-29")]


@pytest.mark.parametrize(
    ("event", "inspection", "answered"),
    [
        ({}, {}, True),
        ({"tag": "A"}, {"member": "B1"}, True),
        ({"member": "B1"}, {}, True),
        ({}, {"member": "B1"}, False),
        ({"member": "B1"}, {"tag": "A"}, False),
        ({}, {"location": "Boat landing"}, False),
    ],
)
def test_an_event_calls_for_a_later_special_inspection_that_covers_it(event, inspection, answered):
    records = [finding("2020-01-01", "impact", **event), finding("2019-12-31", "special_inspection")]
    left = tasks(*records, finding("2020-02-01", "special_inspection", **inspection))
    assert left == ([] if answered else [("special_inspection", "2020-01-31")])


def test_to_accept_one_storm_is_not_to_accept_another():
    storms = finding("2020-01-01", "storm"), finding("2020-02-01", "storm", accepted="Below the design wave")
    assert states(*storms) == [("open", 1), ("accepted", 1)]


def test_a_crack_is_an_anomaly_until_the_assessment_counts_it_as_gone():
    crack = [look("2018-01-01"), look("2019-01-01", "measured", depth_mm=1.5), look("2020-01-01")]
    ground = mend("2020-06-01", "grind", depth_mm=2)
    assert states(*crack) == states(*crack, ground) == [("open", 2)]
    assert states(*crack, ground, look("2020-06-01", after_repair=True)) == [("repaired", 2)]
    assert states(*crack, mend("2020-06-01"), look("2021-01-01", "found")) == [("repaired", 2), ("open", 1)]
    assert states(look("2019-01-01", "found", accepted="Shallow")) == [("accepted", 1)]
    assert states(look("2019-01-01", "through_wall", accepted="Redundant")) == [("open", 1)]


def test_the_allowance_date_follows_from_the_cautious_rate():
    # By hand: 1.5 mm in 15 years is 0.1 ± √(0.5² + 0.3²)/15 a year, so the other 1.5 mm lasts 9.15 years at 0.164.
    (task,) = review(snapshot(wall("2020-01-01", 18.5))).tasks
    assert task.work is Work.MEASURE_WALL
    assert (task.due_date - DAY("2020-01-01")).days / 365.25 == pytest.approx(9.15, abs=0.01)
    assert "0.10 ± 0.04 mm a year" in task.reason
    assert "best estimate: Dec 2034" in task.reason
    assert Task.from_json(task.as_json()) == task


def test_anodes_are_due_when_their_wastage_reaches_the_limit():
    early, late = (finding(f"{y}-01-01", "anode_wastage", wastage_percent=p) for y, p in ((2015, 25), (2020, 50)))
    assert tasks(early) == [("renew_anodes", "2034-12-31")]
    assert tasks(early, late) == [("renew_anodes", "2024-12-31")]
    assert tasks(early, late, finding("2021-01-01", "anode_wastage", repair="done")) == []


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_the_records_does_not_matter(seed):
    dice = random.Random(seed)
    makers = [
        lambda day: scour(day, dice.choice([0.5, 1.5, 2]), accepted=dice.choice(["", "", "Checked"])),
        lambda day: scour(day, repair=dice.choice(["planned", "done", "verified"])),
        lambda day: wall(day, dice.choice([19, 18, 16])),
        lambda day: potential(day, dice.choice([-700, -900])),
        lambda day: finding(day, dice.choice(["storm", "special_inspection"])),
        lambda day: look(day, dice.choice(["no_find", "found"]), after_repair=dice.random() < 0.3),
        lambda day: mend(day, dice.choice(["weld", "replace"]), state=dice.choice(["planned", "done", "verified"])),
    ]
    records = [dice.choice(makers)(f"{dice.randrange(2015, 2019)}-01-01") for _ in range(25)]
    assert review(snapshot(*records)) == review(snapshot(*dice.sample(records, len(records))))


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"kind": "scour"}, "scour_m"),
        ({"kind": "scour", "scour_m": 1, "thickness_mm": 5}, "thickness_mm"),
        ({"kind": "scour", "scour_m": 1, "repair": "done"}, "scour_m"),
        ({"kind": "storm", "repair": "done"}, "repair"),
        ({"kind": "storm", "date": "2023-01-01"}, "date"),
        ({"kind": "storm", "date": "2004-01-01"}, "date"),
        ({"kind": "storm", "member": "B9"}, "member"),
        ({"kind": "storm", "tag": "A", "member": "B2"}, "member"),
        ({"kind": "cp_potential", "potential_mv": -0.95}, "potential_mv"),
        ({"kind": "cp_potential", "potential_mv": 950}, "potential_mv"),
        ({"kind": "anode_wastage", "wastage_percent": 0.8}, "wastage_percent"),
        ({"kind": "wall_thickness", "thickness_mm": 18}, "tag"),
        ({"kind": "wall_thickness", "tag": "A", "thickness_mm": 180}, "thickness_mm"),
        ({"kind": "flooded_member", "result": "dry"}, "member"),
    ],
)
def test_bad_input_names_its_field(values, field):
    with pytest.raises(InputError) as refusal:
        record = SurveyFinding.parse({"date": "2020-01-01"} | values)
        Places(SPOTS).checked(record, DAY("2005-01-01"), DAY("2022-01-01"))
    assert [problem.field for problem in refusal.value.problems] == [field]
