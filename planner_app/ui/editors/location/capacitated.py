"""Capacitated plans on the map: a gauge round each site, and clients that can be dragged."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core.control import Control
from ....core.result import Result
from ....core.text import number_text
from ....location.capacitated.analysis import edits
from ....location.capacitated.instance import Instance
from ....location.capacitated.plan import Plan
from ....location.capacitated.problem import PROBLEM
from ...document import Document
from ...widgets.basics import ElidedLabel, action, row, set_role, tool_button, tooltip
from .scene import Rings, Scene
from .view import ProblemView


def plan_scene(instance: Instance, plan: Plan) -> Scene:
    territory = instance.territory
    limited = np.isfinite(territory.capacity)
    levels = np.where(
        limited, plan.loads(territory) / np.maximum(territory.capacity, 1e-300), np.nan
    )
    shared = Rings(
        clients=np.flatnonzero(np.bincount(plan.client) > 1), label="Shared", colour="text"
    )
    return Scene(plan.opened, plan.service(territory), [shared], levels, "Load against capacity")


def site_lines(instance: Instance, plan: Plan | None, site: int) -> list[str]:
    territory = instance.territory
    capacity, opening = territory.capacity[site], number_text(territory.fixed_cost[site])
    if plan is None or site not in plan.opened:
        return [f"Capacity {number_text(capacity)}", f"Opening cost {opening}"]
    own, load = plan.part(plan.site == site), plan.loads(territory)[site]
    service = instance.costs(own.client, own.site) @ own.share
    fill = "Capacity unlimited"
    if capacity < np.inf:
        spare = round(capacity - load, 9)
        fill = f"Load {number_text(load)} of {number_text(capacity)}, "
        fill += f"{number_text(abs(spare))} {'spare' if spare >= 0 else 'too much'}"
    return [fill, f"Opening cost {opening}", f"Service cost {number_text(service)}"]


def client_lines(instance: Instance, plan: Plan | None, client: int) -> list[str]:
    if plan is None or not len((own := plan.part(plan.client == client)).client):
        return []
    return [f"Service cost {number_text(instance.costs(own.client, own.site) @ own.share)}"]


class View(ProblemView):
    drags_clients = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.reassign = action(self, "Reassign clients", self._reassign, icon="solve")
        self.reassign.setToolTip(tooltip("Keep the open sites, and find the best way to use them"))
        self.caption, self._strip = ElidedLabel(role="muted"), QWidget()
        self._strip.setLayout(row(self.caption, None, tool_button(self.reassign)))
        self._job = document.new_job()
        document.changed.connect(self._job.cancel)
        document.changed.connect(self._refresh)
        document.state_changed.connect(self._enable)
        self._refresh()

    def controls(self) -> QWidget:
        return self._strip

    def actions(self) -> list[QAction]:
        return [self.reassign]

    def _enable(self) -> None:
        document = self.document
        busy = document.solving or document.checking
        self.reassign.setEnabled(not busy and document.plan is not None)

    def _refresh(self) -> None:
        self._enable()
        instance, plan = self.document.instance, self.document.plan
        self._strip.setHidden(instance is None)
        if instance is None:
            return
        territory = instance.territory
        sites, which = (
            (territory.rules.allowed, "All") if plan is None else (plan.opened, "The open")
        )
        demand, capacity = territory.demand.sum(), territory.capacity[sites].sum()
        held = f"can hold {number_text(capacity)}" if capacity < np.inf else "have no limit"
        self.caption.setText(f"Total demand is {number_text(demand)}. {which} sites {held}.")
        set_role(self.caption, "bad" if demand > capacity * (1 + 1e-9) else "muted")

    def _reassign(self) -> None:
        work = partial(_reassigned, self.document.instance, self.document.plan)
        self._job.start(work, self._reassigned, "Reassigning clients")

    def _reassigned(self, plan: Plan) -> None:
        if not (self.document.checking or self.document.solving):
            self.document.set_plan(plan, "Reassign clients")

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        return plan_scene(instance, plan)

    def site_lines(self, instance: Instance, plan: Plan | None, site: int) -> list[str]:
        return site_lines(instance, plan, site)

    def client_lines(self, instance: Instance, plan: Plan | None, client: int) -> list[str]:
        return client_lines(instance, plan, client)

    def open_site(self, instance: Instance, plan: Plan | None, site: int) -> Any:
        return edits.open_site(instance, plan, site)

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Any:
        return edits.close_site(instance, plan, site)

    def move_site(self, instance: Instance, plan: Plan, site: int, target: int) -> Any:
        return edits.move_site(instance, plan, site, target)

    def assign_client(self, instance: Instance, plan: Plan, client: int, site: int) -> Any:
        return edits.assign_client(instance, plan, client, site)

    def count_figures(self, result: Result) -> dict[str, dict[str, float]]:
        figures = result.evaluation.figures if result.evaluation else ()
        return {"Cost": {figure.label: figure.value for figure in figures if figure.better}}


def _reassigned(instance: Instance, plan: Plan, control: Control) -> Plan:
    from ....location.capacitated.analysis.reassigning import reassign

    PROBLEM.method("auto").load()
    return reassign(instance, plan, control)
