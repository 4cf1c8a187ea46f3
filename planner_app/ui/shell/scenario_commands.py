"""The Scenario menu: copying, renaming, deleting, solving all, comparing and reloading."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMainWindow

from ...core.control import Control
from ...core.report import Picture
from ...core.schema import Field, Kind
from ..state.session import Session
from ..widgets import dialogs
from ..widgets.basics import action
from ..widgets.question import Question
from .host import Host
from .rereading import Rereader

_NAME = Field("Name", Kind.TEXT, "For the list of scenarios, and for exported files.")


class ScenarioCommands(QObject):
    def __init__(self, window: QMainWindow, host: Host) -> None:
        super().__init__(window)
        self._window, self._host = window, host
        self.rereader = Rereader(window, host.opener)
        self.copy = action(self, "&Copy this scenario", self._copy, "Ctrl+Shift+D", "copy")
        self.rename = action(self, "Re&name…", self._rename, icon="edit")
        self.delete = action(self, "&Delete…", self._delete, icon="remove")
        self.next = action(self, "Ne&xt scenario", self._activate_next, "Ctrl+PgDown")
        self.solve_all = action(self, "Solve &all", self._solve_all, "Shift+F5", "solve")
        self.compare = action(self, "Com&pare with another", self._compare, "F7", "compare")
        self.compare.setCheckable(True)
        self.reload = action(self, "&Reload from source", self._reload, "Ctrl+R", "reload")
        self.all = [
            self.copy,
            self.rename,
            self.delete,
            self.next,
            self.solve_all,
            self.compare,
            self.reload,
        ]

    @property
    def _session(self) -> Session:
        assert self._host.session is not None
        return self._host.session

    def refresh(self) -> None:
        host, session = self._host, self._host.session
        is_ready = session is not None and not host.opener.job.busy
        for command in self.all:
            command.setEnabled(is_ready)
        if session and is_ready:
            for command in (self.delete, self.next, self.compare):
                command.setEnabled(len(session.documents) > 1)
            self.solve_all.setEnabled(len(session.documents) > 1 and not session.queue)
            active = session.active
            self.reload.setEnabled(bool(active.provenance or active.inputs.table_sources))
        self.compare.setChecked(bool(session and session.compared))

    def _copy(self) -> None:
        self._host.confirm_requests()
        self._session.copy_active()

    def _rename(self) -> None:
        session, document = self._session, self._session.active
        Question(
            self._window,
            "Rename",
            "What sets this scenario apart?",
            [_NAME],
            {_NAME.name: document.name},
            lambda entered: session.rename(document, entered[_NAME.name]),
        )

    def _delete(self) -> None:
        document = self._session.active
        if dialogs.confirm(
            self._window, f"Delete {document.name}?", "This cannot be undone.", "Delete"
        ):
            self._session.remove(document)

    def _activate_next(self) -> None:
        documents = self._session.documents
        self._session.activate(
            documents[(documents.index(self._session.active) + 1) % len(documents)]
        )

    def _solve_all(self) -> None:
        if self._host.confirm_requests():
            self._session.solve_all()

    def _compare(self) -> None:
        session = self._session
        other = next(document for document in session.documents if document is not session.active)
        session.compare_with(None if session.compared else other)
        workspace = self._host.workspace
        if workspace and workspace.comparison:
            workspace.tabs.setCurrentWidget(workspace.comparison)

    def _reload(self) -> None:
        self.rereader.reload(self._session.active)

    def export_comparison(self) -> None:
        from ...files.reports.comparison_report import write_comparison
        from ..panels.comparison import side_of
        from ..widgets.drawing import Drawing, png_bytes

        workspace = self._host.workspace
        view = workspace.comparison if workspace else None
        comparison = view.comparison if view else None
        if not (workspace and view and comparison):
            return
        everyone = [side_of(document) for document in self._session.documents]
        first, second = (side.name for side in comparison.sides)
        images = {}
        for title, picture in list(workspace.tabs.pictures.items())[:1]:
            workspace.tabs.setCurrentWidget(picture)  # a picture draws only when it is seen
            images[title] = Drawing.of(picture).image()
            workspace.tabs.setCurrentWidget(view)

        def write(path: Path, control: Control) -> None:
            about = f"{second}, with what differs from {first}"
            pictures = [Picture(title, png_bytes(image), about) for title, image in images.items()]
            write_comparison(comparison, everyone, path, control, pictures)

        self._host.writing.save_comparison(f"{first} and {second}", write)
