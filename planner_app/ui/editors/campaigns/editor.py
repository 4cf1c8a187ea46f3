"""Puts the campaign views together."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....campaigns.rules import day_value
from ....campaigns.tables import ASSIGNMENTS
from ....campaigns.wording import day_text
from ....core.case import Case
from ....core.control import Control
from ....core.messages import Message
from ....core.schema import Field, Kind
from ....core.text import cell_text, counted
from ...widgets.basics import action
from ...widgets.question import Question
from ..base import Editor, ExportChoice, Extras, Writer
from ..pictures import picture_exports
from .calendar.page import CalendarPage
from .campaign_state import CampaignState, analysis
from .details import Details
from .rules.conflicts import ConflictsPage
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
        self.why_not, self.panel = WhyNotPage(state), Details(state)
        self._rolling = self.document.new_job()
        self._roll = action(self, "Roll forward…", self._ask_to_roll)
        self.limits.what_if_requested.connect(self._show_what_if)
        state.watch(self._refresh)

    def pictures(self) -> dict[str, QWidget]:
        return {
            "Calendar": self.calendar,
            "Limits": self.limits,
            "Conflicts": self.conflicts,
            "What if": self.what_if,
            "Why not": self.why_not,
        }

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        return [action(self, "Add activity", self._add_activity, icon="add"), self._roll]

    def exports(self) -> list[ExportChoice]:
        lists = [
            ExportChoice(
                f"A contact list for each {by}",
                "",
                partial(self._contact_lists, by),
                subject=f"lists by {by}",
                is_acted_on=True,
            )
            for by in ("activity", "channel")
        ]
        return lists + picture_exports("Calendar", self.calendar.calendar.drawing)

    def report_extras(self) -> Extras:
        sheets = self.what_if.sheets()
        return lambda control: sheets

    def roll_forward(self, until: object) -> None:
        if result := self.state.settled:
            self._rolling.start(
                lambda control: analysis(result, control).roll_forward(result, until),
                partial(self._rolled, result.case),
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

    def _contact_lists(self, by: str) -> Writer:
        result = self.document.result
        assert result is not None

        def write(folder: Path, control: Control) -> list[str]:
            notes: list[str] = []
            write_lists = analysis(result, control).write_contact_lists
            files = write_lists(result, folder, by, control, notes.append, anyway=True)
            return [f"The folder holds {counted(len(files), 'list')}.", *notes]

        return write

    def _ask_to_roll(self) -> None:
        outline = self.state.outline
        days = {day_text(day, outline.dated): day for day in np.unique(outline.calendar.day)[:-1]}
        if not days:
            self.document.tell(
                Message("All activities are on one day: nothing would remain.", "note")
            )
            return
        explanation = (
            "Contacts up to and including this day move into History, their activities go, and "
            "budgets and targets fall by what they used. You can undo this."
        )
        until = Field("Carried out until", Kind.CHOICE, "The last day done.", choices=tuple(days))

        def roll(entered: dict[str, Any]) -> None:
            self.roll_forward(cell_text(day_value(days[entered[until.name]], outline.dated)))

        Question(self.calendar.window(), "Roll forward", explanation, [until], {}, roll)

    def _rolled(self, before: Case, after: Case) -> None:
        result = self.state.settled
        if result is None or result.case is not before:
            return
        contacts = result.tables[ASSIGNMENTS.name]
        ahead = contacts[contacts["Day"] >= after.tables["Activities"]["Day"].min()]
        with self.document.step("Roll forward"):
            for name, frame in after.tables.items():
                if frame is not before.tables[name]:
                    self.document.replace_table(name, frame)
            self.document.set_plan_tables({ASSIGNMENTS.name: ahead}, "Keep the rest of the plan")
        moved = counted(len(contacts) - len(ahead), "contact")
        self.document.tell(
            Message(f"{moved} moved into History. Solve to plan the rest afresh.", "note")
        )
