"""Fixtures for every test of the window."""

import os
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from planner_app.core.control import Control
from planner_app.core.solving import prepare
from planner_app.files.reading import read_case
from planner_app.problems import all_problems, problem_named
from planner_app.ui.shell import main_window
from planner_app.ui.shell.application import prepare_application
from planner_app.ui.state import preferences
from planner_app.ui.state.document import Document
from planner_app.ui.state.jobs import end_all_jobs, threads_running
from planner_app.ui.widgets import dialogs

PATIENCE = int(
    os.environ.get("PLANNER_TEST_PATIENCE", 240_000)
)  # milliseconds; kernels may be compiling on a busy machine


@pytest.fixture(scope="session")
def application(qapp, tmp_path_factory):
    preferences.keep_in(tmp_path_factory.mktemp("preferences"))
    return prepare_application()


@pytest.fixture(autouse=True)
def tidy(application, qtbot):
    yield
    assert end_all_jobs(PATIENCE / 1000)
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()
    preferences.store().clear()


@pytest.fixture
def settle(qtbot):
    """Waits until nothing runs in the background."""

    def wait(document=None):
        def at_rest():
            shown = QApplication.topLevelWidgets()
            if any(w.building.isActive() for w in shown if isinstance(w, main_window.MainWindow)):
                return False
            return not (threads_running() or (document and (document.checking or document.solving)))

        qtbot.waitUntil(at_rest, timeout=PATIENCE)

    return wait


@pytest.fixture
def open_document():
    """A Document for a Case or a path, with no window."""
    documents = []

    def opened(source):
        case = read_case(source, all_problems(), Control()) if isinstance(source, Path) else source
        documents.append(Document(prepare(problem_named(case.problem), case)))
        return documents[-1]

    yield opened
    for document in documents:
        document.close()
        document.deleteLater()


@pytest.fixture
def save_as(monkeypatch):
    """Gives the answer to the next question for a file name."""
    return lambda path: monkeypatch.setattr(dialogs, "choose_target", lambda *_: path)


@pytest.fixture
def open_window(settle, monkeypatch):
    """The MainWindow for a Case or a path; with neither, on the start page."""
    windows = []
    monkeypatch.setattr(main_window, "warm_up", lambda *_: None)  # compile only what is solved

    def opened(source=None):
        window = main_window.MainWindow()
        windows.append(window)
        window.resize(1366, 700)
        window.show()
        window.activateWindow()
        if isinstance(source, Path):
            window.open_path(source)
        elif source is not None:
            window.opener.open_case(source, "Test")
        settle()
        return window

    yield opened
    for window in windows:
        window.stop()
        window.show_session(None)
        window.close()
        window.deleteLater()
