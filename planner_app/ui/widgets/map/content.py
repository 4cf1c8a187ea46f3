"""What a map shows, in world coordinates and free of any theme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..theme import Colours
from .viewport import Projection

# Places in `inks`. Of the theme's series, the one that looks like an error is left out.
SITE_INKS, LEVEL_INKS, PLAIN_INK, ALERT_INK = range(7), range(7, 12), 12, 13
_SECTORS = 64
_LEVELS = ("#E9C33B", "#8CC555", "#2FA889", "#2F7FA8", "#5B4FA8")

LinkStyle = Literal["lines", "areas", "none"]
Symbol = Literal[
    "dot",
    "hollow",
    "existing",
    "competitor",
    "site",
    "forced",
    "badge",
    "candidate",
    "pinned",
    "closed",
    "gauge",
    "ring",
    "line",
    "area",
]


def inks(colours: Colours) -> tuple[str, ...]:
    return (*colours.series[:5], *colours.series[6:], *_LEVELS, colours.faint, colours.bad)


@dataclass(frozen=True, eq=False)
class Outlines:
    """Closed rings that are filled as one area. `colour` names one of the theme's."""

    rings: Sequence[np.ndarray]
    colour: str
    name: str = ""
    name_at: np.ndarray | None = None
    merged: bool = False  # overlaps are filled, where otherwise they are holes

    @cached_property
    def boxes(self) -> tuple[np.ndarray, np.ndarray]:
        points, starts = np.concatenate(self.rings), np.cumsum([0, *map(len, self.rings)])[:-1]
        return np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)


@dataclass(frozen=True, eq=False)
class Strokes:
    starts: np.ndarray
    ends: np.ndarray
    colour: str
    arrows: bool = False
    width: float = 2.2
    joined: bool = False  # the pieces of a route or of a network, so that none may be left out


@dataclass(frozen=True, eq=False)
class Marks:
    points: np.ndarray
    colour: str
    radius: float


@dataclass(frozen=True)
class Key:
    """A line of the legend. `colour` is a place in `inks`, or the name of one of the theme's."""

    symbol: Symbol
    text: str
    colour: int | str = "muted"


@dataclass(frozen=True, eq=False)
class Content:
    """Arrays are by client or by site, except those of the pairs in use."""

    projection: Projection
    clients: np.ndarray
    client_names: pd.Index
    demand: np.ndarray
    client_ink: np.ndarray
    sites: np.ndarray
    site_names: pd.Index
    site_ink: np.ndarray
    forced: np.ndarray
    closed: np.ndarray
    existing: np.ndarray
    competitor: np.ndarray
    candidate: np.ndarray  # whether it gets a candidate's square
    opened: np.ndarray
    pair_client: np.ndarray
    pair_site: np.ndarray
    least_radius: float = 0  # of a client's dot, where its colour must be read
    hollow: np.ndarray | None = None  # by client
    levels: np.ndarray | None = None
    badges: Mapping[int, str] = field(default_factory=dict)
    outlines: Sequence[Outlines] = ()
    highlights: Sequence[Strokes | Marks] = ()
    keys: Sequence[Key] = ()
    title: str = ""  # for an export, which lacks the controls that say so on the screen
    unit: str | None = ""  # of the scale bar; None where positions are only schematic

    @cached_property
    def catchments(self) -> list[tuple[int, Outlines]]:
        """For each site in use, its ink and the convex hull of itself and its clients."""
        import shapely

        used = np.flatnonzero(np.bincount(self.pair_site))
        if not len(used):
            return []
        site, points = self.pair_site, self.clients.take(self.pair_client, axis=0)
        if len(site) > _SECTORS * len(used):
            outer = _outermost(points - self.sites.take(site, axis=0), site)
            site, points = site[outer], points[outer]
        site = np.concatenate([used, site])
        order = np.argsort(site)
        points = np.concatenate([self.sites[used], points])[order]
        lines = shapely.linestrings(points, indices=np.searchsorted(used, site[order]))
        corners, owner = shapely.get_coordinates(shapely.convex_hull(lines), return_index=True)
        rings = np.split(corners, np.flatnonzero(np.diff(owner)) + 1)
        by_ink: dict[int, list[np.ndarray]] = {}
        for ink, ring in zip(self.site_ink[used].tolist(), rings, strict=True):
            by_ink.setdefault(ink, []).append(ring)
        return [(ink, Outlines(hulls, "", merged=True)) for ink, hulls in by_ink.items()]


def _outermost(offset: np.ndarray, site: np.ndarray) -> np.ndarray:
    """Which points are the farthest from their site in their sector, and so shape its hull."""
    x, y = offset.T
    sector = site * (_SECTORS + 1) + ((np.arctan2(y, x) / (2 * np.pi) + 0.5) * _SECTORS).astype(int)
    reach, farthest = x * x + y * y, np.zeros(sector.max() + 1)
    np.maximum.at(farthest, sector, reach)
    return reach == farthest[sector]
