"""The best plan and bound so far, shared by the threads that work on them."""

import numpy as np

from ....core.case import SETTINGS
from ....core.control import Control
from ....core.messages import Message
from ....core.result import Outcome
from ....core.text import counted
from ...search.incumbent import Incumbent
from ..evaluate import evaluate
from ..instance import FULL, Instance
from ..placing import brought_loads, make_room, place_clients, site_loads
from ..plan import Plan


class AssignmentIncumbent(Incumbent[Plan | None]):
    """It completes and checks the assignments that it is offered."""

    def __init__(self, instance: Instance, control: Control, gap: float = 0.0) -> None:
        limit = float(instance.territory.capacity.sum()) * (1 + 1e-6)  # no plan costs more
        super().__init__(None, gap=gap, cost_limit=limit, on_plan=control.improved)
        self.on_bound = lambda bound: control.bounded(bound) if bound < limit else None
        self.instance = instance
        self.stranded = False  # a client with a shortened list has found no room anywhere

    def consider(self, opened: np.ndarray, site_of: np.ndarray) -> None:
        """Keep a plan if it is valid and the best so far. Clients without a site are placed."""
        instance, capacity = self.instance, self.instance.territory.capacity
        site_of = place_clients(instance, opened, site_of)
        if (site_of < 0).any():
            self.stranded = True
            if self.plan is not None:
                return
            site_of = make_room(instance, opened, site_of)
        load = site_loads(instance, site_of, brought_loads(instance, site_of))
        cost = float((capacity - load) ** 2 @ (1 / capacity))
        valid = (site_of >= 0).all() and (load <= capacity * (FULL + 1e-8)).all()
        if valid and self.beaten_by(cost):
            self.offer(Plan(self._needed(opened, site_of), site_of), cost)

    def resume(self, plan: Plan) -> None:
        """Start from an earlier plan, unless it breaks a rule."""
        if evaluate(self.instance, plan).feasible:
            self.consider(plan.opened, plan.site_of)

    def _needed(self, opened: np.ndarray, site_of: np.ndarray) -> np.ndarray:
        """The open sites, less those without a client that no rule asks for."""
        rules = self.instance.territory.rules
        spare, kept = rules.by_region(opened) - rules.least, set(opened.tolist())
        for site in np.setdiff1d(opened[~rules.forced[opened]], site_of).tolist():
            if spare[rules.region[site]] > 0:
                spare[rules.region[site]] -= 1
                kept.remove(site)
        return np.array(sorted(kept), np.int64)

    @property
    def cutoff(self) -> float:
        """Sites that are exactly full leave a cost of mere rounding, which no bound reaches."""
        return min(super().cutoff, self.cost - 1e-14 * self.cost_limit)

    def outcome(self) -> Outcome[Plan]:
        if self.plan is not None:
            return Outcome(self.plan, self.bound)
        sites = counted(self.instance.open_count, "site")
        links = " over the pairs in Links" if self.instance.territory.links is not None else ""
        cure = f"Raise Open or a Capacity{', or add links' if links else ''}."
        if self.infeasible:
            text = f"There is too little capacity: no choice of {sites} can take every client"
        else:
            text = f"No choice of {sites} was found that can take every client"
            cure = f"Allow more time. If that fails: {cure[0].lower()}{cure[1:]}"
        message = Message(f"{text}{links}. {cure}", "error", SETTINGS, column="Open")
        return Outcome(None, infeasible=self.infeasible, messages=(message,))
