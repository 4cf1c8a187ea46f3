"""The constraints, as bars of use against limit and as sentences to edit."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal

from .....campaigns import results
from .....campaigns.evaluate import Usage
from .....campaigns.tables import CONSTRAINTS, Type
from .....campaigns.wording import constraint_sentence
from .....core.result import Result
from .....core.text import cell_text, counted, listed, number_text
from ....widgets.basics import action, column, label, row, tool_button
from ..campaign_state import CampaignState
from ..entry_list import Entry
from .page import INCOMPLETE, RulePage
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


class _LimitSentence(Sentence):
    def __init__(self, state: CampaignState) -> None:
        super().__init__(CONSTRAINTS)
        self._after_bound, self._otherwise = label(), label("or pay per miss")
        first = row(
            self.choice("Type", {kind.value: words[0] for kind, words in _WORDING.items()}),
            self.line("Bound", 84),
            self._after_bound,
            self.pick_list("Channels", "any channel", lambda: state.outline.calendar.channels),
            label("about"),
            self.pick_list(
                "Target products", "any product", lambda: state.outline.calendar.products
            ),
            None,
        )
        second = row(
            *(
                label("from"),
                self.line("Start day", 92, "the start"),
                label("to"),
                self.line("End day", 92, "the end"),
            ),
            *(label("called"), self.line("Name", 124, "(optional)")),
            *(
                self.tick("Hard", "Must be met"),
                self._otherwise,
                self.line("Penalty", 92, "automatic"),
            ),
            None,
        )
        self.setLayout(column(first, second, margin=(14, 8), spacing=6))

    def show_row(self, cells: Mapping[str, object]) -> None:
        super().show_row(cells)
        kind = next((kind for kind in Type if kind == cells["Type"]), Type.BUDGET)
        self._after_bound.setText(_WORDING[kind][1])
        self.blanks["Hard"].setVisible(not kind.always_hard)
        for part in self._otherwise, self.blanks["Penalty"]:
            part.setVisible(not kind.always_hard and not self.blanks["Hard"].property("checked"))


class LimitsPage(RulePage):
    what_if_requested = Signal(int)

    noun = "limit"
    purpose = "A limit is a budget, a capacity, a target, or how often a customer may be contacted."

    def __init__(self, state: CampaignState) -> None:
        super().__init__(state, CONSTRAINTS, _LimitSentence(state))
        self.what_if = action(self, "Try other bounds", self._ask_what_if, icon="chart")
        self.bar.addWidget(tool_button(self.what_if))

    def list_entries(self) -> list[Entry]:
        state, outline = self.state, self.state.outline
        rows = range(len(outline.tables[CONSTRAINTS.name]))
        self.what_if.setEnabled(self.row is not None)
        if (result := state.result) and len(result.instance.constraints) == len(rows):
            return [self._measured(result, usage) for usage in results.most_pressing_first(result)]
        return [
            Entry(at, rule.label, constraint_sentence(rule, outline.dated))
            if (rule := outline.constraints.get(at))
            else self._incomplete(at)
            for at in rows
        ]

    def _incomplete(self, row: int) -> Entry:
        cells = self.state.outline.tables[CONSTRAINTS.name].iloc[row]
        lacking = [
            c.name for c in CONSTRAINTS.columns if c.required and not cell_text(cells[c.name])
        ]
        title = cell_text(cells["Name"]) or f"Constraint {row + 1}"
        return Entry(row, title, f"Blank or unreadable: {listed(lacking)}", alarming=True)

    def _measured(self, result: Result, usage: Usage) -> Entry:
        rule = usage.constraint
        sentence = constraint_sentence(rule, result.instance.dated)
        advice = results.advice(result, usage, self.state.prices)
        if not self.state.settled and not (usage.missed and rule.hard):
            advice = ""
        used = number_text(round(usage.used, 0 if usage.used >= 1_000 else 2))
        if rule.type.per_customer:
            used = f"{'at least' if rule.type.is_minimum else 'up to'} {used} each"
        bound = f"{'target' if rule.type.is_minimum else 'limit'} {number_text(rule.bound)}"
        return Entry(
            row=rule.row,
            title=rule.label,
            detail=advice or sentence,
            tip=f"{sentence}.\n{advice}".strip(),
            alarming=usage.missed > 0,
            bar=(usage.used, rule.bound),
            amounts=f"{used}, {bound}",
        )

    def describe_reach(self, row: int) -> str:
        outline = self.state.outline
        if row not in outline.constraints:
            return INCOMPLETE
        count = int(outline.constraints[row].covers(outline.calendar).sum())
        return f"Counts {count:,} of {counted(len(outline.names), 'activity', 'activities')}."

    def new_rule(self) -> dict[str, Any]:
        return {"Type": Type.MAXIMUM_CONTACT.value, "Bound": 3}

    def _ask_what_if(self) -> None:
        self.what_if_requested.emit(self.row)
