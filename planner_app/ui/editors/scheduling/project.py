"""What the editor's parts share: the project as it stands, the selection, and moves by hand."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from ....core.control import Control
from ....core.messages import InputError, Message
from ....files.projects.scenarios import FIRST_NAME
from ....scheduling.analysis.insight import Insight
from ....scheduling.links import Link
from ....scheduling.project import Instance
from ....scheduling.schedule import Plan
from ...state.document import Document
from ...widgets.canvas import NOTHING
from .activity_table import ACTIVITIES, ActivityTable, texts
from .resource_tables import ResourceTables

WORKED_OUT_AT_ONCE = 150  # activities; a larger plan is analysed and drawn in the background


class Project(QObject):
    changed = Signal()  # the tables, the check or the plan
    selection_changed = Signal()
    refused = Signal(Message)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.link: Link | None = None  # selected in place of an activity
        self._activities: ActivityTable | None = None
        self._resources: ResourceTables | None = None
        self._insight: Insight | None = None
        self._moving, self.loading = document.new_job(), document.new_job()
        document.replans = self._is_live
        document.edited.connect(self._forget)
        document.changed.connect(self._refresh)
        document.selection_changed.connect(self._selection_changed)

    @property
    def activities(self) -> ActivityTable:
        self._activities = self._activities or ActivityTable(self.document)
        return self._activities

    @property
    def resource_tables(self) -> ResourceTables:
        self._resources = self._resources or ResourceTables(self.document)
        return self._resources

    @property
    def insight(self) -> Insight | None:
        """Of the current plan, or else of the last one, which no longer fits the inputs."""
        instance, plan, result = self.document.instance, self.document.plan, self.document.result
        if plan is None and result:
            instance, plan = result.instance, result.plan
        if plan is None:
            return None
        if not self._insight or (self._insight.instance, self._insight.plan) != (instance, plan):
            self._insight = Insight(instance, plan)
        return self._insight

    @property
    def title(self) -> str:
        """For exported pictures, with the scenario's name if it has one of its own."""
        title, scenario = self.document.title, self.document.name
        return title if scenario == FIRST_NAME else f"{title}: {scenario}"

    @property
    def is_movable(self) -> bool:
        """Whether the plan may be edited by hand."""
        document = self.document
        fits = document.plan is not None and list(document.instance.names) == self.activities.names
        return fits and not document.solving

    @property
    def selected(self) -> int:
        """A row of Activities, whichever table the user selected it in."""
        selection, result = self.document.selection, self.document.result
        frame = self.document.case.tables.get(selection.table)
        if frame is None and result:
            frame = result.tables.get(selection.table)
        if frame is None or "Activity" not in frame or not (selection.rows[:1] < len(frame)).any():
            return NOTHING
        if selection.table == ACTIVITIES:
            return int(selection.rows[0])
        return self.activities.rows.get(
            texts(frame["Activity"].iloc[selection.rows[:1]])[0], NOTHING
        )

    @property
    def selected_rows(self) -> list[int]:
        """Several can be selected in the table Activities, or with Shift in the chart."""
        selection, first = self.document.selection, self.selected
        if first != NOTHING and selection.table == ACTIVITIES:
            return selection.rows.tolist()
        return [first] * (first != NOTHING)

    def planned(self, row: int) -> int:
        """The number that a row of Activities has in `insight`."""
        names = self.insight.instance.names if self.insight else ()
        name = self.activities.names[row] if row != NOTHING else None
        return names.index(name) if name in names else NOTHING

    def show_in_table(self) -> None:
        self.document.reveal(ACTIVITIES, self.selected)

    def select(self, row: int, by: object = None) -> None:
        self.link = None
        self.document.select("" if row == NOTHING else ACTIVITIES, [row] * (row != NOTHING), by)
        self.selection_changed.emit()

    def select_link(self, link: Link | None) -> None:
        self.link = link
        self.selection_changed.emit()

    def move(
        self,
        activity: int,
        start: float,
        site: int,
        freed: Instance | None = None,
        cells: Mapping[str, Any] | None = None,
    ) -> None:
        """Move an activity's bar, and repair the plan. `cells` of its row change with it, and
        `freed` is the project without the dates that they replace."""
        instance, plan = self.document.instance, self.document.plan
        if not self.is_movable or not self.insight:
            return
        if instance.progress.started[activity]:  # its bar begins before the work that is left
            start += plan.start[activity] - self.insight.start[activity]

        def work(control: Control) -> Plan | Message:
            self.document.problem.method("auto").load(instance)
            from ....scheduling.analysis.repair import moved

            try:
                return moved(freed or instance, plan, activity, start, site)
            except InputError as clash:
                return clash.messages[0]

        def done(outcome: Plan | Message) -> None:
            if isinstance(outcome, Message):
                self.refused.emit(outcome)
            elif self.document.instance is instance and self.is_movable:
                text = f"Move {instance.labels[activity]}"
                with self.document.step(text):
                    self.document.set_cells(ACTIVITIES, [activity], cells or {})
                    self.document.set_plan(outcome, text)

        self._moving.start(work, done, "Repairing the plan")

    def can_pin(self, row: int) -> bool:
        """Phases follow their activities, and what has begun stays where it is."""
        if row == NOTHING or not self.is_movable or np.isnan(self.document.plan.start[row]):
            return False
        instance = self.document.instance
        return not (instance.phases.is_summary[row] or instance.progress.started[row])

    def toggle_pin(self) -> None:
        row = self.selected
        if row != NOTHING and self.activities.is_pinned(row):
            self.activities.unpin(row)
        elif self.can_pin(row) and self.insight:
            self.activities.pin(row, self.insight)

    def site_moves(self, row: int) -> dict[str, Callable[[], None]]:
        """For each other site, the move there at the same time or as soon after as links allow."""
        if not self.can_pin(row):
            return {}
        instance, plan = self.document.instance, self.document.plan
        moves: dict[str, Callable[[], None]] = {}
        for site in np.flatnonzero(instance.possible[row]).tolist():
            ready = [
                plan.start[k.before]
                + k.offset(instance.spans)
                + instance.transport[plan.site[k.before], site]
                for k in instance.links_into[row]
            ]
            if site != plan.site[row]:
                start = float(np.nanmax([plan.start[row], *ready]))
                moves[instance.sites[site]] = partial(self.move, row, start, site)
        return moves

    def _is_live(self) -> bool:
        return self.document.instance is not None and self.document.instance.progress.is_live

    def _forget(self) -> None:
        self._activities = self._resources = None

    def _refresh(self) -> None:
        self._forget()
        if self.link and self.link not in self.activities.links:
            self.link = None
        self.changed.emit()

    def _selection_changed(self) -> None:
        self.link = None
        self.selection_changed.emit()
