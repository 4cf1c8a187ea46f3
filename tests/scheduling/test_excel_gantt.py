import openpyxl
import pandas as pd
import pytest

import planner_app as planner
from planner_app.core.control import Control
from planner_app.files.reports.excel_book import SERIES
from tests.scheduling.projects import project

MONDAY = pd.Timestamp("2027-03-01")
HEADINGS, FIRST_ROW = 5, 7


def workbook(result, folder):
    result.export(folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def rows_of(sheet):
    """Each row's cells by heading, which in the grid is the day of the month."""
    headings = [cell.value for cell in sheet[HEADINGS]]
    rows = [dict(zip(headings, row, strict=True)) for row in sheet.iter_rows(FIRST_ROW)]
    return {row["Activity"].value: row for row in rows}


def chain(count, duration, settings):
    rows = [(f"A{i}", duration, f"A{i - 1}" * (i > 0)) for i in range(count)]
    return planner.solve(project(rows, settings=settings), time_limit=2)


def test_the_chart_has_phases_bars_milestones_and_a_page_for_each_person(tmp_path):
    rows = [
        ("Shell", None, ""),
        ("=Dig", 3, "", {"Parent": "Shell", "Resources": "Ann", "May pause": True}),
        ("Pour", 3, "=Dig", {"Parent": "Shell", "Resources": "Bob[50%]"}),
        ("Open", 0, "Shell", {"Earliest start": MONDAY.replace(day=15)}),
    ]
    case = project(rows, [("Ann", 1, None), ("Bob", 1, None)], settings={"Start date": MONDAY})
    leave = {
        "Resource": ["Ann"],
        "From": MONDAY.replace(day=2),
        "To": MONDAY.replace(day=2),
        "Reason": "Leave",
    }
    book = workbook(planner.solve(case.with_table("Absences", pd.DataFrame(leave))), tmp_path)
    sheet = book["Gantt"]
    shell, dig, pour, opening = rows_of(sheet).values()
    assert [sheet.row_dimensions[FIRST_ROW + at].outlineLevel for at in range(4)] == [0, 1, 1, 0]
    assert shell["Activity"].font.bold and dig["Activity"].data_type == "s"
    beside = [pour[heading].value for heading in ("Duration", "Predecessors", "People")]
    assert beside == ["3 days", "=Dig", "Bob[50%]"]
    for row, worked in ((dig, [1, 3, 4]), (pour, [5, 8, 9])):
        blue = [day for day in range(1, 22) if SERIES[0][1:] in row[str(day)].fill.fgColor.rgb]
        assert blue == worked
    assert (opening["Start"].value, opening["15"].value) == (MONDAY.replace(day=15), "◆")
    assert sheet.freeze_panes == "B7" and sheet.print_title_rows == "$1:$6"
    pages = ["Ann: 1 activity", "=Dig", "Leave", "Bob: 1 activity", "Pour"]
    assert [*rows_of(book["By person"])] == pages
    assert [each.id for each in book["By person"].row_breaks.brk] == [FIRST_ROW + 2]


def test_no_activity_is_cut_off(tmp_path):
    rows = rows_of(workbook(chain(450, 1, {"Start date": MONDAY}), tmp_path)["Gantt"])
    assert len(rows) == 450 and rows["A449"]["Predecessors"].value == "A448"


@pytest.mark.parametrize(
    ("duration", "start", "step"),
    [
        (0, MONDAY, "a day"),
        (0.25, MONDAY, "an hour"),
        (20, MONDAY, "a day"),
        (100, MONDAY, "a week"),
        (500, MONDAY, "a month"),
        (2000, MONDAY, "a quarter"),
        (9_000_000, MONDAY, "100 years"),
        (0, None, "1 day"),
        (0.01, None, "0.001 days"),
        (300, None, "10 days"),
    ],
)
def test_the_grid_suits_the_length(duration, start, step):
    result = chain(3, duration, {"Start date": start})
    gantt = result.problem.report(result, Control()).sheets[1]
    assert f"A column is {step}" in gantt.subtitle and len(gantt.columns) <= 120
    marks = [mark for lane in gantt.lanes for mark in lane.marks]
    assert marks[0].first == 0 and all(m.first <= m.last < len(gantt.columns) for m in marks)
