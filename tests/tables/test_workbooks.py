import datetime
import io
import zipfile

import openpyxl
import pytest

from analysis.errors import InputError
from integrity.tables import REPAIRS, ReadOptions, limits, read_table

HEADER = ["tag", "date", "kind", "depth_mm"]
DAY = datetime.date(2025, 8, 20)
ROW = ["A", DAY, "weld"]


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_xml_replaced(content, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def test_typed_cells_away_from_the_corner_keep_their_row_numbers():
    rows = [[101, datetime.datetime(2025, 8, 20, 14, 30), "grind", 1.25], [102.0, 45889, "weld"]]
    table = read_table(workbook(Log=[[], [], *([None, *row] for row in (["Title"], HEADER, *rows))]), REPAIRS)
    read = [(row.number, row.record.tag, row.record.date, row.record.depth_mm) for row in table.rows]
    assert read == [(5, "101", DAY, 1.25), (6, "102", DAY, None)]
    assert table.warnings == []


def test_sheet_whose_header_fits_is_chosen():
    content = workbook(Cover=[["Alpha"]], Blank=[HEADER], Looks=[["tag", "date", "method"], ROW], Done=[HEADER, ROW])
    table = read_table(content, REPAIRS)
    assert len(table.rows) == 1
    assert table.warnings == ["The repairs were read from sheet 'Done', and not from 'Looks'."]


def test_two_sheets_that_fit_need_the_option():
    content = workbook(Old=[HEADER, ROW], New=[HEADER, ROW, ROW])
    with pytest.raises(InputError, match=r"'Old', 'New' could each hold the repairs; set the sheet option"):
        read_table(content, REPAIRS)
    assert len(read_table(content, REPAIRS, ReadOptions(sheet="new")).rows) == 2
    with pytest.raises(InputError, match="no sheet 'Other', only 'Old', 'New'"):
        read_table(content, REPAIRS, ReadOptions(sheet="Other"))


def test_hidden_sheet_is_read_only_by_name():
    content = workbook(
        lambda book: setattr(book["Old"], "sheet_state", "hidden"), New=[HEADER, ROW], Old=[HEADER, ROW, ROW]
    )
    assert len(read_table(content, REPAIRS).rows) == 1
    assert len(read_table(content, REPAIRS, ReadOptions(sheet="Old")).rows) == 2


def test_errors_and_uncalculated_formulas_are_not_taken_for_empty_cells():
    table = read_table(workbook(Log=[HEADER, [*ROW, "#REF!"], [*ROW, "=1+1"]]), REPAIRS)
    assert [str(problem) for problem in table.problems] == [
        "row 2, depth_mm: holds the spreadsheet error #REF!",
        "row 3, depth_mm: holds a formula that was never calculated; open the workbook and save it again",
    ]


@pytest.mark.parametrize(("cell", "depth"), [(b'"><f>1+1</f><v>2</v>', 2), (b'" t="str"><f>""</f><v></v>', None)])
def test_calculated_formula_gives_its_value(cell, depth):
    content = with_xml_replaced(workbook(Log=[HEADER, [*ROW, 77]]), b'" t="n"><v>77</v>', cell)
    assert [repair.depth_mm for repair in read_table(content, REPAIRS).records] == [depth]


def test_merged_cell_belongs_to_each_of_its_rows():
    content = workbook(lambda book: book["Log"].merge_cells("B2:B3"), Log=[HEADER, ROW, ["B", None, "weld"]])
    assert [repair.date for repair in read_table(content, REPAIRS).records] == [DAY, DAY]


def test_cells_of_the_wrong_type_are_refused():
    rows = [[DAY, DAY, "weld"], ["A", datetime.time(3), "weld"], [*ROW, True], [*ROW, DAY]]
    problems = read_table(workbook(Log=[HEADER, *rows]), REPAIRS).problems
    assert [problem[:2] for problem in problems] == [(2, "tag"), (3, "date"), (4, "depth_mm"), (5, "depth_mm")]


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out():
    rows = [["A", datetime.date(2019, 3, 7), "weld"], ["B", "21/07/2019", "weld"]]
    assert "swap day and month" in read_table(workbook(Log=[HEADER, *rows]), REPAIRS).warnings[0]


def test_stray_cell_far_away_is_refused_before_the_grid_is_built():
    content = workbook(lambda book: book["Log"].cell(60_000, 100, "x"), Log=[HEADER, ROW])
    with pytest.raises(InputError, match="reaches column CV and row 60,000"):
        read_table(content, REPAIRS)


def test_limit_on_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(workbook(Log=[HEADER, ROW]), REPAIRS)


def test_damaged_and_old_workbooks_are_refused():
    content = workbook(Log=[HEADER, ROW])
    for damaged in (content[:2000], with_xml_replaced(content, b"</sheetData>", b"<row")):
        with pytest.raises(InputError, match="damaged"):
            read_table(damaged, REPAIRS)
    with pytest.raises(InputError, match="old xls format"):
        read_table(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", REPAIRS)
