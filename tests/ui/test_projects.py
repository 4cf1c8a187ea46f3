"""Importing, scenarios, comparing, saving and recovering in the window."""

import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.problem import Method
from planner_app.core.result import Outcome
from planner_app.files.exporting import export
from planner_app.files.projects.recovery import abandoned_copies
from planner_app.files.user_folder import user_folder
from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.widgets import dialogs
from planner_app.ui.widgets.question import Question
from tests.files.foreign import areas_and_stores
from tests.files.forms import write_files
from tests.files.plans import depots, opened

NAMES = ("007", "=1+1", "1234567890123456789")


@pytest.fixture
def method(monkeypatch):
    """Opens the last sites, once `release` is set. It spares compiling a real method."""
    steered = SimpleNamespace(release=threading.Event(), started=[])

    def run(instance, options, control):
        steered.started.append(sorted(user_files()))
        with control.on_stop(steered.release.set):
            steered.release.wait()
        return Outcome(opened(depots(count=instance.count), *NAMES[-instance.count :]).plan)

    steered.release.set()
    monkeypatch.setattr(Method, "load", lambda *_: SimpleNamespace(run=run))
    yield steered
    steered.release.set()


def user_files():
    return [file.name for file in user_folder().glob("recovery/*/*.json")]


@pytest.fixture
def rest(settle, qtbot):
    def wait(window):
        settle()
        qtbot.waitUntil(lambda: not (window.session and window.session.queue), timeout=240_000)
        for document in window.session.documents if window.session else ():
            settle(document)

    return wait


@pytest.fixture
def two_scenarios(open_window, method, rest):
    window = open_window(depots())
    window.menus.scenarios.copy.trigger()
    rest(window)
    window.document.set_setting("Open", 2)
    window.menus.scenarios.solve_all.trigger()
    rest(window)
    return window


def choose(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_foreign_files_are_imported_corrected_remembered_and_reloaded(open_window, rest, tmp_path):
    folder = write_files(tmp_path / "city", areas_and_stores())
    window = open_window(folder)
    dialog = window.findChild(ImportDialog)
    assert dialog.form.columns["Demand"].currentText() == "POP2020"
    choose(dialog.form.columns["Demand"], "STATE")
    dialog.settings.edited.emit("Open", "2")
    rest(window)
    model = dialog.table.model
    assert 'cell D2: Demand is "Utopia"' in dialog.messages.item(0).text()
    assert model._fault(model.index(0, model.columns.index("Demand")))
    choose(dialog.form.columns["Demand"], "HOMES")
    rest(window)
    dialog.import_button.click()
    rest(window)
    document = window.document
    assert document.instance is not None and document.case.tables["Clients"]["Demand"][0] == 10
    assert planner.load(folder).tables["Clients"]["Demand"][0] == 10

    write_files(folder, areas_and_stores(areas=9))
    document.set_setting("Open", 3)
    window.menus.scenarios.reload.trigger()
    rest(window)
    assert (len(document.case.tables["Clients"]), document.case.settings["Open"]) == (9, 3)
    window.menus.undo.trigger()
    assert len(document.case.tables["Clients"]) == 6


def test_an_ambiguous_value_must_be_decided_in_the_dialog(open_window, rest, tmp_path):
    settings = [["Setting", "Value"], ["Problem", "median"], ["Open", 1]]
    clients = [["Client", "X", "Y", "Demand"], ["A", 0, 0, "1,234"]]
    write_files(tmp_path, {"Settings": settings, "Clients": clients}, ";")
    window = open_window(tmp_path / "clients.csv")
    dialog = window.findChild(ImportDialog)
    assert "ambiguous" in dialog.messages.item(0).text() and not dialog.import_button.isEnabled()
    choose(dialog.settings.boxes["Decimal mark"], "comma")
    rest(window)
    dialog.import_button.click()
    rest(window)
    assert window.document.case.tables["Clients"]["Demand"].tolist() == [1.234]


def test_a_report_opens_with_its_plan_and_edits_outlast_a_switch(open_window, rest, tmp_path):
    export(opened(depots(), "007"), tmp_path / "plan.xlsx", Control())
    window = open_window(tmp_path / "plan.xlsx")
    assert window.document.result.objective == pytest.approx(8.7)
    assert not window.document.out_of_date and not window.session.modified

    window.document.set_plan(opened(depots(), "=1+1", "007").plan, "Add a depot")
    rest(window)
    edited = window.document
    assert window.workspace.scenarios.list.entries[0].note == "breaks a rule"
    window.document.problem_requested.emit("center")
    rest(window)
    assert window.session.documents == [edited, window.document] and window.session.modified
    assert edited.result.method == "by hand" and edited.history.canUndo()


def test_scenarios_are_copied_queued_and_compared(two_scenarios, rest, save_as, tmp_path):
    window, (base, copy) = two_scenarios, two_scenarios.session.documents
    assert [d.result.objective for d in (base, copy)] == [21, 3]
    window.menus.scenarios.compare.trigger()
    rest(window)
    view = window.workspace.comparison
    assert view.inputs.summary.text() == "Settings: Open changed."
    assert view.figures.table.model.draft.frame["Change"][0] == "▼ 18"
    assert copy.compared is base.result
    save_as(tmp_path / "both.xlsx")
    view.export_button.click()
    rest(window)
    assert {"Plan changes", "Map"} <= set(openpyxl.load_workbook(tmp_path / "both.xlsx").sheetnames)

    window.menus.scenarios.next.trigger()
    rest(window)
    assert window.document is base and base.compared is copy.result and copy.compared is None
    assert window.workspace.tabs.currentWidget() is window.workspace.comparison
    window.session.remove(base)
    rest(window)
    assert window.document is copy and window.workspace.comparison is None


def test_a_project_opens_as_it_was_saved(two_scenarios, rest, save_as, tmp_path):
    window = two_scenarios
    window.menus.scenarios.rename.trigger()
    question = window.findChild(Question)
    question.form.show_values({"Name": "Two depots"})
    question.accept()
    window.workspace.solve_panel.limit.show_values({"Time limit": 7})
    window.document.set_cell("Clients", 0, "Demand", 2)
    save_as(tmp_path / "study.planner")
    window.menus.save.trigger()
    rest(window)
    assert not window.isWindowModified() and not user_files()
    window.open_path(tmp_path / "study.planner")
    rest(window)
    base, two = window.session.documents
    assert (window.document, two.name, two.request.time_limit) == (two, "Two depots", 7)
    assert (base.result.objective, base.out_of_date) == (21, False)
    assert (two.result.objective, two.out_of_date) == (6, True)
    assert window.workspace.solve_panel.limit.texts() == {"Time limit": "7"}


def test_stop_ends_the_queue_and_closing_stops_the_search(
    two_scenarios, method, rest, qtbot, monkeypatch
):
    window = two_scenarios
    for end in (window.stop, window.close):
        method.release.clear()
        method.started.clear()
        window.menus.scenarios.solve_all.trigger()
        qtbot.waitUntil(lambda: bool(method.started), timeout=240_000)
        monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: "discard")
        end()
        rest(window)
        assert method.started == [["owner.json", "project.json"]]
    assert not window.isVisible() and not user_files()


def test_a_failed_save_offers_another_name(open_window, rest, monkeypatch, qtbot, tmp_path):
    window, faults = open_window(depots()), []
    (tmp_path / "file").touch()
    targets = [tmp_path / "study.planner", tmp_path / "file" / "study.planner"]
    monkeypatch.setattr(dialogs, "choose_target", lambda *_: targets.pop())
    monkeypatch.setattr(dialogs, "ask_for_another_name", lambda _, text: not faults.append(text))
    window.menus.save.trigger()
    qtbot.waitUntil(lambda: window.session.path is not None, timeout=240_000)
    assert "could not be written" in faults[0] and planner.load(tmp_path / "study.planner")


KILLED_WHILE_SOLVING = """
import time, types
from planner_app.core.problem import Method
from planner_app.core.solving import prepare
from planner_app.problems import problem_named
from planner_app.ui.state.autosave import Autosave
from planner_app.ui.state.document import Document
from planner_app.ui.state.session import Session
from PySide6.QtGui import QGuiApplication
from tests.files.plans import depots

def run(*_):
    print("solving", flush=True)
    time.sleep(600)

Method.load = lambda *_: types.SimpleNamespace(run=run)
application = QGuiApplication([])
session = Session([Document(prepare(problem_named("median"), depots()))], "Depots")
Autosave(session)
session.active.set_cell("Clients", 0, "Demand", 77)
session.active.solve()
application.exec()
"""


def test_work_is_offered_back_after_a_kill_during_a_solve(open_window, rest, monkeypatch):
    command, root = [sys.executable, "-c", KILLED_WHILE_SOLVING], Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=root) as child:
        try:
            assert child.stdout.readline().strip() == b"solving"
        finally:
            child.kill()
    window = open_window()
    for answer in ("later", "yes"):
        monkeypatch.setattr(dialogs, "ask_to_recover", lambda *_, answer=answer: answer)
        window.offer_recovery()
        rest(window)
    assert window.document.case.tables["Clients"]["Demand"][0] == 77
    assert (window.session.title, window.isWindowModified()) == ("Depots", True)
    assert user_files() and abandoned_copies() == []
