"""The window: the start page or a scenario's workspace, with the menus and the status bar."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QMimeData, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ...core.control import Control
from ...core.messages import Message
from ...core.problem import Method, Problem
from ...files.projects.recovery import abandoned_copies
from ...files.reading import openable_suffixes
from ...problems import all_problems, problem_named
from ..editors.base import Editor
from ..state import preferences
from ..state.autosave import Autosave
from ..state.document import Document
from ..state.jobs import Job
from ..state.session import Session
from ..widgets import dialogs, theme
from ..widgets.basics import finish_typing
from .help_menu import HELP_LINK
from .menus import Menus
from .opening import Opener
from .scenario_list import ScenarioList
from .slices import Slices
from .start_page import StartPage
from .status_bar import StatusBar
from .writing import Writing

if TYPE_CHECKING:
    from .workspace import Workspace

_USUAL_SIZE = QSize(1366, 820)
_FIRST_PAINT_SECONDS = 0.3


def warm_up(method: Method, instance: Any, control: Control) -> None:
    """Load or compile the method's kernels while the user looks at the data, then the others."""
    time.sleep(_FIRST_PAINT_SECONDS)
    control.step("Getting the solver ready (this takes longer the first time)")
    control.detach(partial(method.load, instance))
    if not control.stopped:
        from ...core.compiling import compile_in_background
        from ...warming import compile_all

        compile_in_background(compile_all)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setWindowIcon(theme.icon("planner"))
        self.session: Session | None = None
        self.autosave: Autosave | None = None
        self.workspace: Workspace | None = None
        self._workspaces: dict[Document, Workspace] = {}  # each made when it is first shown
        self.opener, self.writing, self.warming = Opener(self), Writing(self), Job(self)
        self.building = Slices(self)
        self.status = StatusBar(self.stop)
        self.menus = Menus(self, self)
        self.start_page = StartPage(
            all_problems(), self.menus.open_file, self.menus.open_folder, self.menus.import_files
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)

        self.start_page.path_chosen.connect(self.open_path)
        self.start_page.sample_chosen.connect(self.opener.open_sample)
        self.start_page.blank_chosen.connect(self.open_blank)
        self.start_page.template_chosen.connect(self.writing.save_template)
        self.opener.opened.connect(self.show_session)
        self.opener.needs_mapping.connect(self._ask_for_mapping)
        self.opener.job.failed.connect(self._report_unopened)
        self.opener.job.busy_changed.connect(self._freeze_while_opening)
        self.writing.told.connect(self.tell)
        self.writing.written.connect(self.status.show_written)
        self._watch(self.opener.job)
        self._watch(self.writing.job)
        self.status.watch(self.warming, stoppable=False)
        self.show_session(None)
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
        documents = self.session.documents if self.session else []
        jobs = [self.opener.job, self.writing.job, *(job for d in documents for job in d.jobs)]
        return any(job.busy for job in jobs) or any(document.solving for document in documents)

    def choose_file(self) -> None:
        if path := dialogs.choose_file(self, openable_suffixes(all_problems())):
            self.open_path(path)

    def choose_folder(self) -> None:
        if path := dialogs.choose_folder(self, "Open a folder of tables"):
            self.open_path(path)

    def choose_import(self) -> None:
        from ...files.importing import IMPORT_SUFFIXES

        if paths := dialogs.choose_files(self, "Import", IMPORT_SUFFIXES):
            self.import_paths(paths)

    def import_paths(self, paths: list[Path]) -> None:
        self._leave(partial(self._ask_for_mapping, paths))

    def offer_recovery(self) -> None:
        """Of the work that a crash has left, until the user takes one back."""
        for copy in abandoned_copies():
            answer = dialogs.ask_to_recover(self, copy.title, copy.stored_at)
            if answer == "yes":
                self._leave(partial(self.opener.recover, copy))
                return
            if answer == "no":
                copy.discard()

    def open_path(self, path: Path, solve: bool = False) -> None:
        self._leave(partial(self.opener.open_path, path, solve))

    def open_blank(self, problem: Problem[Any, Any]) -> None:
        self._leave(partial(self.opener.open_blank, problem))

    def show_start_page(self) -> None:
        self._leave(partial(self.show_session, None))

    def show_usual_page(self) -> None:
        self._pages.setCurrentWidget(self.workspace or self.start_page)

    def save(self, ask_for_name: bool = False, then: Callable[[], object] = lambda: None) -> None:
        self.confirm_requests()
        if self.session:
            self.writing.save_project(self.session, ask_for_name, then)

    def confirm_requests(self) -> bool:
        """Whether every scenario has a sound method and time limit; it then knows them."""
        panels = [workspace.solve_panel for workspace in self._workspaces.values()]
        return not [panel for panel in panels if not panel.confirm_request()]

    def stop(self) -> None:
        self.opener.job.cancel()
        self.writing.job.cancel()
        if self.session:
            self.session.stop()

    def tell(self, messages: list[Message]) -> None:
        if self.document:
            self.document.tell(messages)
        elif messages:
            dialogs.report(self, "", messages)

    def show_session(self, session: Session | None, solve: bool = False) -> None:
        """In place of the present one, without asking; None shows the start page."""
        self.building.finish()
        if session:
            session.setParent(self)
            self.building.run(self._build(session, solve))
        else:
            self._adopt(None)
            self._show(None)

    def _adopt(self, session: Session | None) -> None:
        if self.session and self.autosave:
            self.autosave.end()
            self.session.close()
            self.session.blockSignals(True)
            for document in list(self._workspaces):
                self._drop_workspace(document)
            self.session.deleteLater()
        self.session, self.workspace = session, None
        self.autosave = Autosave(session) if session else None
        self.status.show_written(None)
        if session:
            session.changed.connect(self._show_title)
            session.changed.connect(self.menus.refresh)
            session.activated.connect(self._show_active)
            session.comparison_changed.connect(self._show_comparison)
            session.added.connect(self._watch_document)
            session.removed.connect(self._drop_scenario)
            for document in session.documents:
                self._watch_document(document)

    def _show_active(self) -> None:
        self.building.finish()
        if self.session and self.session.active in self._workspaces:
            self._show(self._workspaces[self.session.active])
        elif self.session:
            self.building.run(self._build(self.session))

    def _show(self, workspace: "Workspace | None") -> None:
        before, self.workspace = self.workspace, workspace
        self.show_usual_page()
        if workspace:
            workspace.tabs.setFocus()
        else:
            self.start_page.show_recent(preferences.recent())
        self.menus.attach(workspace)
        self._show_comparison()
        if before and workspace:
            workspace.show_tab_of(before)
        self._show_title()

    def _build(self, session: Session, solve: bool = False) -> Iterator[None]:
        from .workspace import Workspace  # with the chart library, which the first page can spare

        document = session.active
        workspace = Workspace(document, ScenarioList(session, self.menus.scenarios), self._pages)
        try:
            yield from workspace.build()
            yield
        finally:
            if self.workspace:
                self.workspace.setEnabled(True)  # it stays if the new one fails
        if session is not self.session:
            self._adopt(session)
        self._workspaces[document] = workspace
        self._pages.addWidget(workspace)
        document.problem_requested.connect(self._switch_problem)
        rereader = self.menus.scenarios.rereader
        document.table_file_requested.connect(partial(rereader.choose_table_file, document))
        self.menus.connect_to(workspace)
        self._show(workspace)
        self.warming.start(
            partial(warm_up, document.problem.methods[0], document.instance), lambda _: None
        )
        if solve:
            workspace.solve_panel.solve()

    def _drop_workspace(self, document: Document) -> None:
        if workspace := self._workspaces.pop(document, None):
            self._pages.removeWidget(workspace)
            workspace.deleteLater()

    def _drop_scenario(self, document: Document) -> None:
        if document is self.document:
            self.building.finish()  # of the workspace that takes its place
        self._drop_workspace(document)
        document.deleteLater()

    def _show_comparison(self) -> None:
        session = self.session
        for document, workspace in self._workspaces.items() if session else ():
            if not (session and session.compared):
                workspace.show_comparison(None)
            elif workspace is self.workspace and workspace.comparison is None:
                from ..panels.comparison import ComparisonView

                view = ComparisonView(session, document)
                view.export_requested.connect(self.menus.scenarios.export_comparison)
                workspace.show_comparison(view)

    def _ask_for_mapping(self, paths: list[Path]) -> None:
        from ..importing.dialog import ImportDialog

        dialog = ImportDialog(paths, self)
        dialog.setProperty(HELP_LINK, "files.md#files-in-your-own-layout")
        dialog.chosen.connect(self.opener.open_import)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _watch_document(self, document: Document) -> None:
        for job in (document.search.job, *document.jobs):
            self._watch(job)
        self.status.watch(document.check_job, stoppable=False)
        document.job_added.connect(self._watch)

    def _watch(self, job: Job) -> None:
        self.status.watch(job)
        job.busy_changed.connect(self.menus.refresh)

    def _freeze_while_opening(self, is_opening: bool) -> None:
        """An edit to the document that is about to be replaced would be lost."""
        if self.workspace:
            self.workspace.setDisabled(is_opening or self.building.isActive())

    def _show_title(self) -> None:
        session = self.session
        self.setWindowTitle(f"{session.title}[*] – Planner" if session else "Planner[*]")
        self.setWindowModified(bool(session and session.modified))
        if session and self.workspace:
            self.workspace.title.setText(session.title)

    def _switch_problem(self, name: str) -> None:
        self.confirm_requests()
        if self.session:
            self.opener.open_as(self.session, problem_named(name))

    def _report_unopened(self, messages: list[Message]) -> None:
        dialogs.report(self, f"{self.opener.title} could not be opened.", messages)

    def _leave(self, then: Callable[[], object]) -> None:
        """Do something that ends the session, once nothing would be lost by it."""
        finish_typing()
        session = self.session
        answer = dialogs.ask_to_save(self, session.title) if session and session.modified else ""
        if answer == "save":
            self.save(then=then)
        elif answer != "cancel":
            then()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.writing.job.busy and not dialogs.confirm(
            self, "A file is still being written.", "Any older file stays as it was.", "Quit anyway"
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
        self.show_session(None)
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_paths(event.mimeData()):
            one, several = partial(self.open_path, paths[0]), partial(self.import_paths, paths)
            # Later, since the program it came from hangs while a question is open.
            QTimer.singleShot(0, self, one if len(paths) == 1 else several)


def _dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
