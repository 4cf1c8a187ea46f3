"""Coverage on the map: a circle round each open site, and grey for whoever is outside them all."""

import numpy as np

from ....core.text import number_text
from ....location.coverage.instance import Instance
from ....location.plans import single_service
from .scene import Circles, Scene
from .view import ProblemView


class View(ProblemView):
    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        territory = instance.territory
        site, distance = territory.distances.nearest(plan)
        service = single_service(territory, np.where(distance <= instance.radius, site, -1))
        label = f"Within {number_text(instance.radius)} {territory.unit}".strip()
        circles = Circles(plan, instance.radius, label)
        return Scene(plan, service, [circles], unserved_name="Not covered")

    def site_lines(self, instance: Instance, plan: np.ndarray | None, site: int) -> list[str]:
        territory, opened = instance.territory, np.arange(0) if plan is None else plan
        within = np.flatnonzero(territory.distances.matrix([site])[:, 0] <= instance.radius)
        others = territory.distances.matrix(opened[opened != site], within)
        alone = territory.demand[within] @ (others > instance.radius).all(axis=1)
        verb = "Closing it would lose" if site in opened else "Opening it would cover another"
        return [f"{verb} {number_text(alone)}"]
