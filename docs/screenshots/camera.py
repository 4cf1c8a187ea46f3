"""Drives the real window for the manual's screenshots.

Run a script from the checkout's root, as in `python -m docs.screenshots.window`.
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from PySide6.QtCore import QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from planner_app.problems import sample_named
from planner_app.ui import preferences, theme
from planner_app.ui.application import prepare_application
from planner_app.ui.document import Document
from planner_app.ui.editors.base import Editor
from planner_app.ui.jobs import end_all_jobs, threads_running
from planner_app.ui.main_window import MainWindow
from planner_app.ui.workspace import Workspace

IMAGES = Path(__file__).resolve().parent.parent / "images"


class Camera:
    """The window, with a sample or file open; with neither, on the start page."""

    def __init__(
        self,
        source: str | Path | None = None,
        dark: bool = False,
        size: tuple[int, int] = (1366, 768),
    ) -> None:
        self._preferences = TemporaryDirectory()
        preferences.keep_in(Path(self._preferences.name))
        prepare_application()
        theme.apply(theme.DARK if dark else theme.LIGHT)
        self.window = MainWindow()
        self.window.resize(*size)
        self.window.show()
        self.window.activateWindow()
        if source:
            self.window.open_path(source if isinstance(source, Path) else sample_named(source).path)
        self.settle()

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
        assert self.window.workspace, "nothing is open"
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
            assert time.monotonic() < deadline, "the window did not come to rest"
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

    def shoot(self, name: str | Path) -> None:
        """To docs/images/NAME.png, or to a path."""
        self.wait(0.2)
        self.window.grab().save(str(name if isinstance(name, Path) else IMAGES / f"{name}.png"))
