"""What a plan looks like on the map, in terms of clients and sites rather than pixels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....location.plans import Service
from .overlays import NOTHING, Overlay


@dataclass(frozen=True, eq=False)
class Scene:
    """Each open site has a colour, which its clients share. Clients without service are grey.

    Whatever the evaluator's broken rules point to (a site, a client or a region) is red. The
    names are for the legend.
    """

    opened: np.ndarray
    service: Service
    overlays: Sequence[Overlay] = ()
    levels: np.ndarray | None = None  # by site, 1 when full: a gauge round it, unless NaN
    level_name: str = ""
    colour_by_level: bool = False  # in place of the gauges
    badges: Mapping[int, str] = field(default_factory=dict)  # a number inside a site
    badge_name: str = ""
    unserved_name: str = "Not served"
    client_levels: np.ndarray | None = None  # by client, 0 to 1: shades in place of sites' colours
    client_level_name: str = ""
    moved: np.ndarray = field(default_factory=NOTHING.copy)  # clients, against another plan
    title: str = ""  # which part of the plan this is, if not all

    @property
    def has_gauges(self) -> bool:
        if self.levels is None or self.colour_by_level:
            return False
        return bool(np.isfinite(self.levels[self.opened]).any())


EMPTY_SCENE = Scene(NOTHING, Service(NOTHING, NOTHING, np.zeros(0), np.zeros(0)))
