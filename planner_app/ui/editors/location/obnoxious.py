"""Unwanted sites on the map: nobody travels to them, so what counts is who lives nearest."""

import numpy as np

from ....core.result import Figure
from ....core.text import number_text
from ....location.median.instance import Instance
from ....location.plans import nearest_service
from .scene import Rings, Scene
from .view import ProblemView


class View(ProblemView):
    draws_lines = False

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        territory = instance.territory
        service = nearest_service(territory, plan)
        affected = np.flatnonzero(territory.demand[service.client] > 0)
        if not len(affected):
            return Scene(plan, service)
        nearest = affected[service.distance[affected].argmin()]
        label = f"Nearest client, {Figure('', service.distance[nearest], territory.unit)} away"
        return Scene(plan, service, [Rings(clients=service.client[[nearest]], label=label)])

    def site_lines(self, instance: Instance, plan: np.ndarray | None, site: int) -> list[str]:
        territory = instance.territory
        distance = territory.distances.matrix([site])[:, 0]
        client = np.where(territory.demand > 0, distance, np.inf).argmin()
        if np.isinf(distance[client]):
            return []
        away = Figure("", distance[client], territory.unit)
        lines = [f"Nearest client: {territory.clients[client]}, {away}"]
        if plan is not None:
            others = territory.distances.nearest(plan[plan != site])[1]
            if np.isfinite(others).all():
                loss = territory.demand @ (others - np.minimum(others, distance))
                verb = "Closing it would gain" if site in plan else "Opening it would lose"
                lines.append(f"{verb} {number_text(loss)}")
        return lines
