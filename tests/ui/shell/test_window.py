import shutil

import openpyxl
import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtWidgets import QMessageBox, QPushButton

import planner_app as planner
from planner_app.core.control import Control
from planner_app.problems import all_problems, problem_named, sample_named
from planner_app.ui.editors.base import Editor
from planner_app.ui.editors.pictures import picture_exports
from planner_app.ui.panels.tabs import Tabs
from planner_app.ui.state import preferences
from planner_app.ui.widgets import dialogs
from planner_app.ui.widgets.drawing import Drawing


@pytest.fixture
def workbook(tmp_path):
    return shutil.copy(sample_named("campaigns-small").path, tmp_path / "spring.xlsx")


def type_into(window, table, row, column, text):
    model = window.workspace.tabs.open_table(table).model
    model.setData(model.index(row, model.columns.index(column)), text)


def budget_row(document):
    return document.case.tables["Constraints"]["Type"].tolist().index("Budget")


def test_open_edit_solve_stop_solve_export_and_read_back(
    open_window, workbook, settle, save_as, qtbot, tmp_path
):
    window = open_window(workbook)
    document, solve = window.document, window.workspace.solve_panel.button
    type_into(window, "Constraints", budget_row(document), "Bound", "20")
    settle(document)
    qtbot.mouseClick(solve, Qt.MouseButton.LeftButton)
    assert solve.text() == "Stop"
    qtbot.mouseClick(solve, Qt.MouseButton.LeftButton)
    settle(document)
    assert solve.text() == "Solve"
    qtbot.mouseClick(solve, Qt.MouseButton.LeftButton)
    settle(document)
    assert document.result.status == "optimal" and document.result.objective < 2959.56

    save_as(tmp_path / "calendar.png")
    next(entry for entry in window.menus.export_menu.actions() if "PNG" in entry.text()).trigger()
    settle(document)
    assert (tmp_path / "calendar.png").exists() and document.exported is None

    save_as(tmp_path / "plan.xlsx")
    window.menus.export_menu.actions()[0].trigger()
    settle(document)
    exported = pd.read_excel(tmp_path / "plan.xlsx", "Assignments", dtype=str, engine="openpyxl")
    assert document.result.case.tables["Constraints"]["Bound"][budget_row(document)] == 20
    evaluation = planner.evaluate(document.case, {"Assignments": exported})
    assert evaluation.feasible and evaluation.objective == pytest.approx(document.result.objective)
    assert "plan.xlsx" in window.status.text.text()
    assert window.workspace.tabs.open_table("Assignments").model.rowCount() == len(exported)


def test_a_faulty_cell_and_a_bad_time_limit_are_pointed_out(open_window, workbook, settle):
    book = openpyxl.load_workbook(workbook)
    book["Eligibility"]["D5"] = 7
    book.save(workbook)
    window = open_window(workbook)
    messages = window.workspace.activity.messages.view
    assert "cell D5" in messages.toPlainText()
    assert [entry.name for entry in window.workspace.navigator.entries if entry.errors] == [
        "Eligibility"
    ]
    messages.anchorClicked.emit(QUrl("0"))
    table = window.workspace.tabs.currentWidget()
    cell = table.view.currentIndex()
    assert (table.name, cell.row(), cell.column()) == ("Eligibility", 3, 3)
    table.model.setData(cell, "0.5")
    settle(window.document)
    assert window.document.instance is not None

    window.workspace.solve_panel.limit.show_values({"Time limit": "soon"})
    window.menus.solve.trigger()
    assert not window.document.solving and "soon" in window.document.messages[0].text


def test_closing_asks_about_edits_and_can_save_them(
    open_window, workbook, settle, save_as, monkeypatch, tmp_path
):
    window = open_window(workbook)
    row = budget_row(window.document)
    type_into(window, "Constraints", row, "Bound", "33")
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: "cancel")
    assert not window.close() and window.isWindowModified()

    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: "save")
    monkeypatch.setattr(dialogs, "ask_for_another_name", lambda *_: False)
    save_as(workbook / "impossible.planner")
    window.close()
    settle()
    assert window.isVisible() and "could not be written" in window.document.messages[0].text

    save_as(tmp_path / "edited.planner")
    window.close()
    settle()
    assert not window.isVisible()
    assert planner.load(tmp_path / "edited.planner").tables["Constraints"]["Bound"][row] == 33


def test_a_dropped_file_opens_and_outlasts_an_unreadable_one(
    open_window, workbook, qtbot, settle, tmp_path
):
    window, data = open_window(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(workbook))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    qtbot.waitUntil(lambda: window.document is not None, timeout=60_000)
    (tmp_path / "junk.xlsx").write_text("junk")
    window.open_path(tmp_path / "junk.xlsx")
    settle()
    box = window.findChild(QMessageBox)
    assert "junk could not be opened" in box.text()
    box.accept()
    assert window.document.title == "spring" and window.workspace.isEnabled()

    window.show_start_page()
    assert preferences.recent() == [workbook]
    assert "spring.xlsx" in [link.text() for link in window.start_page.findChildren(QPushButton)]


def test_every_problem_starts_blank_with_a_hint_and_no_error(open_window, settle, qtbot):
    window = open_window()
    for problem in all_problems():
        window.start_page.blank_chosen.emit(problem)
        settle()
        document, workspace, first = window.document, window.workspace, problem.tables[0].name
        assert document.problem is problem and not document.messages
        assert f"Begin with the {first} table" in workspace.headline.verdict.text()
        assert window.isActiveWindow(), "a part was shown as a window before it had a parent"
    window.menus.solve.trigger()
    assert workspace.tabs.current_table == first and "nothing to solve" in str(document.messages[0])
    qtbot.waitUntil(lambda: workspace.activity.height() < 80)
    document.insert_rows(first, [{}])
    settle(document)
    assert document.errors and "Mend" in workspace.headline.verdict.text()


def test_switching_the_problem_loses_nothing(open_window, settle):
    def switch(name):
        window.document.problem_requested.emit(name)
        settle()
        assert window.document.problem.name == name
        return [document.name for document in window.session.documents]

    clients = pd.DataFrame({"Client": ["a", "b"], "X": [0, 1], "Y": [0, 0]})
    window = open_window(planner.Case("median", {"Clients": clients}, {"Open": 1}))
    assert switch("coverage") == ["Base"] and not window.session.modified
    edited = window.document
    edited.set_cell("Clients", 1, "X", 9)
    edited.set_setting("Radius", 4)
    assert switch("median") == ["Base", problem_named("median").title]
    assert switch("coverage") == ["Base", problem_named("coverage").title]
    assert window.document.case.tables["Clients"]["X"].tolist() == [0, 9]
    assert window.document.case.settings["Radius"] == 4 and window.document.instance is not None
    assert edited.history.count() == 2 and window.session.modified
    switch("center")
    window.document.set_setting("Open", "1; 2")
    switch("median")
    assert window.document.case.settings["Open"] == 2 and not window.document.errors


def test_selection_is_shared_both_ways(packing, qtbot):
    qtbot.addWidget(tabs := Tabs(packing, editor := Editor(packing)))
    table = tabs.open_table("Items")
    packing.select("Items", [1, 3], by=editor)
    assert table.selected_rows().tolist() == [1, 3]
    assert packing.selection.by is editor
    table.view.selectRow(2)
    assert packing.selection.rows.tolist() == [2]


def test_pictures_export_as_png_and_pdf(qtbot, tmp_path):
    widget = QPushButton("Picture")
    widget.resize(200, 100)
    for choice in picture_exports("Map", lambda: Drawing.of(widget)):
        choice.prepare()(tmp_path / f"map{choice.suffix}", Control())
    assert QImage(tmp_path / "map.png").width() == 400
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
