"""Moving facilities on the map: an arrow for each move."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ....core.text import counted, listed, number_text
from ....location.mobile.instance import Instance
from ....location.plans import nearest_service
from ...document import Document
from ...widgets.basics import ElidedLabel, button, row
from .scene import Arrows, Scene
from .view import ProblemView

_MOST_LINES = 4


class View(ProblemView):
    click_hint = "Click a site to bring a facility or send it back."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary = ElidedLabel(role="muted")
        self.stay = button("Start from today's places", self._stay_put, "link")
        self.stay.setToolTip("Put every facility where it stands now, ready for dragging")
        document.changed.connect(self._describe)
        document.state_changed.connect(self._describe)
        self._describe()

    def controls(self) -> QWidget:
        strip = QWidget()
        strip.setLayout(row(self.summary, None, self.stay))
        return strip

    def _describe(self) -> None:
        document, instance, plan = self.document, self.document.instance, self.document.plan
        text, moves = "", True
        if instance is not None and np.isfinite(instance.staying_cost):
            text = f"Staying put costs {number_text(instance.staying_cost)}."
        if instance is not None and plan is not None:
            moves = not np.array_equal(plan, instance.origin)
        self.summary.setText(text)
        busy = document.solving or document.checking
        self.stay.setEnabled(instance is not None and moves and not busy)

    def _stay_put(self) -> None:
        self.document.set_plan(self.document.instance.origin.copy(), "Put every facility back")

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        places = instance.places(plan)
        opened, held = np.unique(places, return_counts=True)
        moved = places != instance.origin
        arrows = [Arrows(instance.origin[moved], places[moved], "Move")] if moved.any() else []
        shared = {
            int(site): str(count) for site, count in zip(opened, held, strict=True) if count > 1
        }
        return Scene(opened, nearest_service(instance.territory, opened), arrows, badges=shared)

    def idle_scene(self, instance: Instance) -> Scene:
        return self.scene(instance, instance.origin)

    def site_lines(self, instance: Instance, plan: np.ndarray | None, site: int) -> list[str]:
        plan = instance.origin if plan is None else plan
        territory, names, origin = instance.territory, instance.facilities, instance.origin
        places, moved, lines = instance.places(plan), instance.distance_moved(plan), []
        if (staying := (places == site) & (origin == site)).any():
            lines.append(f"Staying here: {listed(names[staying], most=_MOST_LINES)}")
        movers = np.flatnonzero((places != origin) & ((places == site) | (origin == site)))
        for at in movers[:_MOST_LINES]:
            arrives = places[at] == site
            other = territory.sites[origin[at] if arrives else places[at]]
            lines.append(f"{names[at]} {'comes from' if arrives else 'leaves for'} {other}")
            if np.isfinite(moved[at]):
                length = f"{number_text(moved[at])} {territory.unit}".strip()
                lines[-1] += f" ({length}, cost {number_text(moved[at] * instance.move_cost[at])})"
        if len(movers) > _MOST_LINES:
            lines.append(f"and {counted(len(movers) - _MOST_LINES, 'more move')}")
        return lines

    def move_site(
        self, instance: Instance, plan: np.ndarray, site: int, target: int
    ) -> np.ndarray | None:
        """Of several facilities at one site, the cheapest to move goes."""
        places = instance.places(plan)
        return _cheapest_move(instance, places, target, np.where(places == site, 0, np.inf))

    def open_site(
        self, instance: Instance, plan: np.ndarray | None, site: int
    ) -> np.ndarray | None:
        """The facility goes there whose move leaves the lowest total cost."""
        territory = instance.territory
        places = instance.origin if plan is None else instance.places(plan)
        nearest, trip = territory.distances.nearest_lists(2, np.union1d(places, [site]))
        served = (nearest[:, 0] >= 0) & (territory.demand > 0)
        detour = territory.demand[served] * (trip[served, -1] - trip[served, 0])
        loss = np.bincount(nearest[served, 0], detour, len(territory.sites))
        loss[territory.rules.forced] = np.inf
        loss[np.bincount(places, minlength=len(loss)) > 1] = 0
        return _cheapest_move(instance, places, site, np.minimum(loss[places], 1e300))

    def close_site(self, instance: Instance, plan: np.ndarray, site: int) -> np.ndarray | None:
        """Those that have moved there go back."""
        places = instance.places(plan)
        back = np.where(places == site, instance.origin, places)
        return None if np.array_equal(back, places) else back


def _cheapest_move(
    instance: Instance, places: np.ndarray, target: int, loss: np.ndarray
) -> np.ndarray | None:
    """`loss` is by facility: what its leaving costs, or infinite if it is not to move."""
    with np.errstate(invalid="ignore"):  # a move that no link allows
        farther = instance.move_distance[:, target] - instance.distance_moved(places)
        cost = np.nan_to_num(loss + instance.move_cost * farther, nan=np.inf, posinf=np.inf)
    if cost.min() == np.inf:
        return None
    return np.where(np.arange(len(places)) == cost.argmin(), target, places)
