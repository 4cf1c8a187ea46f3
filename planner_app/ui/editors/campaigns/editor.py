"""Puts the campaign views together."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....campaigns.rules import day_numbers, day_value
from ....campaigns.tables import ASSIGNMENTS, ELIGIBILITY, HISTORY, SCORES
from ....campaigns.wording import day_text
from ....core.case import Case
from ....core.messages import Message
from ....core.schema import Field, Kind
from ....core.text import cell_text, counted
from ...widgets.basics import action
from ...widgets.question import Question
from ..base import Editor, ExportChoice, Extras, Writer
from ..pictures import picture_exports
from .calendar.page import CalendarPage
from .campaign_state import CampaignState, analysis
from .contact_lists import ListOptions, ListsDialog, write_lists
from .details import Details
from .results import ResultsPage
from .rules.conflicts import ConflictsPage
from .rules.exclusions import ExclusionsPage
from .rules.limits import LimitsPage
from .what_if import WhatIfPage
from .why_not import WhyNotPage


class CampaignEditor(Editor):
    def build(self) -> Iterator[None]:
        state = self.state = CampaignState(self.document)
        yield
        self.calendar, self.limits = CalendarPage(state), LimitsPage(state)
        yield
        self.conflicts, self.what_if = ConflictsPage(state), WhatIfPage(state)
        yield
        self.exclusions, self.results = ExclusionsPage(state), ResultsPage(state)
        yield
        self.why_not, self.panel = WhyNotPage(state), Details(state)
        self._list_options = ListOptions()
        self._new_scores = action(self, "Replace the scores from a file…", self._ask_for_scores)
        self._rolling = self.document.new_job()
        self._roll = action(self, "Roll forward…", self._ask_to_roll)
        self.limits.what_if_requested.connect(self._show_what_if)
        state.watch(self._refresh)

    def pictures(self) -> dict[str, QWidget]:
        return {
            "Calendar": self.calendar,
            "Limits": self.limits,
            "Conflicts": self.conflicts,
            "Exclusions": self.exclusions,
            "Results": self.results,
            "What if": self.what_if,
            "Why not": self.why_not,
        }

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        add = action(self, "Add activity", self._add_activity, icon="add")
        return [add, self._new_scores, self._roll]

    def exports(self) -> list[ExportChoice]:
        lists = ExportChoice(
            "Contact lists",
            "",
            self._list_writer,
            subject="contact lists",
            is_acted_on=True,
            ask=self._ask_about_lists,
        )
        return [lists, *picture_exports("Calendar", self.calendar.calendar.drawing)]

    def report_extras(self) -> Extras:
        sheets = self.results.sheets() + self.what_if.sheets()
        return lambda control: sheets

    def roll_forward(self, last_day: float) -> None:
        if result := self.state.settled:
            until = cell_text(day_value(last_day, result.instance.dated))
            self._rolling.start(
                lambda control: analysis(result, control).roll_forward(result, until),
                partial(self._rolled, result.case, last_day),
                "Rolling forward",
            )

    def _refresh(self) -> None:
        self._roll.setEnabled(self.state.settled is not None)

    def _add_activity(self) -> None:
        self.picture_requested.emit(self.calendar)
        self.calendar.add.trigger()

    def _show_what_if(self, row: int) -> None:
        self.picture_requested.emit(self.what_if)
        self.what_if.ask(row)

    def _ask_about_lists(self) -> bool:
        assert self.document.result is not None
        options = ListsDialog(self.calendar.window(), self.document.result).ask()
        self._list_options = options or self._list_options
        return options is not None

    def _list_writer(self) -> Writer:
        assert self.document.result is not None
        return partial(write_lists, self.document.result, self._list_options)

    def _ask_for_scores(self) -> None:
        tables = self.document.case.tables
        are_listed = len(tables[ELIGIBILITY.name]) and not len(tables[SCORES.name])
        self.document.table_file_requested.emit((ELIGIBILITY if are_listed else SCORES).name, False)

    def _ask_to_roll(self) -> None:
        instance = self.document.instance
        days = {day_text(day, instance.dated): day for day in np.unique(instance.slots.day)[:-1]}
        if not days:
            self.document.tell(
                Message("All activities are on one day: nothing would remain.", "note")
            )
            return
        explanation = (
            "Contacts up to and including this day move into History. Finished activities go, "
            "open ones start on their next day, and budgets and targets allow for what was used. "
            "You can undo this."
        )
        until = Field("Carried out until", Kind.CHOICE, "The last day done.", choices=tuple(days))

        def roll(entered: dict[str, Any]) -> None:
            self.roll_forward(days[entered[until.name]])

        Question(self.calendar.window(), "Roll forward", explanation, [until], {}, roll)

    def _rolled(self, before: Case, last_day: float, after: Case) -> None:
        result = self.state.settled
        if result is None or result.case is not before:
            return
        contacts = result.tables[ASSIGNMENTS.name]
        ahead = contacts[day_numbers(contacts["Day"]) > last_day]
        with self.document.step("Roll forward"):
            for name, frame in after.tables.items():
                if frame is not before.tables[name]:
                    self.document.replace_table(name, frame)
            self.document.set_plan_tables({ASSIGNMENTS.name: ahead}, "Keep the rest of the plan")
        moved = counted(
            len(after.tables[HISTORY.name]) - len(before.tables[HISTORY.name]), "contact"
        )
        self.document.tell(
            Message(f"{moved} moved into History. Solve to plan the rest afresh.", "note")
        )
