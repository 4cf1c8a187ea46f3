"""A row of Constraints, edited as a sentence."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox

from .....campaigns.rules import EACH_LABEL
from .....campaigns.tables import CONSTRAINTS, Type
from .....core.text import cell_text, slug
from ....widgets.basics import column, label, row
from ..campaign_state import CampaignState
from .sentence import Sentence

# What is said before the bound, and after it.
_WORDING = {
    Type.BUDGET: ("Spend at most", "on contacts by"),
    Type.MAXIMUM_ASSIGNMENT: ("Make at most", "contacts by"),
    Type.MINIMUM_ASSIGNMENT: ("Make at least", "contacts by"),
    Type.MINIMUM_SALES: ("Expect at least", "sales by"),
    Type.MAXIMUM_SALES: ("Expect at most", "sales by"),
    Type.MAXIMUM_CONTACT: ("Give each customer at most", "contacts by"),
    Type.MINIMUM_CONTACT: ("Give each customer at least", "contacts by"),
}
_ROLLING = "rolling"
_PERIODS = {
    "": "in total",
    **{every: f"every {every}" for every in CONSTRAINTS["Every"].choices},
    _ROLLING: "in any",
}


class LimitSentence(Sentence):
    def __init__(self, state: CampaignState) -> None:
        super().__init__(CONSTRAINTS, state)
        self._after_bound, self._otherwise = label(), label("or pay per miss")
        self._to, self._days = label("to"), label("days")
        first = row(
            self.choice("Type", {kind.value: words[0] for kind, words in _WORDING.items()}),
            *(self.line("Bound", 84), self._after_bound, self.channels("Channels")),
            *(label("about"), self.products("Target products"), None),
        )
        whom = label("in"), self.campaigns(), self._to, self.customers("Who counts?", 120)
        self.each, self.period = self.choice("Each", {}), QComboBox()
        self.each.setMinimumWidth(120)
        self.each.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.period.setAccessibleName("Period")
        for value, wording in _PERIODS.items():
            self.period.addItem(wording, value)
        self.period.activated.connect(self._choose_period)
        second = row(*whom, self.each, self.period, self.line("Within", 40), self._days, None)
        third = row(
            *(label("from"), self.line("Start day", 92, "the start")),
            *(label("to"), self.line("End day", 92, "the end")),
            *(label("called"), self.line("Name", 140, "(optional)")),
            *(self.tick("Hard", "Must be met"), self._otherwise),
            *(self.line("Penalty", 92, "automatic"), None),
        )
        self.setLayout(column(first, second, third, margin=(14, 8), spacing=6))

    def show_row(self, cells: Mapping[str, object]) -> None:
        kind = next((kind for kind in Type if kind == cells["Type"]), Type.BUDGET)
        every, within = cell_text(cells["Every"]), cell_text(cells["Within"])
        self._offer_each(kind, cell_text(cells["Each"]))
        super().show_row(cells)
        self._after_bound.setText(_WORDING[kind][1])
        self._to.setText("among" if kind.per_customer else "to")
        self.period.setCurrentIndex(self.period.findData(every or _ROLLING * bool(within)))
        for part in self.blanks["Within"], self._days:
            part.setVisible(bool(within))
        for part in self._to, self.blanks["Customers"]:
            part.setVisible(bool(len(self.state.people) or cell_text(cells["Customers"])))
        self.blanks["Hard"].setVisible(not kind.always_hard)
        for part in self._otherwise, self.blanks["Penalty"]:
            part.setVisible(not kind.always_hard and not self.blanks["Hard"].property("checked"))

    def _offer_each(self, kind: Type, current: str) -> None:
        """In a contact limit, a column of Customers pools those who share a value."""
        names = {
            slug(name): name for name in (*map(str.title, EACH_LABEL), *self.state.people.columns)
        }
        wordings = {"": "one by one" if kind.per_customer else "all together"}
        for key, name in (names | ({slug(current): current} if current else {})).items():
            pools = kind.per_customer and key not in (*EACH_LABEL, "customer")
            wordings[name] = f"{'shared by' if pools else 'for each'} {name}"
        if list(wordings.values()) != [self.each.itemText(at) for at in range(self.each.count())]:
            self.each.clear()
            for value, wording in wordings.items():
                self.each.addItem(wording, value)
            self.each.view().setMinimumWidth(self.each.view().sizeHintForColumn(0) + 24)

    def _choose_period(self) -> None:
        period, days = self.period.currentData(), self.blanks["Within"].property("text") or "7"
        is_rolling = period == _ROLLING
        self.edited.emit(
            {"Every": "" if is_rolling else period, "Within": days if is_rolling else ""}
        )
