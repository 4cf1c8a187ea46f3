"""Ticking some of a column's values, or some of a table's columns."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QListWidget, QListWidgetItem

from ....core.text import listed
from ...widgets.basics import column, frame, label

MOST_SHOWN = 500

_MOST_WITHOUT_SEARCH = 10
_VALUE = Qt.ItemDataRole.UserRole


def in_natural_order(texts: Iterable[str]) -> list[str]:
    """B2 comes before B10."""
    return sorted(texts, key=lambda text: re.sub(r"\d+", lambda n: n[0].zfill(20), text.lower()))


class TickList(QListWidget):
    """A click anywhere on a line ticks it, and so does the space bar."""

    changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.ticked: list[str] = []  # listed or not
        self.itemPressed.connect(self._toggle)

    def show_lines(self, lines: Mapping[str, str]) -> None:
        """The text for each value."""
        self.clear()
        for value, text in lines.items():
            item = QListWidgetItem(text, self)
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsUserCheckable)
            item.setData(_VALUE, value)
            self._mark(item)
        self.setCurrentRow(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentItem():
            self._toggle(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _toggle(self, item: QListWidgetItem) -> None:
        others = [value for value in self.ticked if value != item.data(_VALUE)]
        self.ticked = others if others != self.ticked else [*others, item.data(_VALUE)]
        self._mark(item)
        self.changed.emit()

    def _mark(self, item: QListWidgetItem) -> None:
        is_ticked = item.data(_VALUE) in self.ticked
        item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)


class _Popup(QFrame):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.close()
        elif event.key() == Qt.Key.Key_Down:
            self.focusNextChild()
        else:
            super().keyPressEvent(event)


class TickBox(QComboBox):
    """A drop-down of values, each with its count. A long one can be searched."""

    changed = Signal()

    def __init__(self, prompt: str) -> None:
        super().__init__()
        self.addItem(prompt)
        self._prompt, self._counts = prompt, pd.Series(dtype=int)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.list, self._rest = TickList("Values"), label(role="muted")
        self.popup = _Popup(self, Qt.WindowType.Popup)
        self.popup.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or closing would reopen it
        contents = column(self.search, self.list, self._rest, margin=6, spacing=4)
        self.popup.setLayout(column(frame("card", contents)))
        self.search.textChanged.connect(self._fill)
        self.list.changed.connect(self._show_ticked)

    @property
    def ticked(self) -> list[str]:
        return self.list.ticked

    def offer(self, counts: pd.Series) -> None:
        """By value, the commonest first."""
        self._counts = counts
        self.tick(())

    def tick(self, values: Iterable[str]) -> None:
        spelling = {value.lower(): value for value in self._counts.index[:MOST_SHOWN]}
        self.list.ticked = [spelling.get(value.lower(), value) for value in values]
        self._show_ticked()

    def _show_ticked(self) -> None:
        text, cut = listed(self.ticked, "or") or self._prompt, Qt.TextElideMode.ElideRight
        self.setItemText(0, self.fontMetrics().elidedText(text, cut, self.width() - 40))
        self.changed.emit()

    def showPopup(self) -> None:
        is_long = len(self._counts) > _MOST_WITHOUT_SEARCH
        self.search.clear()
        self.search.setVisible(is_long)
        self._fill()
        lines = min(self.list.count(), _MOST_WITHOUT_SEARCH)
        self.list.setFixedHeight(max(1, lines) * max(20, self.list.sizeHintForRow(0)) + 4)
        self.popup.setFixedSize(self.width(), self.popup.sizeHint().height())
        self.popup.move(self.mapToGlobal(self.rect().bottomLeft()))
        self.popup.show()
        (self.search if is_long else self.list).setFocus()

    def _fill(self) -> None:
        counts, wanted = self._counts, self.search.text().strip()
        if wanted:
            counts = counts[counts.index.str.contains(wanted, case=False, regex=False)]
        shown = counts[:MOST_SHOWN].to_dict()
        lines = {value: f"{value}  ({shown[value]:,})" for value in in_natural_order(shown)}
        absent = {value: value for value in self.ticked if value not in lines and not wanted}
        self.list.show_lines(absent | lines)
        self._rest.setText(f"Search for the other {len(counts) - len(shown):,}.")
        self._rest.setVisible(len(counts) > len(shown))
