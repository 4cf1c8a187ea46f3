"""Everything that the window shows of one document."""

from collections.abc import Generator, Iterator
from importlib import import_module
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QPushButton, QScrollArea, QSplitter, QWidget

from ...core.case import SETTINGS
from ...core.problem import Problem
from ...problems import all_problems, editor_module
from ..editors.base import Editor
from ..panels.activity import Activity
from ..panels.comparison import ComparisonView
from ..panels.headline import Headline
from ..panels.navigator import Navigator
from ..panels.solve_panel import SolvePanel
from ..panels.tabs import Tabs, plan_tables
from ..state.document import Document
from ..state.jobs import messages_for
from ..widgets.basics import ElidedLabel, column, frame, row, tooltip


def related_problems(problem: Problem[Any, Any]) -> list[Problem[Any, Any]]:
    """Those that work on the same tables, this one included."""
    return [other for other in all_problems() if editor_module(other) == editor_module(problem)]


def _editor_for(document: Document) -> Generator[None, None, Editor]:
    """An editor that fails leaves the tables and Solve usable."""
    try:
        editor = import_module(editor_module(document.problem)).create_editor(document)
        yield from editor.build()
        return editor
    except Exception as fault:
        document.tell(messages_for(fault))
        return Editor(document)


class Workspace(QSplitter):
    def __init__(self, document: Document, scenarios: QWidget, parent: QWidget) -> None:
        super().__init__(parent, handleWidth=1, childrenCollapsible=False)
        self.setVisible(False)
        self.document, self.scenarios = document, scenarios
        self.comparison: ComparisonView | None = None

    def build(self) -> Iterator[None]:
        """Make the parts, in slices: all at once they would stall the window."""
        document = self.document
        # The first chart and the first form are slow to make, so the editor's come after these.
        self.activity = Activity(document)
        # With no parent yet, it would open as a window if the editor has something to tell.
        self._levels = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self._levels.addWidget(self.activity)
        yield
        self.navigator, self.headline = Navigator(document), Headline(document)
        self.solve_panel = SolvePanel(document)
        yield
        self.editor = yield from _editor_for(document)
        yield
        self.tabs = Tabs(document, self.editor)
        yield
        self.export_button = QPushButton("Export")
        self.export_button.setProperty("role", "menu")
        self.export_button.setMinimumHeight(36)
        for index, make_part in enumerate((self._left, self._middle, self._right)):
            yield
            self.addWidget(make_part())
            self.setStretchFactor(index, int(index == 1))
        for part in (*self.tabs.pictures.values(), self):
            yield
            part.ensurePolished()
        self.setSizes([200, 700, 300])

        self.navigator.table_chosen.connect(self._open_table)
        self.tabs.table_shown.connect(self.navigator.highlight)
        document.cell_requested.connect(self._reveal_setting)
        self.navigator.highlight(self.tabs.current_table)
        self.activity.refresh()

    def _left(self) -> QWidget:
        problem = self.document.problem
        self.title = ElidedLabel(role="heading")
        self.problems = QComboBox(minimumContentsLength=8)
        self.problems.setAccessibleName("Problem")
        self.problems.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.problems.setToolTip("Ask another question of the same tables")
        for index, other in enumerate(related_problems(problem)):
            self.problems.addItem(other.title, other.name)
            self.problems.setItemData(index, tooltip(other.question), Qt.ItemDataRole.ToolTipRole)
        self.problems.setCurrentIndex(self.problems.findData(problem.name))
        self.problems.view().setMinimumWidth(self.problems.view().sizeHintForColumn(0) + 24)
        self.problems.activated.connect(self._choose_problem)
        kind = self.problems if self.problems.count() > 1 else ElidedLabel(problem.title, "muted")
        panel = QWidget()
        panel.setMinimumWidth(170)
        top = column(self.title, kind, margin=(10, 4), spacing=4)
        panel.setLayout(column(top, 4, self.scenarios, self.navigator, margin=(6, 8), spacing=0))
        return panel

    def _middle(self) -> QWidget:
        stage = frame("surface", column(self.headline, self.tabs, spacing=0))
        self.tabs.setMinimumSize(420, 220)
        self._levels.insertWidget(0, stage)
        self._levels.setStretchFactor(0, 1)
        self.activity.height_wanted.connect(self._make_room)
        return self._levels

    def _make_room(self, height: int) -> None:
        self._levels.setSizes([self._levels.height() - height, height])

    def _right(self) -> QWidget:
        layout = column(self.solve_panel, margin=(14, 2), spacing=10)
        if details := self.editor.details():
            layout.addWidget(frame("rule"))
            layout.addWidget(details)
        layout.addStretch()
        content = QWidget()
        content.setLayout(layout)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(content)
        buttons = row(self.export_button, margin=(14, 12))
        buttons.insertWidget(0, self.solve_panel.button, 1)
        panel = QWidget()
        panel.setMinimumWidth(280)
        panel.setLayout(column(buttons, self._scroller, spacing=0))
        return panel

    def show_comparison(self, view: ComparisonView | None) -> None:
        """As a tab after the pictures, or no longer."""
        if self.comparison:
            self.tabs.removeTab(self.tabs.indexOf(self.comparison))
            self.comparison.deleteLater()
        self.comparison = view
        if view:
            self.tabs.insertTab(len(self.tabs.pictures), view, "Comparison")

    def show_tab_of(self, other: "Workspace") -> None:
        """Turn to what another scenario was showing, if this one has it too."""
        table, title = other.tabs.current_table, other.tabs.tabText(other.tabs.currentIndex())
        if table in self.document.inputs.drafts or table in plan_tables(self.document):
            self.tabs.open_table(table)
        for index in range(self.tabs.count()):
            if self.tabs.tabText(index) == title:
                self.tabs.setCurrentIndex(index)

    def focus_next_panel(self) -> None:
        """The way out of a table by keyboard, where Tab moves between cells."""
        stops = [
            self.navigator,
            self.tabs.tabBar(),
            self.solve_panel.button,
            self.activity.messages.view,
        ]
        areas = [self.widget(0), self.tabs, self.widget(2), self.activity]
        focused = self.focusWidget() or self
        here = next((n for n, area in enumerate(areas) if area and area.isAncestorOf(focused)), -1)
        following = stops[here + 1 :] + stops[: here + 1]
        next(stop for stop in following if stop.isVisible()).setFocus()

    def _open_table(self, name: str) -> None:
        self.tabs.open_table(name).setFocus()

    def _reveal_setting(self, table: str, row: int | None, column: str | None) -> None:
        if table == SETTINGS and (box := self.solve_panel.focus_setting(column)):
            self._scroller.ensureWidgetVisible(box)

    def _choose_problem(self) -> None:
        chosen = self.problems.currentData()
        self.problems.setCurrentIndex(self.problems.findData(self.document.problem.name))
        if chosen != self.document.problem.name:
            self.document.problem_requested.emit(chosen)
