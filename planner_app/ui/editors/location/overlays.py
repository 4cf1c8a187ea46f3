"""What a scene lays over its sites and clients, which are given by position.

A `colour` is the name of one of the theme's. An overlay's `label` appears in the legend if it draws
anything.
"""

from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from ....location.pictures.basemap import mercator
from ....location.territory import Territory
from ...widgets.map.content import Marks, Outlines, Strokes, Symbol
from ...widgets.map.viewport import Projection
from .stage import Stage
from .wording import length_text

NOTHING = np.arange(0)

_MOST_TRIPS = 10
_MANY_CLIENTS, _MANY_SITES = 30, 20
_EARTH_KM = 6371


@dataclass(frozen=True, eq=False)
class Reach:
    """Everything within `radius` of each site. It is a circle where trips are straight lines;
    on a road map `RoadLayer` draws the real reach, and otherwise nothing is drawn."""

    symbol: ClassVar[Symbol] = "area"
    colour: ClassVar[str] = "accent"
    sites: np.ndarray
    radius: float
    label: str

    @classmethod
    def within(cls, territory: Territory, sites: np.ndarray, radius: float) -> Self:
        return cls(sites, radius, f"Within {length_text(territory, radius)}")

    @property
    def applies(self) -> bool:
        return bool(np.isfinite(self.radius) and len(self.sites))

    def drawn(self, stage: Stage) -> list[Outlines]:
        if not (stage.straight_scale and self.applies):
            return []
        radius = self.radius / stage.straight_scale
        rings = _circles(stage.projection, stage.sites[self.sites], radius)
        return [Outlines(list(rings), self.colour, merged=True)]


@dataclass(frozen=True, eq=False)
class Arrows:
    """From each site in `origins`, which is marked, to its partner in `targets`."""

    symbol: ClassVar[Symbol] = "line"
    colour: ClassVar[str] = "text"
    origins: np.ndarray
    targets: np.ndarray
    label: str

    def drawn(self, stage: Stage) -> list[Strokes]:
        ends = stage.sites[self.origins], stage.sites[self.targets]
        return [Strokes(*ends, self.colour, arrows=True)] if len(self.origins) else []


@dataclass(frozen=True, eq=False)
class LongestTrips:
    """Bold lines from each client to its partner in `sites`."""

    symbol: ClassVar[Symbol] = "line"
    colour: ClassVar[str] = "text"
    label: ClassVar[str] = "Longest trip"
    clients: np.ndarray
    sites: np.ndarray

    @classmethod
    def among(cls, clients: np.ndarray, sites: np.ndarray, lengths: np.ndarray) -> Self:
        longest = np.flatnonzero(lengths == lengths.max(initial=0))[:_MOST_TRIPS]
        return cls(clients[longest], sites[longest])

    def drawn(self, stage: Stage) -> list[Strokes]:
        ends = stage.clients[self.clients], stage.sites[self.sites]
        return [Strokes(*ends, self.colour)] if len(self.clients) else []


@dataclass(frozen=True, eq=False)
class Rings:
    """Singles out some sites and clients. A ring is wide enough to clear a site's gauge."""

    symbol: ClassVar[Symbol] = "ring"
    label: str
    colour: str
    sites: np.ndarray = field(default_factory=NOTHING.copy)
    clients: np.ndarray = field(default_factory=NOTHING.copy)

    def drawn(self, stage: Stage) -> list[Marks]:
        sites, clients = stage.sites[self.sites], stage.clients[self.clients]
        marks = (
            Marks(sites, self.colour, 15 if len(sites) < _MANY_SITES else 6),
            Marks(clients, self.colour, 6.5 if len(clients) < _MANY_CLIENTS else 4),
        )
        return [some for some in marks if len(some.points)]


Overlay = Reach | Arrows | LongestTrips | Rings


def _circles(projection: Projection, centres: np.ndarray, radius: float) -> np.ndarray:
    """On the globe they are drawn on a sphere, which is true to half a per cent."""
    turn = np.linspace(0, 2 * np.pi, 97 if len(centres) < 100 else 33)
    if not projection.geographic:
        return centres[:, None] + radius * np.column_stack([np.cos(turn), np.sin(turn)])
    angle = min(radius / _EARTH_KM, 1.5)
    latitude = np.radians(projection.from_world(centres)[:, 1:])
    sine = np.sin(latitude) * np.cos(angle) + np.cos(latitude) * np.sin(angle) * np.cos(turn)
    east = np.arctan2(
        np.sin(turn) * np.sin(angle) * np.cos(latitude), np.cos(angle) - np.sin(latitude) * sine
    )
    degrees = centres[:, :1] + np.degrees(east), np.degrees(np.arcsin(sine))
    return mercator(np.stack(degrees, axis=-1))
