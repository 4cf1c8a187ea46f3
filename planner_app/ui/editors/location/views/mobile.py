"""Moving facilities on the map: an arrow for each move."""

import numpy as np

from .....core.text import counted, listed, number_text
from .....location.mobile.instance import Instance
from .....location.plans import nearest_service
from ....state.document import Document
from ....widgets.basics import action, tooltip
from ..overlays import Arrows
from ..scene import Scene
from ..view import ProblemView
from ..wording import length_text
from .strip import Strip

_MOST_LINES = 4


class View(ProblemView):
    opening, closing = "Bring a facility to {}", "Send back what moved to {}"
    drag_hint = "Drag a facility to move it."
    menu_hint = "Right-click a site to bring one or send it back."
    compares_with_today = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.stay = action(self, "Put every facility back", self._stay_put, icon="undo")
        self.stay.setToolTip(tooltip("Start again from where the facilities stand today"))
        self.above = self.strip = Strip(command=self.stay)
        self.actions = [self.stay]
        document.state_changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        document, instance, plan = self.document, self.document.instance, self.document.plan
        cost = np.inf if instance is None else instance.staying_cost
        self.strip.say(f"Staying put costs {number_text(cost)}." if cost < np.inf else "")
        moves = plan is not None and not np.array_equal(plan, instance.origin)
        self.stay.setEnabled(moves and not (document.solving or document.checking))

    def _stay_put(self) -> None:
        self.document.set_plan(self.first_plan(self.document.instance), self.stay.text())

    def first_plan(self, instance: Instance) -> np.ndarray:
        return instance.origin.copy()

    def scene(self, instance: Instance, plan: np.ndarray) -> Scene:
        places = instance.places(plan)
        opened, held = np.unique(places, return_counts=True)
        moved = places != instance.origin
        return Scene(
            opened,
            nearest_service(instance.territory, opened),
            [Arrows(instance.origin[moved], places[moved], "Move")],
            badges={int(site): str(n) for site, n in zip(opened, held, strict=True) if n > 1},
            badge_name="Facilities at one site",
        )

    def site_lines(self, instance: Instance, plan: np.ndarray, site: int) -> list[str]:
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
                length = length_text(territory, moved[at])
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

    def open_site(self, instance: Instance, plan: np.ndarray, site: int) -> np.ndarray | None:
        """The facility goes there whose move leaves the lowest total cost."""
        territory = instance.territory
        places = instance.places(plan)
        nearest, trip = territory.distances.nearest_lists(2, np.union1d(places, [site]))
        served = (nearest[:, 0] >= 0) & (territory.demand > 0)
        detour = territory.demand[served] * (trip[served, -1] - trip[served, 0])
        loss = np.bincount(nearest[served, 0], detour, len(territory.sites))
        loss[territory.rules.forced] = np.inf
        loss[np.bincount(places, minlength=len(loss)) > 1] = 0
        return _cheapest_move(instance, places, site, np.minimum(loss[places], 1e300))

    def may_close(self, instance: Instance, plan: np.ndarray, site: int) -> bool:
        return bool(((instance.places(plan) == site) & (instance.origin != site)).any())

    def close_site(self, instance: Instance, plan: np.ndarray, site: int) -> np.ndarray:
        places = instance.places(plan)
        return np.where(places == site, instance.origin, places)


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
