"""What a plan looks like on the map, in terms of clients and sites rather than pixels.

A `colour` is the name of one of the theme's: accent, good, warning, bad, muted or text. An overlay
with a `label` appears in the legend.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....location.plans import Service

Positions = np.ndarray | Sequence[int]


@dataclass(frozen=True, eq=False)
class Circles:
    """Everything within `radius` of each site. Drawn only where distances are straight lines."""

    sites: Positions
    radius: float
    label: str = ""
    colour: str = "accent"


@dataclass(frozen=True, eq=False)
class Arrows:
    """From each site in `origins`, which is marked, to its partner in `targets`."""

    origins: Positions
    targets: Positions
    label: str = ""
    colour: str = "text"


@dataclass(frozen=True, eq=False)
class Trips:
    """Bold lines from each client to its partner in `sites`."""

    clients: Positions
    sites: Positions
    label: str = ""
    colour: str = "warning"


@dataclass(frozen=True, eq=False)
class Rings:
    """Singles out some sites and clients."""

    sites: Positions = ()
    clients: Positions = ()
    label: str = ""
    colour: str = "warning"


Overlay = Circles | Arrows | Trips | Rings


@dataclass(frozen=True, eq=False)
class Scene:
    """Each open site has a colour, which its clients share. Clients without service are grey.

    Whatever the evaluator's broken rules point to (a row of Sites, Clients or Regions) is red.
    """

    opened: np.ndarray
    service: Service
    overlays: Sequence[Overlay] = ()
    levels: np.ndarray | None = None  # by site, 1 when full: a gauge round it, unless NaN
    level_name: str = "Load"
    colour_by_level: bool = False
    badges: Mapping[int, str] = field(default_factory=dict)  # a character or two inside a site
    unserved_name: str = "Not served"
