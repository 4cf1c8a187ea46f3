"""The conflict rules, as sentences and as a matrix of activities."""

from collections.abc import Mapping
from typing import Any

from .....campaigns.tables import ALL, CONFLICT_RULES
from .....campaigns.wording import conflict_sentence
from .....core.text import cell_text, counted
from ....widgets.basics import column, label, row
from ..campaign_state import CampaignState
from ..entry_list import Entry
from .matrix import ConflictMatrix
from .page import INCOMPLETE, RulePage
from .sentence import Sentence


class _ConflictSentence(Sentence):
    def __init__(self, state: CampaignState) -> None:
        super().__init__(CONFLICT_RULES, state)

        def side(number: int, opening: str) -> list[Any]:
            channels = self.channels(f"Channel {number}")
            return [
                label(opening),
                channels,
                label("about"),
                self.products(f"Target product {number}"),
            ]

        self._days = label()
        first = row(*side(1, "After a contact by"), None)
        second = row(
            *side(2, "no contact by"), label("for"), self.line("Lag", 56), self._days, None
        )
        self.setLayout(column(first, second, margin=(14, 8), spacing=6))

    def show_row(self, cells: Mapping[str, object]) -> None:
        super().show_row(cells)
        self._days.setText("day." if cell_text(cells["Lag"]) == "1" else "days.")


class ConflictsPage(RulePage):
    noun = "rule"
    purpose = (
        "A conflict rule keeps contacts apart: after a call, say, no letter to the same customer "
        "for a week."
    )

    def __init__(self, state: CampaignState) -> None:
        self.matrix = ConflictMatrix(state)
        super().__init__(state, CONFLICT_RULES, _ConflictSentence(state), self.matrix)

    def list_entries(self) -> list[Entry]:
        outline, entries = self.state.outline, []
        for at in range(len(outline.tables[CONFLICT_RULES.name])):
            if rule := outline.conflict_rules.get(at):
                pairs = outline.forbidden_by(rule)
                sentence = conflict_sentence(rule)
                touched = counted(int(pairs.any(axis=0).sum()), "activity", "activities")
                reach = f"{counted(pairs.sum() // 2, 'conflict')} among {touched}"
                entries.append(Entry(at, f"{at + 1}. {sentence}", reach))
            else:
                entries.append(Entry(at, f"Rule {at + 1}", INCOMPLETE, alarming=True))
        return entries

    def describe_reach(self, row: int) -> str:
        calendar, rule = self.state.outline.calendar, self.state.outline.conflict_rules.get(row)
        if rule is None:
            return INCOMPLETE
        first, second = rule.first(calendar).sum(), rule.second(calendar).sum()
        return (
            f"Its first line matches {counted(first, 'activity', 'activities')} and its second "
            f"{second:,}: {self.list.entries[row].detail}."
        )

    def add_rule(self) -> None:
        self.insert({column.name: ALL for column in CONFLICT_RULES.columns} | {"Lag": 1})
