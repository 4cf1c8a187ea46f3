"""Coverage on the map: a circle round each open site, and grey for whoever is not covered."""

import numpy as np

from .....location.coverage.allocation import Allocation, Plan, allocation_of, filled
from .....location.coverage.instance import Instance
from .....location.plans import single_service
from ..overlays import Circles
from ..scene import Scene
from ..view import ProblemView
from ..wording import effect_text, length_text


class View(ProblemView):
    serves, served_by = "Covers", "Covered by"

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        territory, allocation = instance.territory, allocation_of(instance, plan)
        service, opened = single_service(territory, allocation.site_of), allocation.opened
        label = f"Within {length_text(territory, instance.radius)}"
        circles = Circles(opened, instance.radius, label)
        return Scene(opened, service, [circles], unserved_name="Not covered")

    def site_lines(self, instance: Instance, plan: Plan, site: int) -> list[str]:
        if isinstance(plan, Allocation) or instance.capacitated:
            return []
        territory = instance.territory
        within = np.flatnonzero(territory.distances.matrix([site])[:, 0] <= instance.radius)
        others = territory.distances.matrix(plan[plan != site], within)
        alone = territory.demand[within] @ (others > instance.radius).all(axis=1)
        return [effect_text(site in plan, "demand covered", alone)]

    def open_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        return _with_sites(instance, plan, np.union1d(_opened(plan), [site]))

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        return _with_sites(instance, plan, np.setdiff1d(_opened(plan), [site]))

    def move_site(self, instance: Instance, plan: Plan, site: int, target: int) -> Plan | None:
        if target in (opened := _opened(plan)):
            return None
        return _with_sites(instance, plan, np.union1d(opened[opened != site], [target]))


def _opened(plan: Plan) -> np.ndarray:
    return plan.opened if isinstance(plan, Allocation) else plan


def _with_sites(instance: Instance, plan: Plan, opened: np.ndarray) -> Plan:
    return filled(instance, opened, plan.site_of) if isinstance(plan, Allocation) else opened
