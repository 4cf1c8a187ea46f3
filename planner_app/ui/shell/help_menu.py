"""The Help menu. The manual takes the place of the window's page until it is closed.
Over a dialog it has a window of its own."""

import platform
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, qVersion
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QMenu, QStackedWidget, QWidget

from ...core.messages import Message
from ...core.shipped import PACKAGE
from ...files.user_folder import user_folder
from ..widgets import dialogs
from ..widgets.basics import action, column, finish_typing
from .host import Host

if TYPE_CHECKING:
    from ..help.viewer import Viewer

HELP_LINK = "help link"  # the property by which a dialog names its part of the manual


class HelpMenu(QObject):
    """The manual's modules are imported on first use, to keep them out of every start."""

    def __init__(self, window: QMainWindow, host: Host, menu: QMenu) -> None:
        super().__init__(window)
        self._window, self._host = window, host
        self.viewer: Viewer | None = None
        self.context = action(self, "&Help on this page", self._toggle, "F1")
        menu.addAction(self.context)
        menu.addAction(action(self, "&Manual", lambda: self.show("window.md")))
        menu.addAction(action(self, "&Tables and settings", lambda: self.show("tables.md")))
        menu.addAction(action(self, "&Keys", lambda: self.show("window.md#keys")))
        menu.addSeparator()
        menu.addAction(action(self, "Third-party &notices", lambda: self.show("notices.md")))
        menu.addAction(action(self, "&About Planner", self._show_about))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._lend_key)

    @property
    def _pages(self) -> QStackedWidget:
        pages = self._window.centralWidget()
        assert isinstance(pages, QStackedWidget)
        return pages

    @property
    def is_open(self) -> bool:
        return self._pages.currentWidget() is self.viewer

    def show(self, link: str) -> None:
        from ..help.viewer import Viewer

        finish_typing()
        if self.viewer is None:
            self.viewer = Viewer(self.close)
            self._pages.currentChanged.connect(self._give_way)
        if not self.is_open:
            self.viewer.search.clear()
            self._pages.setCurrentIndex(self._pages.addWidget(self.viewer))
        self.viewer.open(link)
        self.viewer.reader.setFocus()

    def close(self) -> None:
        self._host.show_usual_page()

    def _give_way(self) -> None:
        """Left among the pages, the manual would turn up when a case is closed."""
        if self.viewer and not self.is_open and self._pages.indexOf(self.viewer) >= 0:
            self._pages.removeWidget(self.viewer)

    def _lend_key(self, before: QWidget | None, focused: QWidget | None) -> None:
        """A dialog hears none of the window's keys."""
        dialog = focused.window() if focused else None
        if isinstance(dialog, QDialog) and self.context not in dialog.actions():
            dialog.addAction(self.context)

    def _toggle(self) -> None:
        if dialog := QApplication.activeModalWidget():
            self._toggle_over(dialog)
        elif self.is_open:
            self.close()
        else:
            self.show(self._link_in_view())

    def _toggle_over(self, dialog: QWidget) -> None:
        from ..help.viewer import Viewer

        if viewer := dialog.findChild(Viewer):
            holder = viewer.window()
        else:
            holder = QDialog(dialog)
            holder.setWindowTitle("Manual")
            holder.setLayout(column(viewer := Viewer(holder.close)))
            holder.resize(self._window.size() * 0.85)
        if holder.isActiveWindow():
            holder.close()
            dialog.activateWindow()
            return
        holder.show()
        holder.activateWindow()
        viewer.open(dialog.property(HELP_LINK) or self._link_in_view())
        viewer.reader.setFocus()

    def _link_in_view(self) -> str:
        from ..help.manual import page_for

        if workspace := self._host.workspace:
            table, document = workspace.tabs.current_table, workspace.document
            return page_for(document.problem, table, table not in document.inputs.drafts)
        return page_for(None)

    def _show_about(self) -> None:
        from ...core.notices import version

        lines = (
            "Turns the tables of a workbook into an optimised plan, on this computer.",
            f"Python {platform.python_version()} and Qt {qVersion()} on {platform.system()}. "
            "Help > Third-party notices credits the libraries and the map data.",
            f"Program: {PACKAGE}\nRemembered files: {user_folder()}",
        )
        dialogs.report(self._window, f"Planner {version()}", [Message(line) for line in lines])
