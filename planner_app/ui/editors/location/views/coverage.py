"""Coverage on the map: a circle round each open site, and grey for whoever is outside them all."""

import numpy as np

from .....location.coverage.instance import Instance
from .....location.plans import single_service
from ..overlays import Circles
from ..scene import Scene
from ..view import ProblemView
from ..wording import effect_text, length_text


class View(ProblemView):
    serves, served_by = "Covers", "Covered by"

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        territory = instance.territory
        site, distance = territory.distances.nearest(plan)
        service = single_service(territory, np.where(distance <= instance.radius, site, -1))
        circles = Circles(
            plan, instance.radius, f"Within {length_text(territory, instance.radius)}"
        )
        return Scene(plan, service, [circles], unserved_name="Not covered")

    def site_lines(self, instance: Instance, plan: np.ndarray, site: int) -> list[str]:
        territory = instance.territory
        within = np.flatnonzero(territory.distances.matrix([site])[:, 0] <= instance.radius)
        others = territory.distances.matrix(plan[plan != site], within)
        alone = territory.demand[within] @ (others > instance.radius).all(axis=1)
        return [effect_text(site in plan, "demand covered", alone)]
