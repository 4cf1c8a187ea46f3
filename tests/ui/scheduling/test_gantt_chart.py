from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner_app.scheduling.working_time import Calendar
from planner_app.ui.widgets.gantt.axis import week_starts
from planner_app.ui.widgets.question import Question
from tests.scheduling.projects import project
from tests.ui.scheduling.gestures import LEFT, bar, column_of, drag, show, type_in

MARCH = {"Start date": "2027-03-01"}  # a Monday
WORKS = [
    ("Dig", 5, "", {"Resources": "Ann"}),
    ("Pour", 5, "Dig", {"Resources": "Bob", "May pause": "yes"}),
    ("Fence", 2, "", {"Resources": "Cem"}),
]


@pytest.fixture
def solved(open_window, settle):
    def opened(activities):
        window = open_window(project(activities, settings=MARCH))
        window.document.solve()
        settle(window.document)
        return window, window.document, show(window, window.editor.gantt_page)

    return opened


def cells(gantt, title):
    column = next(column for column in gantt.chart.columns if column.title == title)
    return [column.shown(row.activity) for row in gantt.chart.rows]


def cell(gantt, row, title):
    titles = [placed.column.title for placed in gantt.page().columns]
    return gantt.page().cell(row, titles.index(title)).center().toPoint()


def at(gantt, row, time):
    return QPoint(round(gantt.page().x(time)), round(gantt.page().y(row + 0.5)))


def answer(window, values):
    question = next(q for q in window.findChildren(Question) if q.isVisible())
    for name, value in values.items():
        question.form.show_values({name: value})
    question.accept()
    assert question.fault.text() == ""
    window.activateWindow()


def test_a_milestone_held_to_a_monday_shows_on_it(solved, settle):
    held = ("Open", 0, "Work", {"Earliest start": "2027-03-08"})
    window, document, page = solved([("Work", 5, ""), ("Done", 0, "Work"), held])
    gantt = page.gantt
    assert cells(gantt, "Start") == ["1 Mar", "5 Mar", "8 Mar"]
    assert document.fact == ("Finish", "Mon 8 Mar 2027")
    friday, monday = (gantt.page().bar(*gantt.chart.bar_of(i)).center().x() for i in (1, 2))
    assert friday < gantt.page().x(5) < monday
    for row, day in ((1, "Fri 5 Mar"), (2, "Mon 8 Mar")):
        window.editor.project.select(row)
        window.editor.project.toggle_pin()
        settle(document)
        assert day in window.editor.panel.facts.text()
        assert gantt.chart.milestone_days[row] == day


def test_the_table_beside_the_bars_is_typed_into(solved, settle):
    _, document, page = solved(WORKS)
    gantt = page.gantt

    def enter(row, title, text):
        QTest.mouseDClick(gantt.viewport(), LEFT, pos=cell(gantt, row, title))
        type_in(text)
        settle(document)

    def shown():
        return [title for title, choice in page.columns.items() if choice.isChecked()]

    assert (len(gantt.page().columns), shown()) == (1, [])
    QTest.mouseClick(page.more, LEFT)
    assert shown() == ["Duration", "Start", "Finish", "People"]
    enter(2, "Start", "4 Mar")
    assert column_of(document, "Activities", "Earliest start") == ["", "", "2027-03-04"]
    enter(2, "Start", "2027-03-02")
    enter(2, "Finish", "8 Mar")
    assert (document.plan.start[2], cells(gantt, "Duration")[2]) == (1, "5")
    enter(1, "Start", "soon")
    assert 'Start is "soon"' in gantt.notice.text()
    enter(1, "Start", "2 Mar")
    assert "Pour was not moved" in gantt.notice.text()
    enter(1, "Duration", "2 wks")
    enter(1, "People", "Bob[50%], Ann")
    assert cells(gantt, "Finish")[1] == "19 Mar"
    assert cells(gantt, "People")[1] == "Ann, Bob[50%]"
    page.columns["Done"].trigger()
    enter(0, "Done", "100")
    enter(1, "Done", "40%")
    assert document.instance.progress.remaining.tolist() == [0, 6, 5]
    assert gantt.chart.done_until[:2].tolist() == [5, 9]
    enter(1, "Finish", "22 Mar")
    assert document.instance.progress.remaining[1] == 7
    enter(2, "Duration", "long")
    assert 'Duration is "long"' in gantt.notice.text()
    enter(2, "Duration", "3,000")
    assert document.instance.duration[2] == 3000


def test_phases_are_made_folded_and_removed(solved, settle):
    window, document, page = solved(WORKS)
    gantt = page.gantt
    QTest.mouseClick(gantt.viewport(), LEFT, pos=cell(gantt, 0, "Activity"))
    shift = Qt.KeyboardModifier.ShiftModifier
    QTest.mouseClick(gantt.viewport(), LEFT, shift, cell(gantt, 1, "Activity"))
    page.commands.new_phase.trigger()
    settle(document)
    assert [row.depth for row in gantt.chart.rows] == [0, 1, 1, 0]
    assert cells(gantt, "Duration")[0] == "10"
    QTest.mouseClick(gantt.viewport(), LEFT, pos=QPoint(16, cell(gantt, 0, "Activity").y()))
    assert [row.label for row in gantt.chart.rows] == ["Phase 1", "Fence"]
    drag(gantt, bar(gantt, 3), bar(gantt, 3) + QPoint(round(2 * gantt.page().scale), 0))
    settle(document)
    assert document.plan.start[3] == 2
    drag(gantt, bar(gantt, 0), bar(gantt, 0) + QPoint(80, 0))
    settle(document)
    assert "A phase follows its activities" in gantt.notice.text()
    document.select("Activities", [2])
    assert len(gantt.chart.rows) == 4
    QTest.keyClick(gantt, Qt.Key.Key_Left, shift | Qt.KeyboardModifier.AltModifier)
    settle(document)
    assert document.instance.phases.parent.tolist() == [-1, 0, -1, -1]
    window.editor.project.activities.remove(0)
    settle(document)
    assert document.instance.phases.parent.tolist() == [-1, -1, -1]


def test_a_replan_after_drawn_leave_shows_what_slipped(solved, settle):
    window, document, page = solved(WORKS)
    gantt = page.gantt
    window.editor.project.move(2, 6, 0)
    settle(document)
    page.group_by("unit")
    drag(gantt, at(gantt, 0, 8.5), at(gantt, 0, 7.2))
    settle(document)
    assert column_of(document, "Absences", "From") == ["2027-03-10"]
    assert column_of(document, "Absences", "To") == ["2027-03-11"]
    gantt.customContextMenuRequested.emit(at(gantt, 0, 8))
    menu = QApplication.activePopupWidget()
    next(entry for entry in menu.actions() if entry.text() == "Remove this absence").trigger()
    menu.close()
    page.commands.absence.trigger()
    answer(window, {"Who": "Bob", "From": "2027-03-10", "To": "2027-03-11"})
    settle(document)
    assert column_of(document, "Absences", "Resource") == ["Bob"]

    page.group_by("activity")
    page.commands.replan.trigger()
    answer(window, {"Status date": "2027-03-09"})
    settle(document)
    assert cells(gantt, "Done") == ["100%", "20%", ""]
    assert cells(gantt, "Slip") == ["0", "+2", "0"]
    titles = [placed.column.title for placed in gantt.page().columns]
    assert titles == ["Activity", "Start", "Finish", "Done", "Slip"]
    assert (gantt.chart.pauses, gantt.chart.dates["Status date"]) == ({1: [(7, 9)]}, 6)
    assert document.fact == ("Finish", "Tue 16 Mar 2027")
    drag(gantt, bar(gantt, 2), bar(gantt, 2) + QPoint(round(gantt.page().scale), 0))
    settle(document)
    assert cells(gantt, "Slip")[2] == "+1"
    for grouping in ("site", "unit"):
        page.group_by(grouping)
        assert sorted(gantt.chart.bars.activity) == [0, 1, 2]
        assert not page.grab().isNull()
    document.history.undo()
    document.history.undo()
    settle(document)
    assert not document.instance.progress.is_live
    assert np.isnan(document.instance.baseline_finish).all()


def test_unfinished_work_in_the_past_is_pointed_out(open_window, settle):
    begun = [("Dig", 5, "", {"Actual start": "2020-03-02"})]
    window = open_window(project(begun, settings={"Start date": "2020-03-02"}))
    window.document.solve()
    settle(window.document)
    page = show(window, window.editor.gantt_page)
    assert page.overdue.isVisible()
    QTest.mouseClick(page.overdue, LEFT)
    answer(window, {})
    settle(window.document)
    assert not page.overdue.isVisible()


def test_public_holidays_are_filled_in_by_country(open_window, settle):
    window = open_window(project(WORKS, settings=MARCH))
    window.editor.gantt_page.commands.holidays.trigger()
    settle(window.document)
    answer(window, {"Country": "Germany", "Region": "Bayern", "Until": "2027-05-31"})
    settle(window.document)
    assert column_of(window.document, "Holidays", "Date")[::5] == ["2027-03-26", "2027-05-27"]


def test_weeks_are_marked_where_days_differ_in_length():
    short_friday = (((8, 16),),) * 4 + (((8, 12),),) * 3
    calendar = Calendar(date(2027, 3, 1), shifts=short_friday)
    assert week_starts(calendar, 0, 10, 30) == [0, 4.5, 9]
