"""Coverage on the map: the reach of each open site, and grey for whoever is not covered."""

import numpy as np

from .....location.coverage.allocation import Allocation, Plan, allocation_of, filled
from .....location.coverage.instance import Instance
from .....location.plans import single_service
from ..baseline import Baseline, nearest_site_baseline
from ..overlays import Reach
from ..scene import Scene
from ..view import ProblemView
from ..wording import capacity_text, effect_text


class View(ProblemView):
    serves, served_by = "Covers", "Covered by"

    @property
    def drags_clients(self) -> bool:  # type: ignore[override]
        return self.document.instance is not None and self.document.instance.capacitated

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        territory, allocation = instance.territory, allocation_of(instance, plan)
        service, opened = single_service(territory, allocation.site_of), allocation.opened
        reach, levels = Reach.within(territory, opened, instance.radius), None
        if instance.capacitated:
            used = _loads(instance, allocation) / np.maximum(territory.capacity, 1e-300)
            levels = np.where(np.isfinite(territory.capacity), used, np.nan)
        return Scene(opened, service, [reach], levels, "Capacity used", unserved_name="Not covered")

    def baseline(self, instance: Instance, plan: Plan, scene: Scene) -> Baseline | None:
        return nearest_site_baseline(instance.territory, scene, instance.radius)

    def site_lines(self, instance: Instance, plan: Plan, site: int) -> list[str]:
        if isinstance(plan, Allocation) or instance.capacitated:
            allocation = allocation_of(instance, plan)
            load = _loads(instance, allocation)[site] if site in allocation.opened else None
            return [capacity_text(instance.territory.capacity[site], load)]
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

    def assign_client(self, instance: Instance, plan: Plan, client: int, site: int) -> Plan | None:
        allocation = allocation_of(instance, plan)
        if site not in allocation.opened or site == allocation.site_of[client]:
            return None
        site_of = allocation.site_of.copy()
        site_of[client] = site
        return Allocation(allocation.opened, site_of)


def _loads(instance: Instance, allocation: Allocation) -> np.ndarray:
    territory = instance.territory
    return np.bincount(allocation.site_of + 1, territory.demand, len(territory.sites) + 1)[1:]


def _opened(plan: Plan) -> np.ndarray:
    return plan.opened if isinstance(plan, Allocation) else plan


def _with_sites(instance: Instance, plan: Plan, opened: np.ndarray) -> Plan:
    return filled(instance, opened, plan.site_of) if isinstance(plan, Allocation) else opened
