"""A draft as a Qt model. Only the rows on screen ever become Python objects."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from ...core.case import Origin
from ...core.messages import Message
from ...core.schema import Kind
from ...core.text import cell_text
from ..state.drafts import Draft
from . import theme
from .basics import tooltip
from .form import field_help, with_unit
from .painting import LEFT, RIGHT

Index = QModelIndex | QPersistentModelIndex

# Qt holds a view's height in pixels as a 32-bit number, so longer tables come in pages.
PAGE_ROWS = 40_000_000

_BLOCK_ROWS = 64
_MOST_BLOCKS = 400
_ROOT = QModelIndex()
# Looked up once: the view asks for seven roles of every cell at every paint.
_DISPLAY, _EDIT = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.EditRole.value
_ALIGNMENT, _TOOLTIP = Qt.ItemDataRole.TextAlignmentRole.value, Qt.ItemDataRole.ToolTipRole.value
_BACKGROUND = Qt.ItemDataRole.BackgroundRole.value
_FOREGROUND = Qt.ItemDataRole.ForegroundRole.value


class TableModel(QAbstractTableModel):
    """A *line* is a row's place among those shown, and a *row* its number in the table."""

    entered = Signal(int, str, str)  # the row, the column and the text typed

    def __init__(self, draft: Draft, editable: bool) -> None:
        super().__init__()
        self.origin: Origin | None = None
        self.first_line = 0  # of the page
        self.sort_marks: dict[int, str] = {}  # Qt's own arrow covers right-aligned headings
        self.units: Mapping[str, str] = {}
        self.rounds = not editable
        self._faults: dict[tuple[int | None, str | None], Message] = {}
        self._flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if editable:
            self._flags |= Qt.ItemFlag.ItemIsEditable
        self.reset_to(draft, None)

    def reset_to(self, draft: Draft, order: np.ndarray | None, first_line: int = 0) -> None:
        self.beginResetModel()
        self.order = order
        self.lines = len(draft) if order is None else len(order)
        self.first_line = first_line if first_line < self.lines else 0
        self._page_lines = min(PAGE_ROWS, self.lines - self.first_line)
        self._take_on(draft)
        self.endResetModel()

    def refresh(self, draft: Draft) -> None:
        """For a draft with the same rows."""
        if list(draft.frame) != self.columns or len(draft) != len(self.draft):
            self.reset_to(draft, self.order if len(draft) == len(self.draft) else None)
        else:
            self._take_on(draft)

    def mark(self, messages: Iterable[Message]) -> None:
        ranked = sorted(messages, key=lambda message: message.severity == "error")
        self._faults = {(m.row, m.column): m for m in ranked if m.severity != "note"}

    def _take_on(self, draft: Draft) -> None:
        self.draft = draft
        self.columns: list[str] = list(draft.frame)
        self._blocks: dict[tuple[int, int], list[str]] = {}
        self._formats = [_format_for(column, self.rounds) for _, column in draft.frame.items()]
        self._alignments = [
            RIGHT
            if draft.field(name).kind in (Kind.NUMBER, Kind.WHOLE) or column.dtype.kind == "f"
            else LEFT
            for name, column in draft.frame.items()
        ]

    def rows_of(self, first: int, end: int) -> np.ndarray:
        """The rows on a run of the page's lines."""
        first, end = self.first_line + first, min(self.first_line + end, self.lines)
        return np.arange(first, end) if self.order is None else self.order[first:end].astype(int)

    def row_of(self, line: int) -> int:
        line += self.first_line
        return line if self.order is None else int(self.order[line])

    def lines_of(self, rows: np.ndarray) -> np.ndarray:
        """Where those of the rows that are shown stand, counting through all pages."""
        rows = rows[(rows >= 0) & (rows < len(self.draft))]
        if self.order is None or not len(rows):
            return np.unique(rows)
        if len(self.order) > 2_000_000:
            return np.flatnonzero(self.order == self.order.dtype.type(rows[0]))
        return np.flatnonzero(np.isin(self.order, rows))

    def text(self, line: int, column: int) -> str:
        block, offset = divmod(line, _BLOCK_ROWS)
        if (texts := self._blocks.get((block, column))) is None:
            if len(self._blocks) > _MOST_BLOCKS:
                self._blocks.clear()
            rows = self.rows_of(block * _BLOCK_ROWS, (block + 1) * _BLOCK_ROWS)
            cells = self.draft.take(self.columns[column], rows).tolist()
            texts = self._blocks[block, column] = list(map(self._formats[column], cells))
        return texts[offset]

    def _fault(self, index: Index) -> Message | None:
        row = self.row_of(index.row())
        return self._faults.get((row, self.columns[index.column()])) or self._faults.get(
            (row, None)
        )

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._page_lines

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return self._flags

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())
        if role == _ALIGNMENT:
            return self._alignments[index.column()]
        if role in (_BACKGROUND, _FOREGROUND) and self._faults and (fault := self._fault(index)):
            return _fault_colour(fault, soft=role == _BACKGROUND)
        if role == _EDIT:
            rows = self.rows_of(index.row(), index.row() + 1)
            return cell_text(self.draft.take(self.columns[index.column()], rows).iloc[0])
        if role == _TOOLTIP:
            fault, text = self._fault(index), self.text(index.row(), index.column())
            return tooltip(fault.text if fault else text if len(text) > 24 else "")
        return None

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        self.entered.emit(self.row_of(index.row()), self.columns[index.column()], str(value))
        return True

    def heading(self, column: str) -> str:
        return with_unit(str(column), self.units.get(column))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == _DISPLAY and 0 <= section < self._page_lines:
                # As in the user's sheet, so that it agrees with the messages.
                row = self.row_of(section)
                return f"{self.origin.row_number(row) if self.origin else row + 1:,}"
            return RIGHT if role == _ALIGNMENT else None
        if not 0 <= section < len(self.columns):
            return None
        name = self.columns[section]
        if role == _TOOLTIP:
            field, fault = self.draft.field(name), self._faults.get((None, name))
            return tooltip(fault.text if fault else field_help(field) if field.help else "")
        heading = self.heading(name) + self.sort_marks.get(section, "")
        return {_DISPLAY: heading, _ALIGNMENT: self._alignments[section]}.get(role)


def _fault_colour(fault: Message, soft: bool) -> QColor:
    colours = theme.colours()
    if fault.severity == "error":
        return QColor(colours.bad_soft if soft else colours.bad)
    return QColor(colours.warning_soft if soft else colours.warning)


def _format_for(column: pd.Series, rounds: bool) -> Callable[[object], str]:
    """Numbers line up under one another, with as many decimals as a sample of them needs."""
    if column.dtype.kind not in "fiu":
        return cell_text
    sample = column.array[:: max(1, len(column) // 200)].to_numpy(float, na_value=np.nan)
    sample = np.abs(sample[np.isfinite(sample)])

    def exact(decimals: int) -> bool:
        return bool(np.all(np.abs(sample.round(decimals) - sample) < 1e-7))

    is_exact = exact(4)
    enough = 2 if sample.max(initial=0) >= (10 if rounds else 1000) else 4
    decimals = next(filter(exact, range(5)), enough)

    def shown(cell: object) -> str:
        if not isinstance(cell, float | int) or isinstance(cell, bool) or not np.isfinite(cell):
            return cell_text(cell)
        rounded = round(cell, decimals)
        if (abs(rounded - cell) > 1e-7 and is_exact) or rounded == 0 != cell:
            return f"{cell:,.10g}"
        return f"{cell + 0.0:,.{decimals}f}"

    return shown
