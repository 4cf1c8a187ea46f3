"""The next round: moving the contacts made into History, and taking new scores.

The order matters. New scores change the plan, so rolling forward after them would record contacts
that were never made, and miss those that were.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ....campaigns.rules import day_numbers, day_value
from ....campaigns.tables import ASSIGNMENTS, CONTACT, ELIGIBILITY, SCORES
from ....campaigns.wording import day_text
from ....core.case import Case
from ....core.messages import Message
from ....core.result import Result
from ....core.schema import Field, Kind
from ....core.text import cell_text, counted
from ...state.held_plan import ROLLED_FORWARD, HeldPlan
from ...widgets.question import Question
from .campaign_state import CampaignState, analysis

_UNTIL, _NOTHING_SENT = "Carried out until", "nothing has gone out yet"
_WHICH, _ON_SCREEN = "Plan that went out", "the one on screen"
_WHAT_ROLLING_DOES = (
    "This plan's contacts up to and including that day move into History. Finished activities go, "
    "open ones start on their next day, and budgets and targets allow for what was used."
)
_ROLL_FIRST = (
    "Has some of this plan gone out already? Then Planner rolls forward first, since new scores "
    "will change the plan."
)
_OUT_OF_DATE = (
    "The data has changed since this plan was made, and a new plan would not be the one that went "
    "out. Undo the changes or open the project as you saved it, roll forward, and then make them."
)


class _Sent(NamedTuple):
    """The plan that is likeliest to have gone out."""

    result: Result
    wording: str


class Rolling:
    def __init__(self, state: CampaignState, view: QWidget) -> None:
        self._state, self._document, self._view = state, state.document, view
        self._job = state.document.new_job()
        self._rest: HeldPlan | None = None  # the plan that the last roll left
        opened = state.settled
        self._sent = opened and _Sent(opened, "the one that was saved")

    def note_export(self, result: Result) -> None:
        self._sent = _Sent(result, "the one whose lists you exported")

    def ask_to_roll(self) -> None:
        if self._state.settled is None:
            self._document.tell(Message(_OUT_OF_DATE, "note"))
        elif days := self._days():
            self._ask("Roll forward", _WHAT_ROLLING_DOES, days, lambda: None)
        else:
            nothing_left = "All activities are on one day: nothing would remain."
            self._document.tell(Message(nothing_left, "note"))

    def ask_for_scores(self) -> None:
        if self._document.held is not self._rest and (days := self._days()):
            explanation = f"{_ROLL_FIRST}\n\n{_WHAT_ROLLING_DOES}"
            self._ask("New scores", explanation, {_NOTHING_SENT: None} | days, self._choose_scores)
        else:
            self._choose_scores()

    def _days(self) -> dict[str, float | None]:
        """Those that the plan can be rolled to, by their wording."""
        if (result := self._state.settled) is None:
            return {}
        days = np.unique(result.instance.slots.day)[:-1]
        return {day_text(day, result.instance.dated): day for day in days}

    def _ask(
        self, title: str, explanation: str, days: dict[str, float | None], then: Callable[[], None]
    ) -> None:
        def roll(entered: dict[str, Any]) -> None:
            last_day, shown = days[entered[_UNTIL]], self._state.settled
            if last_day is None:
                QTimer.singleShot(0, self._view, then)  # once the question has closed
            elif shown:
                result = sent.result if sent and entered.get(_WHICH) == sent.wording else shown
                until = cell_text(day_value(last_day, result.instance.dated))
                self._job.start(
                    lambda control: analysis(result, control).roll_forward(result, until),
                    partial(self._rolled, result, last_day, then),
                    "Rolling forward",
                )

        fields = [Field(_UNTIL, Kind.CHOICE, "The last day done.", choices=tuple(days))]
        sent, shown = self._sent, self._state.settled
        if sent and shown and _differ(sent.result, shown):
            if sent.result.case is shown.case:
                plans = sent.wording, _ON_SCREEN
                fields.append(Field(_WHICH, Kind.CHOICE, "Their contacts differ.", choices=plans))
            else:
                explanation += (
                    f"\n\nThis plan is not {sent.wording}, and the data has changed since. Go on "
                    "only if this is the plan that went out."
                )
        Question(self._view.window(), title, explanation, fields, {}, roll)

    def _rolled(
        self, result: Result, last_day: float, then: Callable[[], None], after: Case
    ) -> None:
        document, shown, before = self._document, self._state.settled, result.case
        if shown is None or shown.case is not before:
            return
        contacts = result.tables[ASSIGNMENTS.name]
        is_ahead = day_numbers(contacts["Day"]) > last_day
        document.forget_baseline()  # what was carried out is no loss
        with document.step("Roll forward"):
            for name, frame in after.tables.items():
                if frame is not before.tables[name]:
                    document.replace_table(name, frame)
            document.set_plan_tables(
                {ASSIGNMENTS.name: contacts[is_ahead]}, "Keep the rest of the plan", ROLLED_FORWARD
            )
        self._rest, self._sent = document.held, None
        moved = int((contacts["Group"][~is_ahead] == CONTACT).sum())
        text = f"{counted(moved, 'contact')} moved into History. Solve to plan the rest afresh."
        document.tell(Message(text, "note"))
        QTimer.singleShot(0, self._view, then)

    def _choose_scores(self) -> None:
        tables = self._document.case.tables
        are_listed = len(tables[ELIGIBILITY.name]) and not len(tables[SCORES.name])
        self._document.table_file_requested.emit(
            (ELIGIBILITY if are_listed else SCORES).name, False
        )


def _differ(one: Result, other: Result) -> bool:
    return not one.tables[ASSIGNMENTS.name].equals(other.tables[ASSIGNMENTS.name])
