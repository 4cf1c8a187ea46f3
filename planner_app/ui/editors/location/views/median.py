"""Shortest trips on the map: any Max distance, and sites that may stand anywhere."""

import numpy as np

from .....location.median.free_sites import FreeSites, Plan, sites_of
from .....location.median.instance import Instance
from .....location.plans import nearest_service
from .....location.territory import Territory
from ..overlays import Reach
from ..scene import Scene
from ..view import ProblemView


class View(ProblemView):
    def territory(self, instance: Instance, plan: Plan) -> Territory:
        return sites_of(instance, plan)[0]

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        territory, opened = sites_of(instance, plan)
        reach = Reach.within(territory, opened, instance.max_distance)
        return Scene(opened, nearest_service(territory, opened), [reach])

    def open_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        if isinstance(plan, FreeSites):
            return FreeSites(plan.base, np.union1d(plan.kept, [site]), plan.xy, _names(plan))
        return np.union1d(plan, [site])

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        return _without(plan, site) if isinstance(plan, FreeSites) else np.setdiff1d(plan, [site])

    def places_freely(self, instance: Instance) -> bool:
        return instance.anywhere

    def place_site(self, instance: Instance, plan: Plan, site: int, xy: np.ndarray) -> Plan:
        if not isinstance(plan, FreeSites):
            plan = FreeSites(instance.territory, plan, np.zeros((0, 2)))
        rest = _without(plan, site)
        name = _names(FreeSites(rest.base, rest.kept, xy[None]))
        return FreeSites(rest.base, rest.kept, np.vstack([rest.xy, xy]), _names(rest) + name)


def _names(plan: FreeSites) -> tuple[str, ...]:
    return tuple(plan.territory.sites[len(plan.base.sites) :]) if plan.names is None else plan.names


def _without(plan: FreeSites, site: int) -> FreeSites:
    """The other free sites keep their names."""
    stays = plan.opened[len(plan.kept) :] != site
    names = tuple(name for name, kept in zip(_names(plan), stays, strict=True) if kept)
    return FreeSites(plan.base, plan.kept[plan.kept != site], plan.xy[stays], names)
