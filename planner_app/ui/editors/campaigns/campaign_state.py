"""What all the campaign views draw from: the outline, the plan, and what is known about it."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd
from PySide6.QtCore import QObject, Signal

from ....campaigns.breakdowns import daily_load
from ....campaigns.conditions import People
from ....campaigns.instance import Instance
from ....campaigns.plan import Plan
from ....campaigns.results import totals_of
from ....campaigns.rules import day_numbers
from ....campaigns.tables import CUSTOMERS, ELIGIBILITY, HISTORY, SCORES
from ....core.control import Cancelled, Control
from ....core.result import Result
from ...state.document import Document
from .outline import Outline


def analysis(result: Result, control: Control) -> ModuleType:
    """For use in a job: the module needs the kernels, which may still have to be compiled."""
    if control.detach(result.problem.method("auto").load) is None:
        raise Cancelled
    return import_module("planner_app.campaigns.analysis")


class Total(NamedTuple):
    day: float
    contacts: int
    profit: float


def activity_totals(result: Result | None) -> dict[str, Total]:
    """By the activity's name."""
    if result is None or result.evaluation is None:
        return {}
    totals, instance = totals_of(result.evaluation), result.instance
    columns = (
        values.tolist() for values in (instance.calendar.day, totals.contacts, totals.profit)
    )
    return dict(zip(instance.activities, map(Total, *columns), strict=True))


class DayLoad(NamedTuple):
    contacts: int
    capacity: float | None
    limit: str  # the capacity's name


Loads = dict[str, dict[float, DayLoad]]  # by case-folded channel, and day


def _loads_worth_showing(instance: Instance, plan: Plan | None) -> Loads:
    """Those of channels that have a daily capacity, or whose days the plan has picked."""
    loads, has_choice = {}, np.diff(instance.first_slot) > 1
    for channel, rows in daily_load(instance, plan).groupby("Channel"):
        is_picked = has_choice[instance.calendar.channels.having(str(channel))].any()
        if rows["Capacity"].count() or (is_picked and plan is not None):
            capacities = [None if np.isnan(bound) else bound for bound in rows["Capacity"]]
            days = map(DayLoad, rows["Contacts"], capacities, rows["Limit"])
            loads[str(channel).casefold()] = dict(zip(day_numbers(rows["Day"]), days, strict=True))
    return loads


class Reasons(NamedTuple):
    """Why offers were left: for each activity, and rule by rule."""

    totals: pd.DataFrame
    funnel: pd.DataFrame


class CampaignState(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self._outline = Outline.of(document.case)
        self._people = People(document.case.tables[CUSTOMERS.name])
        self.loads: Loads = {}
        self._loading = document.new_job(queued=True)
        self.prices: dict[int, float] = {}
        self.gain = ""
        self._analysed: Result | None = None
        self._reasons: Reasons | None = None
        self._reasons_asked = self._is_solving = False
        self._job, self._counting = document.new_job(queued=True), document.new_job(queued=True)
        document.table_changed.connect(self._table_changed)
        document.changed.connect(self._result_changed)
        document.state_changed.connect(self._state_changed)
        self._result_changed()

    @property
    def outline(self) -> Outline:
        if not self._outline.describes(self.document.case):
            self._outline = Outline.of(self.document.case)
        return self._outline

    @property
    def people(self) -> People:
        """The instance's if they are the same, since it has read the columns already."""
        frame, instance = self.document.case.tables[CUSTOMERS.name], self.document.instance
        if instance is not None and instance.people.frame is frame:
            self._people = instance.people
        elif self._people.frame is not frame:
            self._people = People(frame)
        return self._people

    @property
    def result(self) -> Result | None:
        """The result, if its plan is one for the present instance."""
        result = self.document.result
        fits = result and result.plan is not None and result.instance is self.document.instance
        return result if fits else None

    @property
    def settled(self) -> Result | None:
        """The result, if it is also up to date and no search is running."""
        return None if self.document.solving or self.document.out_of_date else self.result

    @property
    def broken_rules(self) -> list[str]:
        """What the plan breaks: it may be only the nearest that was found, or follow an edit."""
        result = self.result
        return [m.text for m in result.evaluation.broken] if result and result.evaluation else []

    def why_no_plan(self, then: str) -> tuple[str, str]:
        """A title and advice for a view that needs the `settled` result."""
        if self.document.solving:
            return "Solving…", f"Once that has ended, {then}."
        title = "The plan is out of date" if self.document.out_of_date else "No plan yet"
        return title, f"Press Solve. Then {then}."

    def reasons(self) -> Reasons | None:
        """They are counted on first asking; `changed` follows."""
        if (result := self._analysed) and not self._reasons_asked:
            self._reasons_asked = True
            self._counting.start(
                lambda c: analysis(result, c).totals_and_funnel(result, c), self._counted
            )
        return self._reasons

    def select(self, table: str, row: int | None) -> None:
        self.document.select(table, [] if row is None else [row])

    def selected(self, table: str) -> int | None:
        selection = self.document.selection
        if selection.table != table or not len(selection.rows):
            return None
        row = int(selection.rows[0])
        return row if row < len(self.outline.tables[table]) else None

    def watch(self, refresh: Callable[[], None]) -> None:
        self.changed.connect(refresh)
        self.document.selection_changed.connect(refresh)
        refresh()

    def _table_changed(self, table: str, edit: object) -> None:
        if table not in (ELIGIBILITY.name, HISTORY.name, SCORES.name):
            self.changed.emit()

    def _result_changed(self) -> None:
        instance, plan = self.document.instance, self.document.plan
        if instance is None:
            self._loading.cancel()
            self.loads = {}
        elif not self.document.solving:
            self._loading.start(lambda _: _loads_worth_showing(instance, plan), self._loaded)
        self._state_changed()
        self.changed.emit()

    def _loaded(self, loads: Loads) -> None:
        self.loads = loads
        self.changed.emit()

    def _state_changed(self) -> None:
        result = self.settled
        was_solving, self._is_solving = self._is_solving, self.document.solving
        if result is self._analysed:
            if was_solving != self._is_solving:
                self.changed.emit()
            return
        self._analysed, self.prices, self.gain = result, {}, ""
        self._reasons, self._reasons_asked = None, False
        self._job.cancel()
        self._counting.cancel()
        if result is not None and not self.broken_rules:
            self._job.start(lambda c: analysis(result, c).prices(result, c), self._priced)
        self.changed.emit()

    def _priced(self, prices: dict[int, float]) -> None:
        result, self.prices = self._analysed, prices
        assert result is not None
        self._job.start(lambda c: analysis(result, c).gain_over_greedy(result), self._compared)
        self.changed.emit()

    def _counted(self, reasons: tuple[pd.DataFrame, pd.DataFrame]) -> None:
        self._reasons = Reasons(*reasons)
        self.changed.emit()

    def _compared(self, gain: str) -> None:
        self.gain = gain
        self.changed.emit()
