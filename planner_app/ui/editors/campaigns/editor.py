"""Puts the campaign views together."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ...widgets.basics import action
from ..base import Editor, ExportChoice, Extras, Writer
from ..pictures import picture_exports
from .calendar.page import CalendarPage
from .campaign_state import CampaignState
from .contact_lists import ListOptions, ListsDialog, write_lists
from .details import Details
from .results import ResultsPage
from .rolling import Rolling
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
        rolling = self._rolling = Rolling(state, self.calendar)
        self._roll = action(self, "Roll forward…", rolling.ask_to_roll)
        self._new_scores = action(self, "Replace the scores from a file…", rolling.ask_for_scores)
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
        return [add, self._roll, self._new_scores]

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

    def _refresh(self) -> None:
        self._roll.setEnabled(self.document.held is not None and not self.document.solving)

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
        self._rolling.note_export(self.document.result)
        return partial(write_lists, self.document.result, self._list_options)
