"""The conflict rules, as sentences and as a matrix of activities."""

from typing import Any

from ....campaigns.tables import ALL, CONFLICT_RULES
from ....campaigns.wording import conflict_sentence
from ....core.text import counted
from ...widgets.basics import column, label, row
from .matrix import ConflictMatrix
from .rule_page import INCOMPLETE, Entry, RulePage
from .sentence import Sentence
from .study import Study


class _ConflictSentence(Sentence):
    def __init__(self, study: Study) -> None:
        super().__init__(CONFLICT_RULES)

        def side(number: int, opening: str) -> list[Any]:
            return [
                label(opening),
                self.pick_list(
                    f"Channel {number}", "any channel", lambda: study.outline.calendar.channels
                ),
                label("about"),
                self.pick_list(
                    f"Target product {number}",
                    "any product",
                    lambda: study.outline.calendar.products,
                ),
            ]

        first = row(*side(1, "After a contact by"), None)
        second = row(
            *side(2, "no contact by"), label("for"), self.line("Lag", 56), label("days."), None
        )
        self.setLayout(column(first, second, 4, margin=(14, 4), spacing=6))


class ConflictsPage(RulePage):
    def __init__(self, study: Study) -> None:
        self.matrix = ConflictMatrix(study)
        super().__init__(study, CONFLICT_RULES, _ConflictSentence(study), "rule", self.matrix)

    def list_entries(self) -> list[Entry]:
        outline, entries = self.study.outline, []
        for at in range(len(outline.tables[CONFLICT_RULES.name])):
            if rule := outline.conflict_rules.get(at):
                pairs, sentence = (
                    rule.forbids(outline.calendar, outline.calendar),
                    conflict_sentence(rule),
                )
                touched = counted(int(pairs.any(axis=0).sum()), "activity", "activities")
                reach = f"{counted(pairs.sum() // 2, 'conflict')} among {touched}"
                entries.append(Entry(at, f"{at + 1}. {sentence}", reach, sentence))
            else:
                entries.append(Entry(at, f"Rule {at + 1}", INCOMPLETE, alarming=True))
        return entries

    def describe_reach(self) -> str:
        outline = self.study.outline
        if self.row not in outline.conflict_rules:
            return INCOMPLETE
        rule = outline.conflict_rules[self.row]
        first, second = rule.first(outline.calendar).sum(), rule.second(outline.calendar).sum()
        return (
            f"The first line matches {counted(first, 'activity', 'activities')} and the second "
            f"{second:,}: {self.entries[self.row].detail}."
        )

    def new_rule(self) -> dict[str, Any]:
        return {column.name: ALL for column in CONFLICT_RULES.columns} | {"Lag": 1}
