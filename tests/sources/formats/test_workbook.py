from datetime import date, datetime

import pytest

from tests.sources.samples import DISPATCH, RESOURCES, cells, old_workbook, workbook

HEADER = cells(RESOURCES)[0]
UNIT = ["0012", date(2024, 7, 1), "Cañada", "N1", "Combined Cycle", 100.5, 1234.5, True]


def test_typed_cells_below_a_title_give_the_rows_of_a_clean_file(rows):
    sheet = [[], ["Our units"], HEADER, [], UNIT, HEADER, cells(RESOURCES)[2]]
    assert rows(workbook(Sheet1=sheet), "book.xlsx").equals(rows(RESOURCES))


def test_a_number_keeps_its_digits_and_a_time_is_pacific(rows):
    start = datetime.fromisoformat("2024-07-01 13:00")
    read = rows(workbook(x=[cells(DISPATCH)[0], ["DAM", start, 12, 0.123456789012]]))
    assert read.row(0)[1:] == (datetime.fromisoformat("2024-07-01 20:00Z"), "12", 0.123456789012)


def test_each_sheet_is_a_table_and_others_are_skipped_with_a_note(extracts):
    sheets = {"resources": RESOURCES, "July": DISPATCH, "Notes": "Read me", "old": RESOURCES}
    read = extracts(workbook(hidden=["old"], Empty=[], **sheets), "book.xlsx")
    assert [(each.table, each.rows.height) for each in read] == [("dispatch", 2), ("resources", 2)]
    assert [note.split(": ")[0] for each in read for note in each.notes] == [
        "book.xlsx, sheet Notes",
        "book.xlsx, sheet old",
    ]


def test_table_picks_one_sheet(rows):
    book = workbook(resources=RESOURCES, July=DISPATCH)
    assert rows(book, table="dispatch").equals(rows(DISPATCH))


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("perhaps", "book.xlsx, sheet resources, row 4: is_rmr is 'perhaps'"),
        ("#N/A", "row 4: is_rmr is '#N/A'"),
        ("#REF!", "row 4: is_rmr is '#ERROR!'"),
        ("=1=1", "the formula in cell H4 has never been calculated"),
    ],
)
def test_one_bad_cell_refuses_the_whole_workbook(refusal, cell, said):
    book = workbook(July=DISPATCH, resources=[[], [], HEADER, [*UNIT[:-1], cell]])
    assert said in refusal(book, "book.xlsx")


def test_an_xls_workbook_gives_the_rows_of_a_clean_file(extracts, rows):
    sheet = [["Our units"], HEADER, UNIT, cells(RESOURCES)[2]]
    (extract,) = extracts(
        old_workbook(hidden=["old"], old=DISPATCH, Empty=[], Units=sheet), "a.xls"
    )
    assert extract.rows.equals(rows(RESOURCES))
    assert extract.notes == ("a.xls, sheet old: skipped, since it is hidden.",)


@pytest.mark.parametrize("saved_as", [workbook, old_workbook])
def test_a_merged_cell_counts_for_each_cell_that_it_covers(rows, saved_as):
    sheet = [
        [None, "Peakers"],
        [None, *HEADER, "has_ghg_obligation"],
        [],
        [None, "CT1", None, "SC", "N1", "steam", 10, 50, "yes"],
        [None, "CT2", None, None, "N2", "steam", 10, 50],
        [None, "CT3", None, "Other", "N3", "steam", 10, 50],
    ]
    merged = ["B1:J1", "B2:B3", "D4:D5", "I4:J5"]
    found = rows(saved_as(merged=merged, Notes="Read me", Units=sheet))
    assert found[
        "resource_id", "scheduling_coordinator", "is_rmr", "has_ghg_obligation"
    ].rows() == [
        ("CT1", "SC", True, True),
        ("CT2", "SC", True, True),
        ("CT3", "Other", False, False),
    ]
