"""The constraints, as bars of use against limit. A repeated one opens into its worst cases."""

from dataclasses import replace
from functools import partial

import pandas as pd
from PySide6.QtCore import Signal

from .....campaigns import results
from .....campaigns.evaluate import Usage
from .....campaigns.rules import Constraint
from .....campaigns.tables import CONSTRAINTS, HISTORY, Type
from .....campaigns.wording import constraint_sentence
from .....core.result import Result
from .....core.text import cell_text, counted, listed, number_text
from ....widgets.basics import action, tool_button
from ..campaign_state import CampaignState
from ..condition import condition_words, head_count
from ..entry_list import Entry
from .limit_sentence import LimitSentence
from .page import INCOMPLETE, RulePage

_MOST_CASES = 8


def limit_words(state: CampaignState, rule: Constraint) -> str:
    """The limit with its whole scope."""
    spoken = replace(rule, customers=condition_words(state.people, rule.customers))
    return constraint_sentence(spoken, state.outline.dated)


class LimitsPage(RulePage):
    what_if_requested = Signal(int)

    noun = "limit"
    purpose = "A limit is a budget, a capacity, a target, or how often a customer may be contacted."

    def __init__(self, state: CampaignState) -> None:
        self._opened: int | None = None  # the row whose worst cases are shown
        self._cases: tuple[Entry, ...] = ()
        self._cases_of: Usage | None = None
        self._job = state.document.new_job(queued=True)
        super().__init__(state, CONSTRAINTS, LimitSentence(state))
        self.what_if = action(self, "Try other bounds", self._ask_what_if, icon="chart")
        self.bar.addWidget(tool_button(self.what_if))
        self.list.link_followed.connect(self._open_or_close)

    def list_entries(self) -> list[Entry]:
        state, outline = self.state, self.state.outline
        rows = range(len(outline.tables[CONSTRAINTS.name]))
        self.what_if.setEnabled(self.row is not None)
        if (result := state.result) and len(result.instance.constraints) == len(rows):
            return [self._measured(result, usage) for usage in results.most_pressing_first(result)]
        return [
            self._unmeasured(rule)
            if (rule := outline.constraints.get(at))
            else self._incomplete(at)
            for at in rows
        ]

    def _unmeasured(self, rule: Constraint) -> Entry:
        faults = " ".join(self.state.document.faults_in(CONSTRAINTS.name, rule.row).values())
        return Entry(rule.row, rule.label, faults, limit_words(self.state, rule), bool(faults))

    def _incomplete(self, row: int) -> Entry:
        cells = self.state.outline.tables[CONSTRAINTS.name].iloc[row]
        lacking = [
            c.name for c in CONSTRAINTS.columns if c.required and not cell_text(cells[c.name])
        ]
        title = cell_text(cells["Name"]) or f"Constraint {row + 1}"
        return Entry(row, title, f"Blank or unreadable: {listed(lacking)}", alarming=True)

    def _measured(self, result: Result, usage: Usage) -> Entry:
        rule = usage.constraint
        advice = results.advice(result, usage, self.state.prices) if self.state.settled else ""
        if usage.missed and rule.hard:
            where = f" in {usage.cases_missed:,} of {usage.cases:,} cases" * (usage.cases > 1)
            advice = f"This hard rule is broken by {number_text(usage.missed)}{where}"
        used = _used_text(usage.used)
        if rule.type.per_customer or rule.is_repeated:
            used = f"{'at least' if rule.type.is_minimum else 'up to'} {used} each"
        bound = f"{'target' if rule.type.is_minimum else 'limit'} {number_text(rule.bound)}"
        is_open, link = rule.is_repeated and rule.row == self._opened, ""
        if rule.is_repeated:
            link = f"{'▾' if is_open else '▸'} Worst of {counted(usage.cases, 'case')}"
        return Entry(
            row=rule.row,
            title=rule.label,
            detail=advice,
            scope=limit_words(self.state, rule),
            alarming=usage.missed > 0,
            bar=(usage.used, rule.bound),
            amounts=f"{used}, {bound}",
            link=link,
            cases=self._worst_cases(result, usage) if is_open else (),
        )

    def _worst_cases(self, result: Result, usage: Usage) -> tuple[Entry, ...]:
        """The last that were found, while those of a newer plan are being worked out."""
        if usage is not self._cases_of and not self.state.document.solving:
            self._cases_of = usage
            find = partial(results.worst_cases, result, usage.constraint, _MOST_CASES)
            self._job.start(lambda _: find(), self._show_cases)
        return self._cases

    def _show_cases(self, cases: pd.DataFrame) -> None:
        self._cases = tuple(_case_entry(*case) for case in cases.itertuples())
        self.refresh()
        if self.row == self._opened:
            self.list.scrollTo(self.list.currentIndex())

    def _open_or_close(self, row: int) -> None:
        self._job.cancel()
        self._opened = None if row == self._opened else row
        self._cases, self._cases_of = (), None
        self.refresh()

    def describe_reach(self, row: int) -> str:
        outline = self.state.outline
        if row not in outline.constraints:
            return INCOMPLETE
        rule = outline.constraints[row]
        named = outline.calendar.matching(rule.channels, rule.products, rule.campaigns)
        count = sum(
            is_named and ((days >= rule.start) & (days <= rule.end)).any()
            for is_named, days in zip(named, outline.send_days, strict=True)
        )
        activities = f"{count:,} of {counted(len(outline.names), 'activity', 'activities')}"
        customers = rule.customers and head_count(self.state.people, rule.customers)
        has_past = len(self.state.document.case.tables[HISTORY.name])
        past = (
            "past contacts" if has_past and (rule.type.per_customer or rule.counts_history) else ""
        )
        return f"Counts {listed(filter(None, [activities, customers, past]))}."

    def add_rule(self) -> None:
        """Blanks mean all, so that no activity escapes it by being added or moved."""
        self.insert({"Type": Type.MAXIMUM_CONTACT.value, "Bound": 3})

    def _ask_what_if(self) -> None:
        self.what_if_requested.emit(self.row)


def _used_text(used: float) -> str:
    return number_text(round(used, 0 if used >= 1_000 else 2))


def _case_entry(at: int, name: str, limit: float, used: float, left: float, missed: float) -> Entry:
    rest = f"missed by {_used_text(missed)}" if missed else f"{_used_text(left)} to spare"
    amounts = f"{_used_text(used)} used, {rest}"
    return Entry(at, name, alarming=missed > 0, bar=(used, limit), amounts=amounts)
