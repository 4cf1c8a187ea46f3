"""Building a condition on customers from drop-downs, with a live count of who meets it."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import pandas as pd
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QPushButton, QWidget

from ....campaigns.conditions import (
    BLANK,
    Comparison,
    ConditionError,
    People,
    is_everyone,
    write_condition,
)
from ....campaigns.tables import CUSTOMERS
from ....core.schema import Field, Kind
from ....core.text import counted, listed
from ....core.values import as_typed
from ...widgets import theme
from ...widgets.basics import action, button, column, label, literal, row, set_role, tool_button
from .campaign_state import CampaignState
from .tick_list import MOST_SHOWN, TickBox, in_natural_order

_SIGN_WORDS = {
    "=": "is",
    "<>": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
}
_LISTING_SIGNS = "=", "<>"
_NUMBER = Field("", Kind.NUMBER, "")


def condition_words(people: People, condition: str) -> str:
    """`Segment is Senior or Student and Age is at least 18`; as written if it is unreadable."""
    try:
        tests = people.parse(condition)
    except ConditionError:
        return condition
    return " and ".join(
        f"{test.column} {_SIGN_WORDS[test.sign]} {listed(test.values, 'or')}" for test in tests
    )


def head_count(people: People, condition: str) -> str:
    """`412 of 2,000 customers`; nothing if there is no customer table or the condition is wrong."""
    try:
        count = people.count(condition)
    except ConditionError:
        return ""
    return f"{count:,} of {counted(len(people), 'customer')}" if len(people) else ""


class ComparisonRow(QWidget):
    """A column, a sign, and either values to tick or a threshold."""

    changed = Signal()

    def __init__(self, people: People, remove: Callable[["ComparisonRow"], object]) -> None:
        super().__init__()
        self._people = people
        self.column = QComboBox(placeholderText="Choose a column", maxVisibleItems=20)
        self.column.addItems([*people.columns, "Customer"])
        self.sign, self.values = QComboBox(), TickBox("Choose values")
        self.threshold = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.threshold.setCompleter(None)  # type: ignore[arg-type]
        for box, name, width in (
            (self.column, "Column", 200),
            (self.sign, "Comparison", 120),
            (self.values, "Values", 240),
            (self.threshold, "Value", 240),
        ):
            box.setAccessibleName(name)
            box.setFixedWidth(width)
        removal = action(self, "Remove this test", partial(remove, self), icon="close")
        self.remove = tool_button(removal, with_text=False)
        self.setLayout(row(self.column, self.sign, self.values, self.threshold, self.remove))
        self.column.currentIndexChanged.connect(self._offer_values)
        self.sign.currentIndexChanged.connect(self._follow_sign)
        self.values.changed.connect(self.changed)
        self.threshold.editTextChanged.connect(self.changed)
        self._follow_sign()

    def show_test(self, test: Comparison) -> None:
        """Raises ConditionError if its column is unknown."""
        self.column.setCurrentText(self._people.heading(test.column))
        if self.sign.findData(test.sign) < 0:
            self.sign.addItem(_SIGN_WORDS[test.sign], test.sign)
        self.sign.setCurrentIndex(self.sign.findData(test.sign))
        self.values.tick(test.values if test.sign in _LISTING_SIGNS else ())
        self.threshold.setEditText("" if test.sign in _LISTING_SIGNS else test.values[0])

    @property
    def test(self) -> Comparison | None:
        """None until a column is chosen. It has no values until those are."""
        if self.column.currentIndex() < 0:
            return None
        sign, typed = self.sign.currentData(), as_typed(self.threshold.currentText(), _NUMBER)
        values = self.values.ticked if sign in _LISTING_SIGNS else filter(None, [typed.strip()])
        return Comparison(self.column.currentText(), sign, tuple(values))

    def _offer_values(self) -> None:
        name = self.column.currentText()
        counts = self._people.value_counts(name)
        blanks = len(self._people) - counts.sum()
        self.values.offer(pd.concat([pd.Series({BLANK: blanks}), counts]) if blanks else counts)
        self.threshold.clear()
        if len(counts) <= MOST_SHOWN:
            self.threshold.addItems(in_natural_order(counts.index))
        self.threshold.setCurrentIndex(-1)
        self.sign.clear()
        for sign in self._people.signs(name):
            self.sign.addItem(_SIGN_WORDS[sign], sign)

    def _follow_sign(self) -> None:
        sign = self.sign.currentData()
        self.threshold.setVisible(sign not in (None, *_LISTING_SIGNS))
        self.values.setVisible(self.threshold.isHidden())
        for box in self.sign, self.values:
            box.setEnabled(sign is not None)
        if sign:
            self.changed.emit()


class ConditionDialog(QDialog):
    """`act` is given the condition as the tables hold it; blank for everyone."""

    def __init__(
        self,
        parent: QWidget,
        state: CampaignState,
        question: str,
        condition: str,
        act: Callable[[str], object],
    ) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Choose customers")
        self.setMinimumWidth(650)
        self._people, self._act, self._condition = state.people, act, ""
        self.rows: list[ComparisonRow] = []
        self._tests = column(spacing=6)
        self.more = button("Add another test", self._add_row, "link")
        self.count, self.doubts = label(role="strong", wrap=True), label(role="warning", wrap=True)
        self.cancel, self.ok = button("Cancel", self.reject), button("OK", self.accept, "primary")
        self.ok.setDefault(True)
        advice = label("A customer must pass every test. With no test, all do.", "muted")
        parts = label(question, "heading"), advice, self._tests, row(self.more, None), None
        foot = row(self.count, self.cancel, self.ok)
        foot.setStretchFactor(self.count, 1)
        self.setLayout(column(*parts, self.doubts, foot, margin=16))
        self._unreadable = ""
        try:
            for test in self._people.parse(condition):
                self._add_row().show_test(test)
        except ConditionError as fault:
            self._unreadable = f'Choose afresh in place of "{condition}". {fault}'
        if not self.rows:
            self._add_row()
        self._recount()
        self.finished.connect(self.deleteLater)
        self.open()
        self.rows[0].column.setFocus()

    def accept(self) -> None:
        self._act(self._condition)
        super().accept()

    def _add_row(self) -> ComparisonRow:
        added = ComparisonRow(self._people, self._remove_row)
        self.rows.append(added)
        self._tests.addWidget(added)
        added.changed.connect(self._recount)
        stops = added.column, added.sign, added.values, added.threshold, added.remove
        for first, second in pairwise((*stops, self.more, self.cancel, self.ok)):
            self.setTabOrder(first, second)
        added.column.setFocus()
        return added

    def _remove_row(self, removed: ComparisonRow) -> None:
        self.rows.remove(removed)
        removed.hide()
        removed.deleteLater()
        if not self.rows:
            self._add_row()
        self._recount()

    def _recount(self) -> None:
        tests = [test for line in self.rows if (test := line.test)]
        self._condition = write_condition([test for test in tests if test.values])
        doubts, is_sound = [self._unreadable], all(test.values for test in tests)
        try:
            self._people.passes(self._condition)
            doubts += self._people.doubts(self._condition)
        except ConditionError as fault:
            doubts, is_sound = [str(fault)], False
        self.count.setText(head_count(self._people, self._condition))
        set_role(self.count, "strong" if is_sound else "muted")
        self.doubts.setText("\n".join(filter(None, doubts)))
        self.ok.setEnabled(is_sound)


def ask_for_condition(
    parent: QWidget,
    state: CampaignState,
    question: str,
    condition: str,
    act: Callable[[str], object],
) -> None:
    """Without a customer table there is nothing to choose from, so that is asked for instead."""
    if len(state.people) or not is_everyone(condition):
        ConditionDialog(parent, state, question, condition, act)
    else:
        state.document.table_file_requested.emit(CUSTOMERS.name, False)


class ConditionButton(QPushButton):
    """Says a condition in words, and opens the dialog for it."""

    picked = Signal(str)

    def __init__(self, state: CampaignState, question: str, text_width: int) -> None:
        super().__init__()
        self._state, self._text_width, self.condition = state, text_width, ""
        self.setIcon(theme.icon("edit"))
        self.clicked.connect(
            lambda: ask_for_condition(self, state, question, self.condition, self.picked.emit)
        )

    def show_value(self, condition: str) -> None:
        self.condition = condition
        words = condition_words(self._state.people, condition) or "all customers"
        cut = Qt.TextElideMode.ElideRight
        self.setText(literal(self.fontMetrics().elidedText(words, cut, self._text_width)))
