"""The panel under Solve: the selected activity or limit, or what the plan gains."""

from collections import defaultdict

from PySide6.QtWidgets import QWidget

from ....campaigns import results
from ....campaigns.tables import ACTIVITIES, CONSTRAINTS
from ....campaigns.wording import conflict_sentence, constraint_sentence
from ....core.result import Result
from ....core.text import counted, listed, number_text
from ...widgets.basics import column, label
from ...widgets.form import Form
from . import activity_edits
from .campaign_state import CampaignState, activity_totals


class Details(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state = state
        self._row: int | None = None
        self.title, self.summary = label(role="strong", wrap=True), label(wrap=True)
        self.hint = label("Select an activity or a limit to see more about it.", "muted", wrap=True)
        self.form = Form(ACTIVITIES.columns)
        self.conflicts_title, self.conflicts = label(role="section"), label(wrap=True)
        parts = self.title, self.summary, self.form, 4, self.conflicts_title, self.conflicts
        self.setLayout(column(*parts, self.hint, None, spacing=6))
        self.form.edited.connect(self._edit)
        state.watch(self.refresh)

    def refresh(self) -> None:
        state, row = self.state, self.state.selected(ACTIVITIES.name)
        if row != self._row:
            for box in self.form.boxes.values():
                box.clearFocus()  # what was being typed belongs to the activity shown until now
        self._row = row
        for part in self.form, self.conflicts_title, self.conflicts:
            part.setVisible(row is not None)
        limit, result = state.selected(CONSTRAINTS.name), state.settled
        if row is not None:
            self._show_activity(row)
        elif result and limit is not None and limit < len(result.instance.constraints):
            self._show_limit(result, limit)
        elif limit is not None and (rule := state.outline.constraints.get(limit)):
            self.title.setText(rule.label)
            self.summary.setText(f"{constraint_sentence(rule, state.outline.dated)}.")
        else:
            self.title.setText("What the solver gains" if state.gain else "")
            self.summary.setText(state.gain)
        for words in self.title, self.summary:
            words.setVisible(bool(words.text()))
        self.hint.setVisible(row is None and limit is None and bool(state.outline.names))

    def _show_limit(self, result: Result, row: int) -> None:
        instance, usage = result.instance, results.totals_of(result.evaluation).usages[row]
        rule = usage.constraint
        advice = results.advice(result, usage, self.state.prices)
        parts = [f"{text}." for text in (constraint_sentence(rule, instance.dated), advice) if text]
        if usage.missed and rule.type.is_minimum and (reasons := self.state.reasons()) is not None:
            counts = reasons[rule.covers(instance.calendar)].drop(columns="Activity").sum()
            lines = [f"{why}: {n:,}" for why, n in counts.sort_values(ascending=False).items() if n]
            parts.append("\n".join([f"It counts {counted(counts.sum(), 'offer')}.", *lines]))
        self.title.setText(rule.label)
        self.summary.setText("\n\n".join(parts))

    def _show_activity(self, row: int) -> None:
        state = self.state
        name = state.outline.names[row]
        self.title.setText(name)
        self.summary.setText(self._summary(name))
        self.form.show_values(state.document.case.tables[ACTIVITIES.name].iloc[row].to_dict())
        self.form.show_faults(state.document.faults_in(ACTIVITIES.name, row))
        rivals, by_rule = state.outline.conflicts_of(row), defaultdict(list)
        for other, rule in rivals.items():
            by_rule[rule].append(state.outline.names[other])
        others = counted(len(rivals), "activity", "activities")
        self.conflicts_title.setText(f"Conflicts with {others}" if rivals else "No conflicts")
        self.conflicts.setText(
            "\n\n".join(
                f"Rule {rule.row + 1}. {conflict_sentence(rule)}: {listed(names, most=12)}."
                for rule, names in sorted(by_rule.items(), key=lambda pair: pair[0].row)
            )
        )

    def _summary(self, name: str) -> str:
        instance = self.state.document.instance
        if instance is None or name not in instance.activities:
            return ""
        eligible = int(instance.audience[instance.activities.get_loc(name)])
        if not eligible:
            return "Nobody is eligible yet. Add rows for it to Eligibility, or copy a similar one."
        if total := activity_totals(self.state.result).get(name):
            return (
                f"Goes to {total.contacts:,} of {counted(eligible, 'eligible customer')}, for an "
                f"expected profit of {number_text(total.profit)}."
            )
        return f"{counted(eligible, 'eligible customer')}."

    def _edit(self, name: str, text: str) -> None:
        if self._row is not None and name == "Activity":
            activity_edits.rename(self.state, self._row, text)
            self.refresh()  # the old name comes back if the new one is refused
        elif self._row is not None:
            self.state.document.set_cell(ACTIVITIES.name, self._row, name, text)
