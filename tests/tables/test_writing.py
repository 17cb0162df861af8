"""What is written reads back unchanged, and users' text stays text."""

import csv
import datetime
import io

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.planning.records import Access, Consequence, Environment, Finding, HotSpot, Inspection, Method
from integrity.tables import (
    HOT_SPOTS,
    INSPECTIONS,
    LAYOUTS,
    read_table,
    template_csv,
    template_xlsx,
    write_csv,
    write_xlsx,
)

SEEDED = settings(
    derandomize=True, database=None, deadline=None, max_examples=60, phases=[Phase.generate, Phase.shrink]
)
WRITERS = pytest.mark.parametrize("write", [write_csv, lambda c, r: write_xlsx(c, r, "Export")], ids=["csv", "xlsx"])
FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", " =1", "\t=1"]
AWKWARD = [*FORMULAS, "'=1", "''-", "'a", "#N/A", "101.0", "007", "1,250", "-", "n/a", "tag", "Total", "# 1", "_x0041_"]
LINES = ["a\r\nb", "a\n\nb", '"a"', "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o", "a;b\tc", "a\x1b\x1a", "a\u200d\u00a0b"]

# Invisible format characters are trimmed from the ends of a cell on purpose.
letters = st.characters(exclude_categories=["Cs", "Cf"], exclude_characters="\x00")
texts = st.sampled_from(AWKWARD + LINES) | st.text(letters, max_size=20)
labels = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cs", "Cc", "Cf"]), max_size=12)
tags = labels.filter(lambda text: any(map(str.isalnum, text)))
dates = st.dates(datetime.date(1900, 1, 1), datetime.date(2300, 12, 31))
hot_spots = st.builds(
    HotSpot,
    tag=tags,
    thickness_mm=st.floats(2, 300),
    fatigue_life_years=st.floats(1e-9, 1e12) | st.just(1.125),
    environment=st.sampled_from(Environment),
    consequence=st.sampled_from(Consequence),
    elevation_m=st.none() | st.floats(-4000, 500),
    description=texts,
    member=labels,
    installed=st.none() | dates,
    access=st.none() | st.sampled_from(Access),
    flooded_by_design=st.booleans(),
)
inspections = st.builds(
    Inspection,
    tag=tags,
    date=dates,
    method=st.sampled_from(Method),
    result=st.sampled_from([Finding.FOUND, Finding.THROUGH_WALL]),
    depth_mm=st.none() | st.floats(0, 1000),
    report=labels,
    note=texts,
)


def assert_reads_back(records, layout, write):
    names = [column.name for column in layout.columns]
    table = read_table(write(names, [[getattr(record, name) for name in names] for record in records]), layout)
    assert table.problems == table.warnings == []
    assert table.records == records


@WRITERS
@SEEDED
@given(records=st.lists(hot_spots, max_size=4))
def test_hot_spots_read_back_unchanged(write, records):
    assert_reads_back(records, HOT_SPOTS, write)


@WRITERS
@SEEDED
@given(records=st.lists(inspections, max_size=4))
def test_inspections_read_back_unchanged(write, records):
    assert_reads_back(records, INSPECTIONS, write)


@WRITERS
def test_each_awkward_text_reads_back_unchanged(write):
    record = {"date": "2020-01-01", "method": "UT", "result": "found"}
    pairs = [(text, text) for text in AWKWARD] + [("A", text) for text in LINES]
    assert_reads_back([Inspection(tag=tag, note=note, **record) for tag, note in pairs], INSPECTIONS, write)


@SEEDED
@given(text=st.text("0123456789.,;-/ \"'\n\r\tAein#", max_size=60), start=st.sampled_from(["", "A,", "A,20,30,low,"]))
def test_any_text_gives_a_table_or_a_plain_refusal(text, start):
    try:
        table = read_table(f"tag,thickness_mm,fatigue_life_years,consequence,installed\n{start}{text}", HOT_SPOTS)
    except InputError as error:
        assert "quotation mark" in str(error)
    else:
        assert not {row.number for row in table.rows} & {problem.row for problem in table.problems}


def test_csv_text_cannot_start_a_formula_and_numbers_stay_numbers():
    header, row = csv.reader(io.StringIO(write_csv(["=a"], [[*FORMULAS, -12.5]]).decode("utf-8-sig")))
    assert header + row == ["'=a", *(f"'{text}" for text in FORMULAS), "-12.5"]


def test_xlsx_text_is_never_a_formula_or_an_error():
    values = ["=1+1", "#N/A", "007", -12.5, datetime.datetime(2020, 1, 1, 12, tzinfo=datetime.UTC)]
    sheet = openpyxl.load_workbook(io.BytesIO(write_xlsx(["=a"], [values], "Alpha: [north]/" * 5))).active
    assert [cell.data_type for cell in (sheet["A1"], *sheet[2])] == ["s", "s", "s", "s", "n", "d"]
    assert sheet["A2"].value == "=1+1"


@pytest.mark.parametrize("template", [template_csv, template_xlsx])
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_template_is_an_empty_table_with_every_column(layout, template):
    table = read_table(template(layout), layout)
    assert table.columns == [column.name for column in layout.columns]
    assert table.rows == table.problems == table.warnings == []


def test_workbook_template_offers_choices_and_keeps_tags_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(template_xlsx(INSPECTIONS)))["Inspections"]
    assert sheet.data_validations.dataValidation[0].formula1 == '"EC,ACFM,MPI,UT,CVI,FMD"'
    assert sheet.column_dimensions["A"].number_format == "@"
