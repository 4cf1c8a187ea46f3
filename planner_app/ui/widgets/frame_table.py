"""A table to read, sort, filter and copy from, however long it is."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHeaderView, QLineEdit, QTableView

from ...core.control import Control
from ...core.messages import Message
from ...core.schema import Table
from ...core.text import counted
from ..state.drafts import Draft
from ..state.jobs import Job
from . import clipboard, theme
from .basics import ElidedLabel, column, row
from .row_order import Arrangement
from .table_model import PAGE_ROWS, Index, TableModel
from .tools import local_action, passing_menu

MOST_ROWS_AT_ONCE = 1_000_000

_MOST_SHARED_ROWS = 100_000
_MOST_SELECTED_RUNS = 1_000
_QUICK_CELLS = 2_000
_CONTROL, _KEYPAD = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.KeypadModifier
_UNDECLARED = Table("", "", ())


class _View(QTableView):
    def __init__(self, model: TableModel) -> None:
        super().__init__()
        lines, headings = self.verticalHeader(), self.horizontalHeader()
        lines.setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.setModel(model)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        lines.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (lines, headings):
            # A header that knows the selection walks through every selected row to paint itself.
            header.setSelectionModel(QItemSelectionModel(model, header))
        headings.sectionPressed.disconnect()
        headings.sectionEntered.disconnect()
        headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        headings.setSortIndicatorClearable(True)

    def selectionCommand(
        self, index: Index, /, event: QEvent | None = None
    ) -> QItemSelectionModel.SelectionFlag:
        """With Ctrl held, Qt would move the cursor and leave the selection behind."""
        if isinstance(event, QKeyEvent) and event.modifiers() & ~_KEYPAD == _CONTROL:
            return QItemSelectionModel.SelectionFlag.ClearAndSelect
        return super().selectionCommand(index, event)

    def paintEvent(self, event: QPaintEvent) -> None:
        # Entering through Python takes the interpreter's lock once, not for each cell and role.
        super().paintEvent(event)


class FrameTable(QFrame):
    """Rows count from 0 in the frame's own order, however they are sorted or filtered."""

    rows_selected = Signal(object)  # np.ndarray; by the user, not by `select_rows`
    told = Signal(object)  # list[Message]

    def __init__(self, with_filter: bool = True, editable: bool = False) -> None:
        super().__init__()
        self.setProperty("role", "surface")
        self.model = TableModel(Draft(_UNDECLARED, pd.DataFrame()), editable)
        self.view = _View(self.model)
        self.arrangement = Arrangement()
        self.arranging, self.copying = Job(self, queued=True), Job(self)
        self.filter_box = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter_box.setToolTip(
            "Part of a text, =text for the whole text, or a test such as > 5"
        )
        self.filter_box.addAction(theme.icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.filter_box.setFixedWidth(170)
        self.filter_column = QComboBox()
        self.filter_column.setAccessibleName("Column to filter")
        self.filter_column.setFixedWidth(130)
        self.pages = QComboBox()
        self.pages.setAccessibleName("Page")
        self.pages.setVisible(False)
        self.count = ElidedLabel(role="muted")
        self.bar = row(self.filter_box, self.filter_column, self.pages, margin=(12, 7))
        self.bar.addWidget(self.count, 1)
        top = QFrame()
        top.setLayout(self.bar)
        self.setLayout(column(top, self.view, spacing=0))
        top.setVisible(with_filter)
        self.setFocusProxy(self.view)
        self._selecting = False

        local_action(self.view, "Copy", self.copy, QKeySequence.StandardKey.Copy)
        local_action(self.view, "Copy with headings", lambda: self.copy(True), "Ctrl+Shift+C")
        if with_filter:
            local_action(self.view, "Show only rows with this value", self._filter_by_cell)
            local_action(
                self.view, "Filter", self.filter_box.setFocus, QKeySequence.StandardKey.Find
            )
        local_action(self.view, "Sort by this column", self._sort_by_cell, "Alt+Down")
        self.filter_box.textChanged.connect(self._rearrange)
        self.filter_column.activated.connect(self._rearrange)
        self.pages.activated.connect(self._turn_page)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self._rearrange)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.customContextMenuRequested.connect(self._open_menu)
        self.copying.progressed.connect(self._show_count)
        for job in (self.arranging, self.copying):
            job.busy_changed.connect(self._show_count)
            job.failed.connect(self.told)

    def show_frame(self, frame: pd.DataFrame, declared: Table | None = None) -> None:
        """`declared` gives the headings their help."""
        self.show_draft(Draft(declared or _UNDECLARED, frame))

    def show_draft(self, draft: Draft) -> None:
        new_columns = list(draft.frame) != self.model.columns or not self.model.lines
        if list(draft.frame) != self.model.columns:
            self.filter_column.clear()
            self.filter_column.addItems(["Any column", *map(str, draft.frame)])
        self.lay_out(draft, None)
        if new_columns:
            self.fit_columns()
        if self.arrangement:
            self.lay_out(draft, np.empty(0, np.int32))
            self._rearrange()

    def lay_out(
        self, draft: Draft, order: np.ndarray | None, first_line: int | None = None
    ) -> None:
        """Show other rows, keeping the place where the user is."""
        model, bar = self.model, self.view.verticalScrollBar()
        scrolled, current = bar.value(), self.view.currentIndex()
        line, place = current.row(), current.column()
        model.reset_to(draft, order, model.first_line if first_line is None else first_line)
        self.view.verticalHeader().setFixedWidth(
            self.view.fontMetrics().horizontalAdvance(f"{max(len(draft), 99) * 2:,}") + 18
        )
        self.view.selectionModel().setCurrentIndex(
            model.index(min(line, model.rowCount() - 1), place),
            QItemSelectionModel.SelectionFlag.NoUpdate,
        )
        self.view.updateGeometries()
        bar.setValue(scrolled)
        self.pages.clear()
        self.pages.addItems([f"From row {n + 1:,}" for n in range(0, model.lines, PAGE_ROWS)])
        self.pages.setCurrentIndex(model.first_line // PAGE_ROWS)
        self.pages.setVisible(self.pages.count() > 1)
        self._show_count()

    def selected_blocks(self) -> list[tuple[range, range]]:
        """The lines and columns of each selected rectangle."""
        selection = self.view.selectionModel().selection()
        parts = map(selection.at, range(selection.count()))
        return [(range(p.top(), p.bottom() + 1), range(p.left(), p.right() + 1)) for p in parts]

    def selected_rows(self, most: int = MOST_ROWS_AT_ONCE) -> np.ndarray:
        """In the order shown, and cut short after `most`."""
        runs, reached = [np.empty(0, int)], 0
        for lines, _ in sorted(self.selected_blocks(), key=lambda block: block[0].start):
            first = max(lines.start, reached)
            reached = max(reached, min(lines.stop, first + most))
            runs.append(self.model.rows_of(first, reached))
            most -= len(runs[-1])
        return np.concatenate(runs)

    def selected_columns(self) -> list[str]:
        places = {place for _, columns in self.selected_blocks() for place in columns}
        return self._shown(sorted(places))

    def _shown(self, places: Iterable[int]) -> list[str]:
        return [self.model.columns[at] for at in places if not self.view.isColumnHidden(at)]

    def rows_to_act_on(self) -> np.ndarray:
        """The selected rows; none, with a message, if they are too many."""
        rows = self.selected_rows(MOST_ROWS_AT_ONCE + 1)
        if len(rows) <= MOST_ROWS_AT_ONCE:
            return rows
        self.told.emit(
            [Message(f"Select at most {MOST_ROWS_AT_ONCE:,} rows at a time.", "warning")]
        )
        return rows[:0]

    def select_rows(self, rows: ArrayLike) -> None:
        lines = self._turn_to(self.model.lines_of(np.asarray(rows, int)))
        selection, last = QItemSelection(), len(self.model.columns) - 1
        starts = np.flatnonzero(np.diff(lines) > 1)[:_MOST_SELECTED_RUNS] + 1
        for run in np.split(lines, starts)[:_MOST_SELECTED_RUNS] if len(lines) else ():
            selection.select(self.model.index(run[0], 0), self.model.index(run[-1], last))
        self._selecting = True
        self.view.selectionModel().select(
            selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        if len(lines):
            first = self.model.index(lines[0], 0)
            self.view.selectionModel().setCurrentIndex(
                first, QItemSelectionModel.SelectionFlag.NoUpdate
            )
            self.view.scrollTo(first)
        self._selecting = False

    def go_to(self, row: int | None, column: str | None) -> None:
        """Put the cursor on a cell, giving up the sorting and filter if they hide it."""
        rows = np.array([row or 0])
        if self.arrangement and not len(self.model.lines_of(rows)):
            self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.filter_box.clear()
        if len(lines := self._turn_to(self.model.lines_of(rows))):
            place = self.model.columns.index(column) if column in self.model.columns else 0
            cell = self.model.index(lines[0], place)
            self.view.selectionModel().setCurrentIndex(
                cell, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
            self.view.scrollTo(cell, QTableView.ScrollHint.PositionAtCenter)
        self.view.setFocus()

    def copy(self, headings: bool = False) -> None:
        draft, rows, columns = self.model.draft, self.rows_to_act_on(), self.selected_columns()

        def work(control: Control) -> tuple[str, str]:
            return clipboard.copied(draft, rows, columns, headings, control)

        if len(rows) * len(columns) > _QUICK_CELLS:
            self.copying.start(work, clipboard.put)
        elif len(rows):
            self.copying.cancel()
            clipboard.put(work(Control()))

    def _turn_to(self, lines: np.ndarray) -> np.ndarray:
        """Show the page of the first of these lines, and return the places of those on it."""
        if len(lines) and lines[0] // PAGE_ROWS != self.model.first_line // PAGE_ROWS:
            self._turn_page(int(lines[0]) // PAGE_ROWS)
        lines = lines - self.model.first_line
        return lines[lines < PAGE_ROWS]

    def _turn_page(self, page: int) -> None:
        self.lay_out(self.model.draft, self.model.order, page * PAGE_ROWS)

    def _rearrange(self) -> None:
        headings, names = self.view.horizontalHeader(), self.model.columns
        sorted_by, filtered_by = headings.sortIndicatorSection(), self.filter_column.currentIndex()
        arrangement = self.arrangement = Arrangement(
            self.filter_box.text().strip(),
            names[filtered_by - 1] if filtered_by > 0 else None,
            names[sorted_by] if 0 <= sorted_by < len(names) else None,
            headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        self.model.sort_marks = {sorted_by: " ↓" if arrangement.descending else " ↑"}
        headings.viewport().update()
        draft = self.model.draft
        if arrangement:
            self.arranging.start(
                lambda control: arrangement.rows(draft.settled().frame, control), self._arranged
            )
        else:
            self.arranging.cancel()
            self._arranged(None)

    def _arranged(self, order: np.ndarray | None) -> None:
        self.view.clearSelection()
        self.lay_out(self.model.draft, order, 0)
        self.view.scrollToTop()

    def _filter_by_cell(self) -> None:
        if (cell := self.view.currentIndex()).isValid():
            self.filter_column.setCurrentIndex(cell.column() + 1)
            self.filter_box.setText(f"={cell.data(Qt.ItemDataRole.EditRole)}")
            self._rearrange()

    def _sort_by_cell(self) -> None:
        headings, place = self.view.horizontalHeader(), self.view.currentIndex().column()
        again = headings.sortIndicatorSection() == place and not self.arrangement.descending
        headings.setSortIndicator(place, Qt.SortOrder(int(again)))

    def fit_columns(self, widen_only: bool = False) -> None:
        lines = range(min(self.model.rowCount(), 64))
        for place in range(len(self.model.columns)):
            self.fit_column(place, [self.model.text(line, place) for line in lines], widen_only)

    def fit_column(self, place: int, texts: list[str], widen_only: bool) -> None:
        width, name = self.view.fontMetrics().horizontalAdvance, self.model.columns[place]
        longest = sorted([*texts, *self.model.draft.field(name).choices, ""], key=len)[-3:]
        least = self.view.columnWidth(place) if widen_only else 76
        heading = int(width(self.model.heading(name)) * 1.1) + 32
        self.view.setColumnWidth(
            place, max(least, heading, min(max(map(width, longest)) + 28, 340))
        )

    def _show_count(self) -> None:
        total, shown = len(self.model.draft), self.model.lines
        text = counted(total, "row") if shown == total else f"{shown:,} of {counted(total, 'row')}"
        if self.arranging.busy:
            text = "Filtering…" if self.arrangement.wanted else "Sorting…"
        self.count.setText("Copying…" if self.copying.busy else text)

    def _share_selection(self) -> None:
        if not self._selecting:
            self.rows_selected.emit(self.selected_rows(_MOST_SHARED_ROWS))

    def _open_menu(self, at: QPoint) -> None:
        menu = passing_menu(self)
        menu.addActions(self.view.actions())
        menu.popup(self.view.viewport().mapToGlobal(at))
