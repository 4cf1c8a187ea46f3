"""The account of a plan in the window, its cures, and reading files again."""

import openpyxl
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import planner_app as planner
from planner_app.ui.panels.account import AccountDialog
from planner_app.ui.widgets import dialogs

CLIENTS = "Client,X,Y,Orders\nA,0,0,1\nB,300,0,10\nC,400,0,1\n"


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "case").mkdir()
    (folder / "settings.csv").write_text("Setting,Value\nProblem,median\nOpen,1\n")
    (folder / "clients.csv").write_text(CLIENTS)
    return folder


def click(window, words):
    lines = window.workspace.activity.messages.view.groups[""]
    next(does for line in lines for label, does in line.offers if label.startswith(words))()


def solved(window, settle):
    window.menus.solve.trigger()
    settle(window.document)
    return window.workspace.headline.verdict.text()


def test_a_warning_takes_the_tick_away_until_it_is_cured(open_window, settle, folder):
    window = open_window(folder)
    verdict = solved(window, settle)
    assert "1 warning" in verdict and "✓" not in verdict
    click(window, "Use Orders as Demand")
    settle(window.document)
    assert solved(window, settle).startswith("✓ Proven")
    assert window.document.case.tables["Clients"]["Demand"].tolist() == [1, 10, 1]
    window.menus.undo.trigger()
    settle(window.document)
    assert len(window.document.caveats) == 1


def test_an_accepted_warning_stays_in_the_account_and_the_files(
    open_window, settle, folder, save_as, tmp_path
):
    window = open_window(folder)
    solved(window, settle)
    click(window, "Accept")
    assert window.workspace.headline.verdict.text().startswith("✓ Proven")
    assert not window.document.messages
    window.workspace.headline.account.click()
    assert '"Orders" is not used' in window.findChild(AccountDialog).view.toPlainText()

    save_as(tmp_path / "plan.xlsx")
    window.menus.export_menu.actions()[0].trigger()
    settle()
    summary = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]
    lines = [str(row[0].value) for row in summary]
    assert "Proven to be the best possible." in lines and lines[0].endswith("Base")
    assert any("Orders" in line and "Accepted" in line for line in lines)
    save_as(tmp_path / "work.planner")
    window.menus.save.trigger()
    settle()
    assert not planner.solve(planner.load(tmp_path / "work.planner")).caveats


@pytest.mark.parametrize(("answer", "names"), [("keep", "ZBC"), ("replace", "ABCD")])
def test_reloading_spares_what_was_made_in_the_window(
    open_window, settle, folder, monkeypatch, answer, names
):
    asked = []
    monkeypatch.setattr(dialogs, "ask_about_edits", lambda _, what: asked.append(what) or answer)
    window = open_window(folder)
    document = window.document
    document.insert_rows("Sites", [{"Site": "Made here", "X": 1, "Y": 1}])
    window.menus.scenarios.reload.trigger()
    settle(document)
    assert not asked
    document.set_cell("Clients", 0, "Client", "Z")
    (folder / "clients.csv").write_text(CLIENTS + "D,1,1,1\n")
    window.menus.scenarios.reload.trigger()
    settle(document)
    assert asked == ["Clients"]
    assert "".join(document.case.tables["Clients"]["Client"]) == names
    assert document.case.tables["Sites"]["Site"].tolist() == ["Made here"]


def test_one_table_is_replaced_or_added_to_from_a_file(
    open_window, settle, folder, monkeypatch, tmp_path
):
    window = open_window(folder)
    document = window.document

    def read(name, text, adding):
        (tmp_path / name).write_text(text)
        monkeypatch.setattr(dialogs, "choose_file", lambda *_: tmp_path / name)
        document.table_file_requested.emit("Clients", adding)
        settle(document)
        return document.case.tables["Clients"]

    assert len(read("june.csv", "Client,X,Y,Demand\nP,0,0,2\nQ,500,0,3\n", False)) == 2
    assert not document.messages[1:] and document.case.settings["Open"] == 1
    window.menus.scenarios.reload.trigger()
    settle(document)
    clients = read("more.csv", "Demand,Client,X,Y\n4,R,900,0\n", True)
    assert dict(zip(clients["Client"], clients["Demand"], strict=True)) == {"P": 2, "Q": 3, "R": 4}
    window.menus.undo.trigger()
    assert len(document.case.tables["Clients"]) == 2


def test_a_paste_lands_where_ctrl_home_went_and_numbers_are_typed_as_shown(
    open_window, settle, qtbot
):
    clients = pd.DataFrame({"Client": list("ABCDEFGH"), "X": range(0, 800, 100), "Y": 0})
    window = open_window(planner.Case("median", {"Clients": clients}, {"Open": 1}))
    table = window.workspace.tabs.open_table("Clients")
    table.go_to(6, "X")
    qtbot.keyClick(table.view, Qt.Key.Key_Home, Qt.KeyboardModifier.ControlModifier)
    QApplication.clipboard().setText("Z\t5")
    table.paste()
    table.model.setData(table.model.index(1, table.model.columns.index("X")), "3,000")
    settle(window.document)
    edited = window.document.case.tables["Clients"]
    assert "".join(edited["Client"]) == "ZBCDEFGH"
    assert edited["X"].tolist()[:2] == [5, 3000]
