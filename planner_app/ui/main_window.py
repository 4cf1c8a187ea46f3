"""The window: the start page or one workspace, with the menus and the status bar."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QMimeData, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ..core.control import Control
from ..core.messages import Message
from ..core.problem import Method, Problem
from ..problems import all_problems, problem_named
from . import dialogs, preferences, theme
from .document import Document
from .editors.base import Editor
from .jobs import Job
from .menus import Menus
from .opening import Opener, openable_suffixes
from .slices import Slices
from .start_page import StartPage
from .status_bar import StatusBar
from .widgets.basics import finish_typing
from .writing import Writing

if TYPE_CHECKING:
    from .workspace import Workspace

_USUAL_SIZE = QSize(1366, 820)
_FIRST_PAINT_SECONDS = 0.3


def warm_up(method: Method, control: Control) -> None:
    """Load or compile the method's kernels while the user looks at the data."""
    time.sleep(_FIRST_PAINT_SECONDS)
    control.step("Getting the solver ready (this takes longer the first time)")
    control.detach(method.load)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setWindowIcon(theme.icon("planner"))
        self.workspace: Workspace | None = None
        self.opener, self.writing, self.warming = Opener(self), Writing(self), Job(self)
        self.building = Slices(self)
        self.status = StatusBar(self.stop)
        self.menus = Menus(self)
        self.start_page = StartPage(all_problems(), self.menus.open_file, self.menus.open_folder)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)

        self.start_page.path_chosen.connect(self.open_path)
        self.start_page.sample_chosen.connect(self.opener.open_sample)
        self.start_page.blank_chosen.connect(self.open_blank)
        self.start_page.template_chosen.connect(self.writing.save_template)
        self.opener.opened.connect(self.show_document)
        self.opener.job.failed.connect(self._report_unopened)
        self.opener.job.busy_changed.connect(self._freeze_while_opening)
        self.writing.told.connect(self.tell)
        self.writing.written.connect(self.status.show_written)
        self._watch(self.opener.job)
        self._watch(self.writing.job)
        self.status.watch(self.warming, stoppable=False)
        self.show_document(None)
        geometry = preferences.store().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(_USUAL_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 32)))

    @property
    def document(self) -> Document | None:
        return self.workspace.document if self.workspace else None

    @property
    def editor(self) -> Editor | None:
        return self.workspace.editor if self.workspace else None

    @property
    def is_busy(self) -> bool:
        """Whether Stop has anything to stop."""
        document = self.document
        jobs = [self.opener.job, self.writing.job, *(document.jobs if document else ())]
        return any(job.busy for job in jobs) or bool(document and document.solving)

    def choose_file(self) -> None:
        if path := dialogs.choose_file(self, openable_suffixes()):
            self.open_path(path)

    def choose_folder(self) -> None:
        if path := dialogs.choose_folder(self, "Open a folder of tables"):
            self.open_path(path)

    def open_path(self, path: Path, solve: bool = False) -> None:
        self._leave(partial(self.opener.open_path, path, solve))

    def open_blank(self, problem: Problem[Any, Any]) -> None:
        self._leave(partial(self.opener.open_blank, problem))

    def show_start_page(self) -> None:
        self._leave(partial(self.show_document, None))

    def save(self) -> None:
        if document := self._with_typing_finished():
            self.writing.save_tables(document)

    def stop(self) -> None:
        self.opener.job.cancel()
        self.writing.job.cancel()
        if self.document:
            self.document.stop()

    def tell(self, messages: list[Message]) -> None:
        if self.document:
            self.document.tell(messages)
        elif messages:
            dialogs.report(self, "", messages)

    def show_document(self, document: Document | None, solve: bool = False) -> None:
        """In place of the present one, without asking; None shows the start page."""
        self.building.finish()
        if document:
            self.building.run(self._build(document, solve))
        else:
            self._show(None)

    def _show(self, workspace: "Workspace | None") -> None:
        old, self.workspace = self.workspace, workspace
        if old:
            old.document.close()
            self._pages.removeWidget(old)
            old.deleteLater()
        if workspace:
            self._pages.setCurrentIndex(self._pages.addWidget(workspace))
            workspace.tabs.setFocus()
        else:
            self.start_page.show_recent(preferences.recent())
        self.status.show_written(None)
        self.menus.attach(workspace)
        self._show_title()

    def _build(self, document: Document, solve: bool) -> Iterator[None]:
        from .workspace import Workspace  # with the chart library, which the first page can spare

        workspace = Workspace(document, self._pages)
        try:
            yield from workspace.build()
            yield
        finally:
            if self.workspace:
                self.workspace.setEnabled(True)  # it stays if the new one fails
        workspace.problem_chosen.connect(self._switch_problem)
        self._show(workspace)
        for job in (document.search.job, *document.jobs):
            self._watch(job)
        self.status.watch(document.check_job, stoppable=False)
        document.job_added.connect(self._watch)
        document.state_changed.connect(self._show_title)
        if document.path:
            preferences.add_recent(document.path)
        work = partial(warm_up, document.problem.methods[0])
        self.warming.start(work, lambda _: None)
        if solve:
            workspace.solve_panel.solve()

    def _watch(self, job: Job) -> None:
        self.status.watch(job)
        job.busy_changed.connect(self.menus.refresh)

    def _freeze_while_opening(self, is_opening: bool) -> None:
        """An edit to the document that is about to be replaced would be lost."""
        if self.workspace:
            self.workspace.setDisabled(is_opening or self.building.isActive())

    def _show_title(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.title}[*] – Planner" if document else "Planner[*]")
        self.setWindowModified(bool(document and document.modified))
        if self.workspace:
            self.workspace.title.setText(self.workspace.document.title)

    def _switch_problem(self, name: str) -> None:
        if (document := self._with_typing_finished()) and self._may_drop_plan(document):
            self.opener.open_as(document, problem_named(name))

    def _report_unopened(self, messages: list[Message]) -> None:
        dialogs.report(self, f"{self.opener.title} could not be opened.", messages)

    def _with_typing_finished(self) -> Document | None:
        finish_typing()
        return self.document

    def _may_drop_plan(self, document: Document) -> bool:
        return not document.has_unexported_hand_edits or dialogs.confirm_discard(
            self, "Discard your changes to the plan?", "To keep them, cancel and use Export."
        )

    def _leave(self, then: Callable[[], object]) -> None:
        """Do something that ends the document, once nothing would be lost by it."""
        document = self._with_typing_finished()
        if document and not self._may_drop_plan(document):
            return
        answer = dialogs.ask_to_save(self, document.title) if document and document.modified else ""
        if document and answer == "save":
            self.writing.save_tables(document, then)
        elif answer != "cancel":
            then()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.writing.job.busy and not dialogs.confirm_discard(
            self, "A file is still being written. Discard it?", "Any older file stays as it was."
        ):
            event.ignore()
            return
        if self.workspace:
            self._leave(self._close_for_good)
        event.setAccepted(self.workspace is None)
        if event.isAccepted():
            self.stop()
            preferences.store().setValue("geometry", self.saveGeometry())

    def _close_for_good(self) -> None:
        self.show_document(None)
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_path(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_path(event.mimeData()):
            # Later, since the program it came from hangs while a question is open.
            QTimer.singleShot(0, self, partial(self.open_path, path))


def _dropped_path(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
