"""A department's own files and rules, worked with mouse and keyboard."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from planner_app.campaigns.conditions import People, write_condition
from planner_app.campaigns.invented_bank import generate_bank
from planner_app.campaigns.rules import NO_RULE
from planner_app.ui.editors.campaigns import activity_edits
from planner_app.ui.editors.campaigns.condition import ComparisonRow, ConditionDialog
from planner_app.ui.editors.campaigns.outline import Outline
from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.panels.headline import verdict_of
from planner_app.ui.widgets import dialogs
from planner_app.ui.widgets.question import Question
from tests.files.foreign import department
from tests.files.forms import write_files

LEFT, KEY = Qt.MouseButton.LeftButton, Qt.Key


def press(parent, text):
    buttons = parent.findChildren(QAbstractButton)
    QTest.mouseClick(next(b for b in buttons if b.isVisible() and b.text().startswith(text)), LEFT)


def pick(box, text):
    wanted = box.findText(text)
    for _ in range(abs(wanted - box.currentIndex())):
        QTest.keyClick(box, KEY.Key_Down if wanted > box.currentIndex() else KEY.Key_Up)
    assert box.currentText() == text


def enter(box, text):
    QTest.keyClick(box, KEY.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(box, text)
    QTest.keyClick(box, KEY.Key_Return)


def tick(lines, start):
    (item,) = lines.findItems(start, Qt.MatchFlag.MatchStartsWith)
    QTest.mouseClick(lines.viewport(), LEFT, pos=lines.visualItemRect(item).center())


def turn_to(window, title):
    tabs = window.workspace.tabs
    place = tabs.tabBar().tabRect(list(tabs.pictures).index(title))
    QTest.mouseClick(tabs.tabBar(), LEFT, pos=place.center())
    return tabs.currentWidget()


def contacts(window):
    return window.document.result.tables["Assignments"]


@pytest.fixture
def solve(settle):
    def solved(window):
        settle(window.document)
        QTest.mouseClick(window.workspace.solve_panel.button, LEFT)
        settle(window.document)

    return solved


@pytest.fixture
def window(open_window, settle, solve, monkeypatch, tmp_path):
    files = sorted(write_files(tmp_path, department()).glob("*.csv"))
    monkeypatch.setattr(dialogs, "choose_files", lambda *_: files)
    window = open_window()
    press(window, "Import files")
    settle()
    press(window.findChild(ImportDialog), "Import")
    settle()
    solve(window)
    return window


def test_four_files_become_lists_that_honour_consent(
    window, settle, solve, save_as, monkeypatch, tmp_path
):
    page = turn_to(window, "Exclusions")
    press(page, "Add exclusion")
    dialog = window.findChild(ConditionDialog)
    test = dialog.rows[0]
    pick(test.column, "SEGMENT")
    assert not dialog.ok.isEnabled()
    QTest.mouseClick(test.values, LEFT)
    tick(test.values.list, "Senior")
    QTest.keyClick(test.values.list, KEY.Key_Return)
    assert dialog.count.text() == "1 of 4 customers"
    press(dialog, "OK")
    assert page.list.entries[-1].scope == "No contact where SEGMENT is Senior"
    settle(window.document)
    export = next(a for a in window.menus.export_menu.actions() if "Contact lists" in a.text())
    questions = []
    monkeypatch.setattr(dialogs, "confirm", lambda _, question, *rest: questions.append(question))
    export.trigger()
    assert questions == ["This plan breaks a hard rule. Export the contact lists all the same?"]
    solve(window)

    def choose():
        options = QApplication.activeModalWidget()
        pick(options.by, "A list for each channel")
        tick(options.columns, "HOUSEHOLD_ID")
        press(options, "Export")

    save_as(tmp_path / "lists")
    QTimer.singleShot(0, choose)
    export.trigger()
    settle()
    lists = {p.stem: pd.read_csv(p, dtype=str) for p in (tmp_path / "lists").iterdir()}
    shown = {n: rows[["Customer", "HOUSEHOLD_ID"]].to_numpy().tolist() for n, rows in lists.items()}
    assert shown == {"contacts_call": [["002", "H1"]], "contacts_email": [["004", "H3"]]}
    assert {"Day", "Group"} <= {*lists["contacts_call"]}

    results = turn_to(window, "Results")
    settle()
    pick(results.by, "SEGMENT")
    settle()
    assert results.frame[["SEGMENT", "Contacts"]].to_numpy().tolist() == [["Mass", 2]]
    assert "DO_NOT_CONTACT  (\N{MINUS SIGN}2)" in [step.title for step in results.funnel.entries]


def test_a_daily_capacity_opens_into_its_days_and_shows_on_the_calendar(window, settle, solve):
    page = turn_to(window, "Limits")
    press(page, "Add limit")
    pick(page.sentence.blanks["Type"], "Make at most")
    enter(page.sentence.blanks["Bound"], "3,000")
    assert page.list.entries[-1].scope == "Make at most 3,000 contacts"
    enter(page.sentence.blanks["Bound"], "1")
    pick(page.sentence.period, "every day")
    solve(window)
    QTest.mouseClick(page.list.viewport(), LEFT, pos=page.list.link_area(2).center())
    settle()
    assert [case.bar[0] for case in page.list.entries[2].cases] == [1] * 4 + [0] * 4
    calls = window.editor.state.loads["call"].values()
    assert sorted(day[:2] for day in calls) == [(0, 1)] * 3 + [(1, 1)] * 2

    enter(page.sentence.blanks["Bound"], "0")
    settle(window.document)
    assert page.list.entries[0].detail == "This hard rule is broken by 4 in 4 of 10 cases"
    window.document.select()
    assert window.editor.panel.title.text() == "What this plan breaks"


def test_a_send_window_takes_its_plan_scores_and_budget_along(window, settle):
    calendar, document = window.editor.calendar.calendar, window.document
    card, day = calendar.places.cards[0], calendar.places.day_width
    assert card.width() == pytest.approx(5 * day)
    before = contacts(window)["Day"].min()

    def drag(start, days):
        end = start + QPoint(round(days * day), 0)
        QTest.mousePress(calendar.viewport(), LEFT, pos=start)
        QTest.mouseMove(calendar.viewport(), end)
        QTest.mouseRelease(calendar.viewport(), LEFT, pos=end)
        settle(document)
        cells = document.case.tables["Activities"].iloc[0]
        return cells["Day"].day, cells["Last day"].day

    assert drag(QPoint(int(card.right()) - 1, int(card.center().y())), -1) == (4, 7)
    assert drag(card.center().toPoint(), 5) == (9, 12)
    assert contacts(window)["Day"].min() > before
    press(window.editor.panel.weekdays, "Sa")
    settle(document)
    assert 5 not in contacts(window)["Day"].dt.day_of_week.tolist()
    activity_edits.rename(window.editor.state, 0, "Platinum")
    activity_edits.copy(window.editor.state, 0)
    settle(document)
    assert document.instance.eligible.tolist() == [3, 4, 3]
    assert document.instance.constraints[0].covers(document.instance.calendar)[0]


def test_rolling_into_a_window_with_new_scores_and_a_control_share(
    window, settle, solve, monkeypatch, tmp_path
):
    document, (_, roll, new_scores) = window.document, window.editor.actions()
    roll.trigger()
    question = window.findChild(Question)
    pick(question.form.boxes["Carried out until"], "8 Jan 2027")
    press(question, "OK")
    settle(document)
    assert len(document.case.tables["History"]) == 4 and document.result.evaluation.feasible

    (path := tmp_path / "tomorrow.csv").write_text("Customer,SAVE\n001,0.5\n002,0.9\n")
    monkeypatch.setattr(dialogs, "choose_file", lambda *_: path)
    new_scores.trigger()
    settle(document)
    solve(window)
    assert document.result.objective == pytest.approx(0.5 * 45 - 0.02)
    assert len(document.case.tables["Exclusions"]) == 2

    box = window.editor.panel.form.boxes["Control share"]
    document.select("Activities", [0])
    for typed, share, shown in ("1", 0.01, "1%"), ("0.25", 0.25, "25%"):
        box.selectAll()
        QTest.keyClicks(box, typed)
        QTest.keyClick(box, KEY.Key_Return)
        settle(document)
        assert (document.instance.control_share[0], box.text()) == (share, shown)
    assert "25% are held out" in window.editor.panel.summary.text()


def test_new_scores_first_record_the_contacts_that_went_out(
    window, settle, qtbot, monkeypatch, tmp_path
):
    document = window.document
    (path := tmp_path / "tomorrow.csv").write_text("Customer,SAVE\n001,0.5\n002,0.9\n")
    monkeypatch.setattr(dialogs, "choose_file", lambda *_: path)
    window.editor.actions()[2].trigger()
    question = window.findChild(Question)
    pick(question.form.boxes["Carried out until"], "8 Jan 2027")
    press(question, "OK")
    qtbot.waitUntil(lambda: len(document.case.tables["Scores"]) == 2, timeout=60_000)
    settle(document)
    assert len(document.case.tables["History"]) == 4

    window.editor.actions()[1].trigger()  # the plan is no longer the one that went out
    assert not any(question.isVisible() for question in window.findChildren(Question))


def test_the_plan_whose_lists_went_out_is_rolled_though_another_is_on_screen(window, settle):
    document, sent = window.document, contacts(window)
    window.editor.exports()[0].prepare()
    document.set_plan_tables({"Assignments": sent.iloc[:0]}, "Contact nobody")
    settle(document)
    window.editor.actions()[1].trigger()
    question = window.findChild(Question)
    pick(question.form.boxes["Carried out until"], "8 Jan 2027")
    assert "exported" in question.form.boxes["Plan that went out"].currentText()
    press(question, "OK")
    settle(document)
    assert len(document.case.tables["History"]) == 4
    assert verdict_of(document)[0].startswith("Rolled forward")


def test_customers_with_an_empty_cell_can_be_chosen(qtbot):
    people = People(pd.DataFrame({"Customer": ["a", "b", "c"], "Email": ["a@x", "", None]}))
    qtbot.addWidget(line := ComparisonRow(people, print))
    line.column.setCurrentText("Email")
    line.values.showPopup()
    assert line.values.list.item(0).text() == "(blank)  (2)"
    QTest.keyClick(line.values.list, KEY.Key_Space)
    assert people.count(write_condition([line.test])) == 2


def test_cards_conflict_exactly_where_some_of_their_days_do(open_document):
    document = open_document(generate_bank(200, 2))
    instance, outline = document.instance, Outline.of(document.case)
    starts, by_slot = instance.first_slot[:-1], instance.conflicts != NO_RULE
    expected = np.logical_or.reduceat(np.logical_or.reduceat(by_slot, starts), starts, axis=1)
    np.fill_diagonal(expected, False)
    assert expected.any() and (expected == (outline.conflicts != NO_RULE)).all()
    for row, rivals in enumerate(expected):
        assert list(outline.conflicts_of(row)) == np.flatnonzero(rivals).tolist()
