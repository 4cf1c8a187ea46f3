"""Unwanted sites on the map: nobody travels to them, so what counts is who lives nearest."""

import numpy as np

from .....location.median.instance import Instance
from .....location.plans import nearest_service
from ..overlays import Rings
from ..scene import Scene
from ..view import ProblemView
from ..wording import effect_text, length_text


class View(ProblemView):
    draws_lines = compares_with_today = False
    serves = served_by = "Nearest to"

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        territory = instance.territory
        service = nearest_service(territory, plan)
        affected = np.flatnonzero(territory.demand[service.client] > 0)
        if not len(affected):
            return Scene(plan, service)
        nearest = affected[service.distance[affected].argmin()]
        label = f"Nearest client, {length_text(territory, service.distance[nearest])} away"
        return Scene(plan, service, [Rings(label, "warning", clients=service.client[[nearest]])])

    def site_lines(self, instance: Instance, plan: np.ndarray, site: int) -> list[str]:
        territory = instance.territory
        distance = territory.distances.matrix([site])[:, 0]
        client = np.where(territory.demand > 0, distance, np.inf).argmin()
        if np.isinf(distance[client]):
            return []
        away = length_text(territory, distance[client])
        lines = [f"Nearest client: {territory.clients[client]}, {away} away"]
        others = territory.distances.nearest(plan[plan != site])[1]
        if np.isfinite(others).all():
            loss = territory.demand @ (others - np.minimum(others, distance))
            lines.append(effect_text(site in plan, f"demand × {territory.distances.word}", -loss))
        return lines
