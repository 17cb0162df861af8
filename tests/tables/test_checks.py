import datetime

from analysis.planning.basis import default_basis
from analysis.planning.records import HotSpot
from integrity.tables import HOT_SPOTS, INSPECTIONS, check_hot_spots, check_records, read_table

INSTALLED, TODAY = datetime.date(2001, 6, 1), datetime.date(2026, 1, 1)
SPOTS = {
    tag: HotSpot(tag=tag, thickness_mm=20, fatigue_life_years=30, consequence="low")
    for tag in ("A1-012", "101", "Leg", "LEG")
}


def hot_spots(*rows):
    text = "tag,sn_curve,installed,thickness_mm,fatigue_life_years,consequence,environment"
    text += "".join(f"\n{row},20,30,low,air" for row in rows)
    return check_hot_spots(read_table(text, HOT_SPOTS), default_basis(), INSTALLED)


def inspections(*rows, **options):
    table = read_table("\n".join(["tag,date,method,result,depth_mm", *rows]), INSPECTIONS)
    return check_records(table, SPOTS, INSTALLED, TODAY, **options)


def test_curves_are_spelt_as_in_the_basis():
    assert [spot.sn_curve for spot in hot_spots("A,f1,", "B,T-curve,", "C,Class D,").records] == ["F1", "T", "D"]


def test_bad_hot_spots_are_reported_in_row_order_with_those_from_reading():
    table = hot_spots("A,T,", "A,Q,", "B,T,never", "C,T,1999-01-01")
    assert [problem[:2] for problem in table.problems] == [
        (3, "tag"),
        (3, "sn_curve"),
        (4, "installed"),
        (5, "installed"),
    ]
    assert "already in row 2" in table.problems[0].message
    assert [row.number for row in table.rows] == [2]


def test_tags_that_differ_only_in_case_are_kept_with_a_warning():
    table = hot_spots("Leg,T,", "LEG,T,")
    assert len(table.rows) == 2
    assert table.warnings == ["Row 3: 'LEG' is taken as another hot spot than 'Leg'."]


def test_records_take_the_tag_of_their_hot_spot():
    table = inspections(*(f"{tag},2020-01-01,MPI,no_find" for tag in ("a1–012", "101.0", "101", "LEG", "leg")))
    assert [record.tag for record in table.records] == ["A1-012", "101", "101", "LEG"]
    assert str(*table.problems) == "row 6, tag: 'leg' could be 'LEG' or 'Leg'; spell it exactly"


def test_unknown_tag_gets_a_hint_and_no_more():
    table = inspections("A1-12,2020-01-01,MPI,no_find", "ZZZ,2020-01-01,MPI,no_find")
    assert table.rows == []
    messages = ["there is no hot spot 'A1-12'; did you mean 'A1-012'?", "there is no hot spot 'ZZZ'"]
    assert [problem.message for problem in table.problems] == messages


def test_record_is_not_blamed_for_a_hot_spot_that_was_refused():
    table = inspections("B7,2020-01-01,MPI,no_find", refused_tags={"B7"})
    assert table.rows == table.problems == []


def test_dates_must_lie_between_installation_and_today():
    table = inspections("101,2000-01-01,MPI,no_find", "101,2026-01-02,MPI,no_find", "101,2026-01-01,MPI,no_find")
    assert [problem[:2] for problem in table.problems] == [(2, "date"), (3, "date")]


def test_result_is_raised_to_through_wall_with_a_warning():
    table = inspections("101,2020-01-01,UT,measured,20", "101,2020-01-01,FMD,flooded", "101,2020-01-01,UT,through_wall")
    assert [record.result for record in table.records] == ["through_wall"] * 3
    assert table.warnings == [
        "Row 2: 101 is recorded as through_wall, because the depth reaches the 20 mm wall.",
        "Row 3: 101 is recorded as through_wall, because the member is flooded.",
    ]
