"""The panel under Solve: the selected activity or limit, or what the plan gains."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from ....campaigns import results
from ....campaigns.tables import ACTIVITIES, CONSTRAINTS, SCORES
from ....campaigns.wording import conflict_sentence
from ....core.result import Result
from ....core.text import cell_text, counted, listed, number_text
from ...widgets.basics import column, label
from ...widgets.form import Form
from . import activity_edits
from .campaign_state import CampaignState, activity_totals
from .condition import ConditionButton, head_count
from .rules.limits import limit_words
from .weekdays import WeekdayPicker

# The columns of the form, in its order, and what a blank one says.
_FIELDS = {
    "Activity": "",
    "Campaign": "its own",
    "Channel": "",
    "Target products": "",
    "Cost": "",
    "Margin": "",
    "Control share": "none, or 10%",
    "Day": "",
    "Last day": "the same",
}
_SHARE = "Control share"
_MOST_BREACHES = 5


class Details(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state = state
        self._row: int | None = None
        self.title, self.summary = label(role="strong", wrap=True), label(wrap=True)
        self.hint = label("Select an activity or a limit to see more about it.", "muted", wrap=True)
        self.form = Form(
            [replace(ACTIVITIES[n], placeholder=blank) for n, blank in _FIELDS.items()]
        )
        self.weekdays = WeekdayPicker()
        self.audience_title = label(role="section", wrap=True)
        self.audience = ConditionButton(state, "Who may get this activity?", 220)
        self.conflicts_title, self.conflicts = label(role="section"), label(wrap=True)
        self._of_activity = (
            *(self.form, self.weekdays, self.audience_title, self.audience),
            *(self.conflicts_title, self.conflicts),
        )
        parts = self.title, self.summary, *self._of_activity
        self.setLayout(column(*parts, self.hint, None, spacing=6))
        self.form.edited.connect(self._edit)
        self.weekdays.picked.connect(partial(self._edit, "Weekdays"))
        self.audience.picked.connect(partial(self._edit, "Customers"))
        state.watch(self.refresh)

    def refresh(self) -> None:
        state, row = self.state, self.state.selected(ACTIVITIES.name)
        if row != self._row:
            for box in self.form.boxes.values():
                box.clearFocus()  # what was being typed belongs to the activity shown until now
        self._row = row
        for part in self._of_activity:
            part.setVisible(row is not None)
        limit, result = state.selected(CONSTRAINTS.name), state.settled
        if row is not None:
            self._show_activity(row)
        elif result and limit is not None and limit < len(result.instance.constraints):
            self._show_limit(result, limit)
        elif limit is not None and (rule := state.outline.constraints.get(limit)):
            self.title.setText(rule.label)
            self.summary.setText(f"{limit_words(state, rule)}.")
        elif broken := state.broken_rules:
            more = ["The messages list more."] * (len(broken) > _MOST_BREACHES)
            self.title.setText("What this plan breaks")
            self.summary.setText("\n\n".join(broken[:_MOST_BREACHES] + more))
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
        parts = [f"{text}." for text in (limit_words(self.state, rule), advice) if text]
        # The reasons are not counted by customer or case, so they would not fit such a target.
        is_plain_target = rule.type.is_minimum and not (rule.customers or rule.is_repeated)
        if usage.missed and is_plain_target and (reasons := self.state.reasons()):
            covered = np.unique(instance.slot_activity[rule.covers(instance.slots)])
            counts = reasons.totals.iloc[covered].drop(columns="Activity").sum()
            lines = [f"{why}: {n:,}" for why, n in counts.sort_values(ascending=False).items() if n]
            parts.append("\n".join([f"It counts {counted(counts.sum(), 'offer')}.", *lines]))
        self.title.setText(rule.label)
        self.summary.setText("\n\n".join(parts))

    def _show_activity(self, row: int) -> None:
        state = self.state
        name = state.outline.names[row]
        self.title.setText(name)
        self.summary.setText(self._summary(name))
        tables = state.document.case.tables
        cells = tables[ACTIVITIES.name].iloc[row].to_dict()
        weekdays, condition = cell_text(cells["Weekdays"]), cell_text(cells["Customers"])
        uses_margin = len(tables[SCORES.name]) or tables[ACTIVITIES.name]["Margin"].count()
        self.form.show_only(_FIELDS.keys() - (() if uses_margin else {"Margin"}))
        self.form.show_values(cells | {_SHARE: _percentage(cells[_SHARE])})
        self.weekdays.show_value(weekdays)
        self.weekdays.setVisible(bool(state.outline.has_window[row] or weekdays))
        self.audience.show_value(condition)
        count = condition and f": {head_count(state.people, condition) or 'unknown'}"
        self.audience_title.setText(f"Audience{count}")
        for part in self.audience_title, self.audience:
            part.setVisible(bool(len(state.people) or condition))
        self.form.show_faults(state.document.faults_in(ACTIVITIES.name, row))
        rivals, by_rule = state.outline.conflicts_of(row), defaultdict(list)
        for other, rule in rivals.items():
            by_rule[rule].append(state.outline.names[other])
        others = counted(len(rivals), "activity", "activities")
        self.conflicts_title.setText(f"Can conflict with {others}" if rivals else "No conflicts")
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
        at = instance.activities.get_loc(name)
        if not instance.eligible[at]:
            return "Nobody is eligible yet. Add it to Scores or Eligibility, or copy a similar one."
        if not (eligible := int(instance.audience[at])):
            return "Its audience and the exclusions leave nobody to get it."
        if total := activity_totals(self.state.result).get(name):
            share = instance.control_share[at]
            held_out = f" Of these, {_percentage(share)} are held out." if share else ""
            return (
                f"Goes to {total.contacts:,} of {counted(eligible, 'eligible customer')}, for an "
                f"expected profit of {number_text(total.profit)}.{held_out}"
            )
        return f"{counted(eligible, 'eligible customer')}."

    def _edit(self, name: str, text: str) -> None:
        if self._row is not None and name == "Activity":
            activity_edits.rename(self.state, self._row, text)
            self.refresh()  # the old name comes back if the new one is refused
        elif self._row is not None:
            # Nobody holds out everyone, so 1 and more are percentages.
            is_percentage = name == _SHARE and re.fullmatch(r"[1-9]\d?(\.\d+)?", text)
            activity_edits.change(
                self.state, self._row, {name: f"{text}%" if is_percentage else text}
            )


def _percentage(share: object) -> str:
    return f"{100 * share:g}%" if isinstance(share, float) and share > 0 else cell_text(share)
