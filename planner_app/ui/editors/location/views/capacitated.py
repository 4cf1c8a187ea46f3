"""Capacitated plans on the map: a gauge round each site, and clients that can be dragged."""

from functools import partial

import numpy as np

from .....core.control import Control
from .....core.result import Result
from .....core.text import number_text
from .....location.capacitated.analysis import edits
from .....location.capacitated.instance import Instance
from .....location.capacitated.plan import Plan
from .....location.capacitated.problem import PROBLEM
from ....state.document import Document
from ....widgets.basics import action, tooltip
from ..overlays import Reach, Rings
from ..scene import Scene
from ..view import ChartValues, ProblemView
from ..wording import capacity_text
from .strip import Strip


def scene(instance: Instance, plan: Plan) -> Scene:
    territory, capacity = instance.territory, instance.territory.capacity
    used = plan.loads(territory) / np.maximum(capacity, 1e-300)
    shared = Rings("Shared", "text", clients=np.flatnonzero(np.bincount(plan.client) > 1))
    levels = np.where(np.isfinite(capacity), used, np.nan)
    reach = Reach.within(territory, plan.opened, instance.max_distance)
    return Scene(plan.opened, plan.service(territory), [reach, shared], levels, "Capacity used")


def site_lines(instance: Instance, plan: Plan, site: int) -> list[str]:
    territory, is_open = instance.territory, site in plan.opened
    return [
        capacity_text(territory.capacity[site], plan.loads(territory)[site] if is_open else None),
        f"Opening cost {number_text(territory.fixed_cost[site])}",
        *_service_cost(instance, plan.part(plan.site == site)),
    ]


def client_lines(instance: Instance, plan: Plan, client: int) -> list[str]:
    return _service_cost(instance, plan.part(plan.client == client))


def _service_cost(instance: Instance, part: Plan) -> list[str]:
    if not len(part.client):
        return []
    return [f"Service cost {number_text(instance.costs(part.client, part.site) @ part.share)}"]


class View(ProblemView):
    drags_clients = True

    scene = staticmethod(scene)
    site_lines = staticmethod(site_lines)
    client_lines = staticmethod(client_lines)
    open_site = staticmethod(edits.open_site)
    close_site = staticmethod(edits.close_site)
    move_site = staticmethod(edits.move_site)
    assign_client = staticmethod(edits.assign_client)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.reassign = action(self, "Reassign clients", self._reassign, icon="solve")
        self.reassign.setToolTip(tooltip("Keep the open sites, and find the best way to use them"))
        self.above = self.strip = Strip(command=self.reassign)
        self.actions = [self.reassign]
        self._job = document.new_job()
        document.changed.connect(self._job.cancel)
        document.state_changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        document, instance, plan = self.document, self.document.instance, self.document.plan
        self.reassign.setEnabled(plan is not None and not (document.solving or document.checking))
        if instance is None:
            self.strip.say("")
            return
        territory = instance.territory
        sites = territory.rules.allowed if plan is None else plan.opened
        which = "All sites together" if plan is None else "The open sites"
        demand, capacity = territory.demand.sum(), territory.capacity[sites].sum()
        held = f"can hold {number_text(capacity)}" if capacity < np.inf else "have no limit"
        text = f"Total demand is {number_text(demand)}. {which} {held}."
        self.strip.say(text, "bad" if demand > capacity * (1 + 1e-9) else "muted")

    def _reassign(self) -> None:
        def done(plan: Plan) -> None:
            if self.reassign.isEnabled():
                self.document.set_plan(plan, self.reassign.text())

        work = partial(_reassigned, self.document.instance, self.document.plan)
        self._job.start(work, done, "Reassigning clients")

    def first_plan(self, instance: Instance) -> Plan:
        return edits.NO_SITES

    def count_figures(self, result: Result) -> ChartValues:
        figures = result.evaluation.figures if result.evaluation else ()
        return {"Cost": {figure.label: figure.value for figure in figures if figure.better}}


def _reassigned(instance: Instance, plan: Plan, control: Control) -> Plan:
    from .....location.capacitated.analysis.reassigning import reassign

    PROBLEM.method("auto").load()
    return reassign(instance, plan, control)
