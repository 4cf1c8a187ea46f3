"""Working the real window from a program, as the self-test and the manual's screenshots do."""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from PySide6.QtCore import QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ..editors.base import Editor
from ..state import preferences
from ..state.document import Document
from ..state.jobs import end_all_jobs, threads_running
from ..widgets import theme
from .application import prepare_application
from .main_window import MainWindow
from .workspace import Workspace


class Driver:
    """A window on the start page, with preferences of its own."""

    def __init__(self, look: theme.Colours | None = None) -> None:
        os.environ["PLANNER_COMPILE_AHEAD"] = "no"  # it would outlive the run, and upset timings
        self._preferences = TemporaryDirectory()
        preferences.keep_in(Path(self._preferences.name))
        prepare_application()
        theme.apply(look)
        self.window = MainWindow()
        self.window.show()
        self.window.activateWindow()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *fault: object) -> None:
        self.window.show_session(None)
        self.window.close()
        end_all_jobs(60)
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self._preferences.cleanup()

    @property
    def workspace(self) -> Workspace:
        if not self.window.workspace:
            raise RuntimeError("Nothing is open.")
        return self.window.workspace

    @property
    def document(self) -> Document:
        return self.workspace.document

    @property
    def editor(self) -> Editor:
        return self.workspace.editor

    def wait(self, seconds: float) -> None:
        loop = QEventLoop()
        QTimer.singleShot(int(1000 * seconds), loop.quit)
        loop.exec()

    def settle(self, seconds: float = 600) -> None:
        """Wait until nothing runs in the background."""
        deadline = time.monotonic() + seconds
        self.wait(0.05)
        while threads_running() or self._is_waiting_to_work():
            if time.monotonic() > deadline:
                raise TimeoutError("The window did not come to rest.")
            self.wait(0.05)

    def _is_waiting_to_work(self) -> bool:
        document = self.window.document
        return self.window.building.isActive() or bool(document and document.checking)

    def solve(self, seconds: float | None = None) -> None:
        self.workspace.solve_panel.limit.show_values({"Time limit": seconds})
        self.workspace.solve_panel.solve()
        self.settle()

    def show_tab(self, title: str) -> None:
        """The picture of that title, or else the table."""
        tabs = self.workspace.tabs
        if title in tabs.pictures:
            tabs.setCurrentWidget(tabs.pictures[title])
        else:
            tabs.open_table(title)
        self.settle()
