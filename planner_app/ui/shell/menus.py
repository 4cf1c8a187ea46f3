"""The window's commands, their menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from ...problems import all_problems
from ..editors.base import ExportChoice
from ..state import preferences
from ..widgets import theme
from ..widgets.basics import action, literal, row, tool_button, tooltip
from .help_menu import HelpMenu
from .host import Host
from .scenario_commands import ScenarioCommands
from .writing import export_choices

if TYPE_CHECKING:
    from .workspace import Workspace

_Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: QMainWindow, host: Host) -> None:
        super().__init__(window)
        self._window, self._host = window, host
        self._histories = QUndoGroup(self)
        self._for_documents: list[QAction] = []
        self._exports: dict[QAction, ExportChoice] = {}
        self.open_file = action(self, "&Open…", host.choose_file, _Key.Open, "open")
        self.open_folder = action(self, "Open a &folder of tables…", host.choose_folder)
        self.import_files = action(self, "&Import files…", host.choose_import, "Ctrl+I")
        self.save = self._command("&Save", lambda _: host.save(), _Key.Save, "save")
        self.save_as = self._command("Save &as…", lambda _: host.save(True), "Ctrl+Shift+S")
        self.save_tables = self._command(
            "Save the tables as a &workbook…",
            lambda space: host.writing.save_tables(space.document),
            "",
        )
        self.scenarios = ScenarioCommands(window, host)
        self.home = self._command(
            "&Close", lambda _: host.show_start_page(), "Ctrl+Shift+W", "home"
        )
        self.solve = self._command("&Solve", lambda space: space.solve_panel.solve(), "F5", "solve")
        self.stop = action(self, "S&top", host.stop, "Esc", "stop")
        self.undo = action(self, "&Undo", self._histories.undo, _Key.Undo, "undo")
        self.redo = action(self, "&Redo", self._histories.redo, "Ctrl+Y", "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        self.show_activity = QAction("&Messages and progress", self, checkable=True, checked=True)
        self.show_activity.setShortcut("Ctrl+J")
        self._for_documents.append(self.show_activity)
        self.export_menu = QMenu("&Export", window)

        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        bar.addMenu("&Edit").addActions([self.undo, self.redo])
        bar.addMenu("&Scenario").addActions(self.scenarios.all)
        self._plan_menu = bar.addMenu("&Plan")
        self._fill_view_menu(bar.addMenu("&View"))
        self.help = HelpMenu(window, host, bar.addMenu("&Help"))
        self.home.setToolTip("Back to the start page")
        self._shortcuts = QWidget()
        buttons = (
            tool_button(does, False) for does in (self.undo, self.redo, self.save, self.home)
        )
        self._shortcuts.setLayout(row(*buttons, spacing=2))
        bar.setCornerWidget(self._shortcuts)
        self._histories.indexChanged.connect(self.refresh)

    def _command(
        self, text: str, does: Callable[["Workspace"], object], keys: str | _Key, icon: str = ""
    ) -> QAction:
        """A command that needs an open document."""
        made = action(
            self, text, lambda: self._host.workspace and does(self._host.workspace), keys, icon
        )
        self._for_documents.append(made)
        return made

    def _fill_file_menu(self, menu: QMenu) -> None:
        window, host = self._window, self._host
        blanks = menu.addMenu("&New")
        menu.addActions([self.open_file, self.open_folder, self.import_files])
        self._recent = menu.addMenu("Open &recent")
        samples = menu.addMenu("Open a sa&mple")
        menu.addSeparator()
        menu.addActions([self.save, self.save_as, self.save_tables])
        menu.addMenu(self.export_menu)
        templates = menu.addMenu("Save a &template")
        menu.addSeparator()
        menu.addActions([self.home, action(self, "&Quit", window.close, "Ctrl+Q")])
        menu.aboutToShow.connect(self._list_recent)
        for problem in all_problems():
            title = literal(problem.title)
            blanks.addAction(action(self, title, partial(host.open_blank, problem)))
            templates.addAction(action(self, title, partial(host.writing.save_template, problem)))
            for sample in problem.samples:
                text = f"{title}: {literal(sample.title)}"
                samples.addAction(action(self, text, partial(host.open_path, sample.path)))

    def _fill_view_menu(self, menu: QMenu) -> None:
        menu.addAction(self.show_activity)
        menu.addAction(
            self._command(
                "&What the plan rests on", lambda s: s.headline.show_account(), "Ctrl+Shift+I"
            )
        )
        menu.addAction(self._command("&Next panel", lambda space: space.focus_next_panel(), "F6"))
        menu.addAction(
            self._command("&Close this table", lambda space: space.tabs.close_current(), "Ctrl+W")
        )
        menu.addSeparator()
        looks = QActionGroup(self)
        for name in theme.LOOKS:
            look = action(looks, name, partial(self._choose_look, name))
            look.setCheckable(True)
            look.setChecked(name == preferences.look())
        menu.addActions(looks.actions())

    def _choose_look(self, name: str) -> None:
        preferences.set_look(name)
        theme.apply(theme.LOOKS[name])

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in preferences.recent():
            self._recent.addAction(literal(str(path)), partial(self._host.open_path, path))
        self._recent.setEnabled(not self._recent.isEmpty())

    def connect_to(self, workspace: "Workspace") -> None:
        """Once for each workspace; `attach` is called each time that it comes to the front."""
        self.show_activity.toggled.connect(workspace.activity.set_wanted)
        workspace.activity.attention_needed.connect(self._open_activity)

    def attach(self, workspace: "Workspace | None") -> None:
        self._plan_menu.clear()
        self._plan_menu.addActions([self.solve, self.stop])
        self.export_menu.clear()
        self._exports = {}
        if workspace:
            self._plan_menu.addSeparator()
            self._plan_menu.addActions(workspace.editor.actions())
            for choice in export_choices(workspace.editor):
                write = partial(self._host.writing.export, workspace.document, choice)
                entry = action(self.export_menu, f"{literal(choice.title)}…", write)
                self._exports[entry] = choice
            self.export_menu.addActions(list(self._exports))
            self.export_menu.actions()[0].setShortcut("Ctrl+E")
            workspace.export_button.setMenu(self.export_menu)
            workspace.activity.set_wanted(self.show_activity.isChecked())
        self._histories.setActiveStack(workspace.document.history if workspace else None)  # type: ignore[arg-type]
        self.refresh()

    def _open_activity(self) -> None:
        self.show_activity.setChecked(True)

    def refresh(self) -> None:
        document, histories = self._host.document, self._histories
        for command in (*self._for_documents, self.export_menu.menuAction()):
            command.setEnabled(document is not None)
        self.scenarios.refresh()
        self._shortcuts.setVisible(document is not None)
        has_plan = document and document.result and document.result.plan is not None
        settled = bool(document and has_plan and not document.solving and not document.checking)
        for entry, choice in self._exports.items():
            entry.setEnabled(settled or not choice.needs_plan)
        self.solve.setEnabled(document is not None and not document.solving)
        self.stop.setEnabled(self._host.is_busy)  # otherwise Esc belongs to the pictures
        for command, verb, possible, what in (
            (self.undo, "Undo", histories.canUndo(), histories.undoText()),
            (self.redo, "Redo", histories.canRedo(), histories.redoText()),
        ):
            command.setEnabled(possible)
            command.setText(f"&{verb} {literal(what[:1].lower() + what[1:])}".strip())
            command.setToolTip(tooltip(f"{verb}: {what}" if what else verb))
