"""One of a document's tables, open for editing."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QMenu,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolButton,
    QWidget,
)

from ...core import values
from ...core.messages import Message
from ...core.schema import Kind, find
from ...core.text import counted, listed
from ..state.document import Document
from ..state.drafts import DeleteRows, Draft, Edit, InsertRows, SetCells
from ..widgets import clipboard, theme
from ..widgets.basics import EmptyState, button, column, tool_button, tooltip
from ..widgets.form import choices_of
from ..widgets.frame_table import FrameTable
from ..widgets.table_model import Index
from ..widgets.tools import local_action

_MOST_PICKS = 2_000
_MOST_RENUMBERED = 2_000_000


class InputTable(FrameTable):
    def __init__(self, document: Document, name: str) -> None:
        super().__init__(editable=True)
        self.document, self.name = document, name
        self._folded_for: Draft | None = None
        self._spare: list[str] = []
        self.view.setItemDelegate(_CellEditors(self))
        self.view.setTabKeyNavigation(True)
        self.view.installEventFilter(self)
        local_action(self.view, "Paste", self.paste, QKeySequence.StandardKey.Paste)
        local_action(self.view, "Clear cells", self.clear_cells, QKeySequence.StandardKey.Delete)
        add = local_action(self.view, "Add row", self.add_row, "Insert", "add")
        add.setShortcuts([QKeySequence("Insert"), QKeySequence("Ctrl+Shift+A")])
        self._delete = local_action(self.view, "Delete rows", self.delete_rows, "Ctrl+-", "remove")
        self.bar.addWidget(tool_button(add))
        self.bar.addWidget(tool_button(self._delete))
        self.bar.addWidget(self._file_button())
        self._all_columns = local_action(self.view, "More columns", self._show_state, icon="right")
        self._all_columns.setCheckable(True)
        self._unfold = tool_button(self._all_columns)
        self.bar.addWidget(self._unfold)
        self._empty = EmptyState(
            f"{name} has no rows yet",
            f"{document.inputs.drafts[name].table.help}\nAdd a row, or copy cells in Excel and "
            "paste them here, with or without their headings.",
            button("Add row", self.add_row, "primary"),
            button("Paste", self.paste),
            button("Read a file…", partial(document.table_file_requested.emit, name, False)),
        )
        self.view.viewport().setLayout(column(self._empty))

        self.view.itemDelegate().closeEditor.connect(self._move_down)
        self.model.entered.connect(self._enter)
        self.view.selectionModel().selectionChanged.connect(self._show_state)
        document.table_changed.connect(self._follow_edit)
        document.checked.connect(self._follow_check)
        document.messages_changed.connect(self._mark_faults)
        self.model.origin = document.case.origins.get(name)
        self.show_draft(document.inputs.drafts[name])
        self._mark_faults()

    def _file_button(self) -> QToolButton:
        chooser = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        chooser.setIcon(theme.icon("open"))
        chooser.setText("From a file")
        chooser.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        chooser.setMenu(menu := QMenu(chooser))
        for text, adding in (
            ("Replace this table from a file…", False),
            ("Add rows from a file…", True),
        ):
            ask = partial(self.document.table_file_requested.emit, self.name, adding)
            menu.addAction(local_action(self.view, text, ask))
        return chooser

    def add_row(self) -> None:
        rows = self.document.insert_rows(self.name, [{}])
        self.go_to(rows[0], None)

    def delete_rows(self) -> None:
        self.document.delete_rows(self.name, self.rows_to_act_on())

    def clear_cells(self) -> None:
        self._fill("", "Clear cells")

    def paste(self) -> None:
        """Over the cells from the cursor on, adding rows as needed. Cells that come with their
        headings go to those columns, and one cell fills the whole selection."""
        cells, blocks, model = clipboard.pasted(), self.selected_blocks(), self.model
        if len(cells) == 1 and len(cells[0]) == 1 and blocks:
            self._fill(cells[0][0], "Paste")
        elif cells:
            line = min((lines.start for lines, _ in blocks), default=model.rowCount())
            first = min((columns.start for _, columns in blocks), default=0)
            names = self._shown(range(first, len(model.columns)))
            if headed := self._headed(cells[0]):
                cells = cells[1:]
            places = headed or dict(zip(names, range(len(cells[0])), strict=False))
            columns = {
                n: pd.Series([r[at] for r in cells], dtype="str") for n, at in places.items()
            }
            self._paste_columns(pd.DataFrame(columns), line)
            if left_out := len(cells[0]) - len(places) if cells else 0:
                text = f"{counted(left_out, 'pasted column')} had no place in {self.name}."
                self.told.emit([Message(text, "warning")])

    def _headed(self, first: Sequence[str]) -> dict[str, int]:
        """Each column's place in the first pasted row, if that row is mostly headings."""
        fields = [self.model.draft.field(name) for name in self.model.columns]
        places = {f.name: at for at, text in enumerate(first) if (f := find(text, fields))}
        return places if 2 * len(places) > len(first) else {}

    def _paste_columns(self, cells: pd.DataFrame, line: int) -> None:
        rows = self.model.rows_of(line, line + len(cells))
        if self._accepts(dict(cells.items())):
            with self.document.step("Paste"):
                self.document.set_cells(self.name, rows, dict(cells[: len(rows)].items()))
                self.document.insert_rows(self.name, cells[len(rows) :])
            self.fit_columns(widen_only=True)

    def _fill(self, text: str, step: str) -> None:
        cells = {name: pd.Series([text]) for name in self.selected_columns()}
        if len(self.rows_to_act_on()) and self._accepts(cells):
            with self.document.step(step):
                for lines, places in self.selected_blocks():
                    columns = dict.fromkeys(self._shown(places), text)
                    rows = self.model.rows_of(lines.start, lines.stop)
                    self.document.set_cells(self.name, rows, columns)

    def _enter(self, row: int, column: str, text: str) -> None:
        text = values.as_typed(text, self.model.draft.field(column))
        if self._accepts({column: pd.Series([text])}):
            self.document.set_cell(self.name, row, column, text)
            self.fit_column(self.model.columns.index(column), [text], widen_only=True)

    def _accepts(self, cells: Mapping[str, pd.Series]) -> bool:
        """An unreadable cell turns its column into text, which a large table cannot afford."""
        draft = self.model.draft
        for name, texts in cells.items() if draft.is_large else ():
            unreadable = values.convert(texts, draft.field(name))[1]
            if unreadable.any() and draft.frame[name].dtype.kind in "fM":
                why = values.why_unreadable(texts[unreadable].iloc[0], draft.field(name))
                self.told.emit([Message(f"Nothing was changed. {why}", "warning", self.name)])
                return False
        return True

    def _follow_edit(self, table: str, edit: Edit | None) -> None:
        if table != self.name:
            return
        draft, order = self.document.inputs.drafts[table], self.model.order
        self.model.origin = self.document.case.origins.get(table)
        if isinstance(edit, SetCells):
            self.model.refresh(draft)
            self.view.viewport().update()
            return
        self.model.mark(())
        if (
            edit is None
            or self.arranging.busy
            or (order is not None and len(order) > _MOST_RENUMBERED)
        ):
            self.show_draft(draft)
        else:
            self.lay_out(draft, None if order is None else _renumbered(order, edit))
        self._show_state()

    def _follow_check(self) -> None:
        draft = self.document.inputs.drafts[self.name]
        self.model.origin = self.document.case.origins.get(self.name)
        if list(draft.frame) == self.model.columns:
            self.model.refresh(draft)
        else:
            self.show_draft(draft)

    def _mark_faults(self) -> None:
        self.model.mark(m for m in self.document.messages if m.table == self.name)
        self.view.viewport().update()
        self._show_state()

    def _show_state(self) -> None:
        self._fold_columns()
        self._empty.setVisible(not len(self.model.draft))
        self._delete.setEnabled(self.view.selectionModel().hasSelection())

    def _fold_columns(self) -> None:
        """A column that few need stays out of sight while it is blank."""
        draft, columns = self.model.draft, self.model.columns
        if draft is not self._folded_for:
            rare = (name for name in columns if draft.field(name).advanced)
            self._folded_for, self._spare = draft, [n for n in rare if _is_blank(draft, n)]
        faulty = {m.column for m in self.document.errors if m.table == self.name}
        spare = [name for name in self._spare if name not in faulty]
        for place, name in enumerate(columns):
            self.view.setColumnHidden(place, name in spare and not self._all_columns.isChecked())
        self._all_columns.setToolTip(tooltip(f"Optional: {listed(spare)}"))
        self._unfold.setVisible(bool(spare))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and self.view.state() != self.view.State.EditingState:
            self.view.edit(self.view.currentIndex())
        return is_enter

    def _move_down(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """After Enter, as in a spreadsheet."""
        below = self.view.currentIndex().siblingAtRow(self.view.currentIndex().row() + 1)
        if hint == QStyledItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.view.setCurrentIndex(below)

    def picks(self, column: str) -> Sequence[str]:
        """What to offer for a cell: declared choices, or names from the table it refers to."""
        field, drafts = self.model.draft.field(column), self.document.inputs.drafts
        if choices := choices_of(field):
            return choices
        table, column = field.refers_to or (self.name, column)
        is_own_key = not field.refers_to and self.model.draft.table.key == (column,)
        if field.kind is not Kind.NAME or is_own_key or table not in drafts:
            return ()
        names = drafts[table].frame[column]
        known = names.cat.categories if names.dtype == "category" else ()
        return sorted(map(str, known)) if len(known) <= _MOST_PICKS else ()


def _is_blank(draft: Draft, column: str) -> bool:
    return bool(values.is_blank(draft.frame[column]).all())


def _renumbered(order: np.ndarray, edit: InsertRows | DeleteRows) -> np.ndarray:
    """The rows shown, after an edit. New ones come last, whatever the filter."""
    if isinstance(edit, DeleteRows):
        order = order[~np.isin(order, edit.rows)]
        return order - np.searchsorted(edit.rows, order)
    before = edit.rows - np.arange(len(edit.rows))
    return np.concatenate([order + np.searchsorted(before, order, side="right"), edit.rows])


class _CellEditors(QStyledItemDelegate):
    def __init__(self, table: InputTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        name = self._table.model.columns[index.column()]
        picks = self._table.picks(name)
        if not picks:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        box.addItems(picks)
        box.view().setMinimumWidth(box.fontMetrics().horizontalAdvance(max(picks, key=len)) + 48)
        if not choices_of(self._table.model.draft.field(name)):
            box.setCompleter(None)  # type: ignore[arg-type]  # it would turn a new A1 into A10
        box.activated.connect(self._picked)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox) and (line := editor.lineEdit()):
            editor.setCurrentIndex(editor.findText(index.data(Qt.ItemDataRole.EditRole)))
            line.setText(index.data(Qt.ItemDataRole.EditRole))
            line.selectAll()
        else:
            super().setEditorData(editor, index)

    def _picked(self) -> None:
        self.commitData.emit(self.sender())
