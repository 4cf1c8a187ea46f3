"""The middle of the window: the editor's pictures, then the tables that the user has opened."""

from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QTabBar, QTabWidget, QToolButton, QWidget

from ...core.schema import find
from ..editors.base import Editor
from ..state.document import Document
from ..widgets import theme
from ..widgets.basics import literal
from ..widgets.frame_table import FrameTable
from .input_table import InputTable


def plan_tables(document: Document) -> dict[str, pd.DataFrame]:
    """Those of the current result; none for a live plan, whose tables nobody has made."""
    made = vars(document.result).get("tables", {}) if document.result else {}
    return {name: frame for name, frame in made.items() if name not in document.inputs.drafts}


class Tabs(QTabWidget):
    table_shown = Signal(str)  # empty for a picture

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__()
        self.document = document
        self.tables: dict[str, FrameTable] = {}
        self.pictures = editor.pictures()
        for title, picture in self.pictures.items():
            self.addTab(picture, literal(title))
        if not self.pictures:
            self.open_table(document.problem.tables[0].name)
        self.currentChanged.connect(self._follow_tab)
        editor.picture_requested.connect(self.setCurrentWidget)
        document.cell_requested.connect(self._reveal)
        document.result_changed.connect(self._follow_result)
        document.selection_changed.connect(self._follow_selection)

    @property
    def current_table(self) -> str:
        return next((n for n, table in self.tables.items() if table is self.currentWidget()), "")

    def open_table(self, name: str) -> FrameTable:
        if name not in self.tables:
            is_input = name in self.document.inputs.drafts
            table = self.tables[name] = (
                InputTable(self.document, name) if is_input else FrameTable()
            )
            table.rows_selected.connect(self._share_selection)
            table.told.connect(self.document.tell)
            self._follow_result()
        table = self.tables[name]
        if self.indexOf(table) < 0:
            closer = QToolButton()
            closer.setIcon(theme.icon("close"))
            closer.setIconSize(QSize(11, 11))
            closer.setProperty("role", "close")
            closer.setFixedSize(22, 16)
            closer.setAccessibleName(f"Close {name}")
            closer.clicked.connect(partial(self._close, table))
            index = self.addTab(table, literal(name))
            self.tabBar().setTabButton(index, QTabBar.ButtonPosition.RightSide, closer)
        self.setCurrentWidget(table)
        return table

    def close_current(self) -> None:
        if self.current_table:
            self._close(self.currentWidget())

    def _close(self, table: QWidget) -> None:
        if self.count() > 1:
            self.removeTab(self.indexOf(table))

    def _reveal(self, table: str, row: int | None, column: str | None) -> None:
        if table in self.document.inputs.drafts or table in plan_tables(self.document):
            self.open_table(table).go_to(row, column)

    def _follow_tab(self) -> None:
        self._follow_selection()
        self.table_shown.emit(self.current_table)

    def _follow_result(self) -> None:
        frames = plan_tables(self.document)
        for name, table in self.tables.items():
            frame = frames.get(name, table.model.draft.frame[:0])
            if not isinstance(table, InputTable) and frame is not table.model.draft.frame:
                table.model.units = self.document.units
                table.show_frame(frame, find(name, self.document.problem.plan_tables))

    def _follow_selection(self) -> None:
        selection, name = self.document.selection, self.current_table
        if name and selection.by is not self.tables[name]:
            self.tables[name].select_rows(selection.rows if selection.table == name else ())

    def _share_selection(self, rows: np.ndarray) -> None:
        if name := self.current_table:
            self.document.select(name, rows, by=self.tables[name])
