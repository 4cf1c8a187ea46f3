from pathlib import Path

import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt

import planner_app as planner
from planner_app.ui.editors.campaigns import activity_edits
from planner_app.ui.widgets.question import Question

EXAMPLE = Path(__file__).parents[2] / "campaigns" / "example"
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def window(open_window, settle):
    window = open_window(EXAMPLE)
    window.document.solve()
    settle(window.document)
    return window


def show(window, page):
    window.workspace.tabs.setCurrentWidget(page)
    return page


def test_a_card_shows_its_conflicts_and_is_dragged_to_another_day(window, qtbot, settle):
    calendar, document = window.editor.calendar.calendar, window.document
    document.select("Activities", [2])
    in_conflict = {card.title for card in calendar.cards.values() if card.conflicts}
    assert in_conflict == {"A1", "A4", "A5", "A7"}
    assert "by call center for 5 days: A4." in window.editor.panel.conflicts.text()

    start = calendar.places.cards[0].center().toPoint()
    end = start + QPoint(round(2 * calendar.places.day_width), 0)
    qtbot.mousePress(calendar.viewport(), LEFT, pos=start)
    qtbot.mouseMove(calendar.viewport(), end)
    assert calendar.cards[0].detail.startswith("day 3")
    qtbot.mouseRelease(calendar.viewport(), LEFT, pos=end)
    settle(document)
    assert document.case.tables["Activities"]["Day"][0] == 3
    assert document.out_of_date
    document.compare_with(document.solved, "Base")
    assert [card.other_day for card in calendar.cards.values() if card.other_day] == [1]
    assert calendar.describe(calendar.places.cards[0].center()).endswith("In Base: day 1")
    document.history.undo()
    assert document.case.tables["Activities"]["Day"][0] == 1


def test_copying_renaming_and_deleting_take_the_offers_along(window, settle):
    state, document = window.editor.state, window.document
    offers = len(document.case.tables["Eligibility"])
    theirs = (document.case.tables["Eligibility"]["Activity"] == "A6").sum()
    for edit, count in (
        (lambda: activity_edits.copy(state, 5), offers + theirs),
        (lambda: activity_edits.rename(state, 5, "<b>=1+1"), offers + theirs),
        (lambda: activity_edits.delete(state, 5), offers),
    ):
        edit()
        settle(document)
        assert len(document.instance.activity) == count
        assert document.result.evaluation.feasible
    assert "A6 copy" in document.instance.activities


def test_a_conflict_rule_is_written_from_pick_lists_with_a_live_count(open_window, qtbot):
    window = open_window(EXAMPLE)
    page = show(window, window.editor.conflicts)
    page.add.trigger()
    for column, name in ("Channel 1", "direct mail"), ("Channel 2", "email"):
        picker = page.sentence.blanks[column]
        picker.fill_menu()
        next(entry for entry in picker.menu().actions() if entry.text() == name).trigger()
    assert "0 conflicts" in page.reach.text()
    page.sentence.blanks["Lag"].selectAll()
    qtbot.keyClicks(page.sentence.blanks["Lag"], "2")
    qtbot.keyClick(page.sentence.blanks["Lag"], Qt.Key.Key_Return)
    assert page.list.entries[-1].title.endswith("by direct mail, no contact by email for 2 days")
    assert "1 conflict among 2 activities" in page.reach.text()


def test_a_limit_is_picked_where_it_stands_and_its_curve_exported(window, qtbot, settle):
    limits = show(window, window.editor.limits).list
    first = limits.entries[0]
    assert (first.title, first.alarming) == ("Maximum sales 3", True)
    assert "13.44 in penalties" in first.detail
    qtbot.wait(1)
    before = limits.geometry()
    limits.setCurrentRow([entry.row for entry in limits.entries].index(1))
    qtbot.wait(1)
    assert limits.geometry() == before and window.editor.limits.sentence.isVisible()

    window.editor.limits.what_if.trigger()
    page = window.workspace.tabs.currentWidget()
    settle(window.document)
    assert page.curve["Profit"].round(3).is_monotonic_increasing
    assert page.curve.set_index("Bound")["Profit"][40] == pytest.approx(2959.56)
    (sheet,) = window.editor.report_extras()(None)
    assert "Budget 2" in sheet.description


def test_rolling_forward_is_one_undo_step(window, settle):
    document = window.document
    window.editor.actions()[1].trigger()
    question = window.findChild(Question)
    question.form.show_values({"Carried out until": "day 4"})
    question.accept()
    settle(document)
    assert len(document.instance.activities) == 4
    assert len(document.case.tables["History"]) > 0
    assert document.result.evaluation.feasible
    document.history.undo()
    settle(document)
    assert document.result.objective == pytest.approx(2959.56)


def test_every_view_copes_with_blank_and_unreadable_rows(window, settle):
    document = window.document
    for table in "Activities", "Constraints", "Conflict rules":
        document.insert_rows(table, [{}])
    document.set_cell("Activities", 0, "Day", "soon")
    settle(document)
    for table, row in ("Activities", 8), ("Constraints", 5), ("Conflict rules", 4):
        document.select(table, [row])
        for page in window.editor.pictures().values():
            assert not show(window, page).grab().isNull()
    assert len(window.editor.calendar.calendar.cards) == 7


def test_reasons_are_given_for_a_customer_and_for_a_missed_target(window, qtbot, settle):
    document, page = window.document, show(window, window.editor.why_not)
    settle(document)
    assert page.stack.currentWidget() is page.totals
    qtbot.keyClicks(page.customer, "1")
    qtbot.keyClick(page.customer, Qt.Key.Key_Return)
    settle(document)
    assert page.note.text().startswith("Gets 1 of 3 offers")

    target = {"Type": "Minimum assignment", "Bound": 5_000}
    rows = document.insert_rows("Constraints", [target])
    settle(document)
    document.solve()
    settle(document)
    document.select("Constraints", rows)
    settle(document)
    heading, *lines = window.editor.panel.summary.text().split("\n\n")[-1].splitlines()
    offers = len(document.instance.activity)
    assert heading == f"It counts {offers:,} offers."
    assert f"Contacted: {len(document.result.plan.offers)}" in lines
    assert sum(int(line.split(": ")[1]) for line in lines) == offers


def test_blanks_in_a_limit_mean_all_and_are_the_default(open_window, settle, qtbot):
    case = planner.load(EXAMPLE)
    cells = {"Type": "Budget", "Bound": 90, "Channels": "email", "Name": "March"}
    limits = pd.concat([case.tables["Constraints"], pd.DataFrame([cells])], ignore_index=True)
    window = open_window(case.with_table("Constraints", limits))
    document, page = window.document, show(window, window.editor.limits)
    assert page.list.entries[-1].title == "March"
    page.add.trigger()
    settle(document)
    for rule in document.instance.constraints[-2:]:
        assert (rule.start, rule.end, rule.products) == (-float("inf"), float("inf"), "")


def test_a_poor_plan_does_not_blame_the_rules_for_a_miss(window, settle):
    document, page = window.document, show(window, window.editor.limits)
    document.insert_rows("Constraints", [{"Type": "Minimum assignment", "Bound": 3}])
    settle(document)
    document.set_plan_tables({"Assignments": document.result.tables["Assignments"][:0]}, "Clear")
    settle(document)
    (added,) = (entry for entry in page.list.entries if entry.row == 5)
    assert added.detail.endswith("solving for longer may get closer")
