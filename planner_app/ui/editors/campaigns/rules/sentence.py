"""A row of a table, edited as a sentence with blanks to fill in."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMenu, QPushButton, QWidget

from .....campaigns.rules import Labels, is_all
from .....campaigns.tables import ALL
from .....core.schema import Table
from .....core.text import cell_text, listed
from .....core.values import as_typed
from ....widgets.basics import literal, tooltip
from ....widgets.form import field_help
from ..campaign_state import CampaignState
from ..condition import ConditionButton


class PickList(QPushButton):
    """Ticks any of the channels, products or campaigns in use."""

    picked = Signal(str)

    def __init__(self, anything: str, labels: Callable[[], Labels]) -> None:
        super().__init__()
        self._anything, self._labels, self._items = anything, labels, list[str]()
        self.setProperty("role", "menu")
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self.fill_menu)

    def show_value(self, selection: str) -> None:
        self._items = [] if is_all(selection) else self._labels().items(selection)
        text = listed(self._items, "or") or self._anything
        self.setText(literal(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 150)))

    def fill_menu(self) -> None:
        self.menu().clear()
        ticked = {item.casefold(): item for item in self._items}
        choices = [(self._anything, not ticked, ALL)]
        for key, name in sorted((ticked | self._labels().spelling).items()):
            others = [item for other, item in ticked.items() if other != key]
            after = others if key in ticked else [*others, name]
            choices.append((name, key in ticked, "; ".join(after) or ALL))
        for text, is_ticked, selection in choices:
            entry = self.menu().addAction(literal(text), partial(self.picked.emit, selection))
            entry.setCheckable(True)
            entry.setChecked(is_ticked)


class Sentence(QWidget):
    """Subclasses lay out the blanks that the methods here make, one for each column."""

    edited = Signal(dict)  # the new text of each column that has changed

    def __init__(self, table: Table, state: CampaignState) -> None:
        super().__init__()
        self._table, self.state = table, state
        self.blanks: dict[str, QWidget] = {}

    def show_row(self, cells: Mapping[str, object]) -> None:
        for name, blank in self.blanks.items():
            text = cell_text(cells[name])
            if isinstance(blank, PickList | ConditionButton):
                blank.show_value(text)
            elif isinstance(blank, QComboBox):
                blank.setCurrentIndex(blank.findData(text))
            elif isinstance(blank, QCheckBox):
                blank.setChecked(text == "yes")
            elif isinstance(blank, QLineEdit) and not blank.isModified():
                blank.setText(text)
                blank.setCursorPosition(0)

    def line(self, name: str, width: int, placeholder: str = "") -> QWidget:
        box = QLineEdit(placeholderText=placeholder)
        box.setFixedWidth(width)
        box.editingFinished.connect(partial(self._typed, name, box))
        return self._named(name, box)

    def channels(self, name: str) -> QWidget:
        return self._picker(
            name, PickList("any channel", lambda: self.state.outline.calendar.channels)
        )

    def products(self, name: str) -> QWidget:
        return self._picker(
            name, PickList("any product", lambda: self.state.outline.calendar.products)
        )

    def campaigns(self) -> QWidget:
        return self._picker(
            "Campaigns", PickList("any campaign", lambda: self.state.outline.campaign_names)
        )

    def customers(self, question: str, text_width: int) -> QWidget:
        return self._picker("Customers", ConditionButton(self.state, question, text_width))

    def _picker(self, name: str, picker: PickList | ConditionButton) -> QWidget:
        picker.picked.connect(lambda text: self.edited.emit({name: text}))
        return self._named(name, picker)

    def choice(self, name: str, wordings: Mapping[str, str]) -> QComboBox:
        picker = QComboBox(maxVisibleItems=20)
        for value, wording in wordings.items():
            picker.addItem(wording, value)
        picker.activated.connect(lambda _: self.edited.emit({name: picker.currentData()}))
        self._named(name, picker)
        return picker

    def tick(self, name: str, text: str) -> QWidget:
        box = QCheckBox(text)
        box.clicked.connect(lambda ticked: self.edited.emit({name: "yes" if ticked else ""}))
        return self._named(name, box)

    def _typed(self, name: str, box: QLineEdit) -> None:
        if box.isModified():
            box.setModified(False)
            self.edited.emit({name: as_typed(box.text(), self._table[name])})

    def _named(self, name: str, blank: QWidget) -> QWidget:
        blank.setAccessibleName(name)
        blank.setToolTip(tooltip(field_help(self._table[name])))
        self.blanks[name] = blank
        return blank
