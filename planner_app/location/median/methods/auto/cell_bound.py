"""A lower bound that holds wherever the sites stand.

The surface is cut into square cells. Distance is convex, so within a cell it is no less than its
tangent plane at the centre. With those planes for costs, a site is best at a corner of its cell.
That makes a discrete p-median over all corners, whose Lagrangian bound is true for free positions.
Cells that the relaxation favours are quartered, which quarters their error, and cells that reduced
costs rule out are dropped.
"""

from collections.abc import Iterator

import numpy as np

from .....core.control import Control
from ....rules import free_rules
from ....search.incumbent import Incumbent
from ....selection.arcs import Batch, collect
from ....selection.lagrangian import CompiledAscent
from .location_allocation import Weber
from .surface import norms

_CORNERS = np.array([[-1.0, -1], [-1, 1], [1, -1], [1, 1]])
_BLOCK_PAIRS, _MOST_ARCS = 200_000, 6_000_000
_STEPS, _PATIENCE = 120, 12
_DEPTH = 3  # a client's arcs reach as far as its third-nearest site
_CONVEX_KM = 9_000  # farther round the globe, distance is no longer convex
# On the globe, bearings are those of a sphere, and distances those of Lambert's formula.
_BEARING_ERROR, _LAMBERT_ERROR = 0.01, 5e-5


class CellBound:
    """`slack` is the most by which a plan's true cost can fall short of its cost in `weber`."""

    def __init__(self, weber: Weber, sites: np.ndarray, slack: float) -> None:
        self._weber, self._count, self._slack = weber, len(sites), slack
        surface, distance = weber.surface, weber.allocate(sites)[1]
        self._reach = np.minimum(weber.fixed, 2 * distance.max())
        if len(sites) > _DEPTH:
            to_sites = surface.distance(weber.clients[:, None], sites)
            self._reach = np.minimum(self._reach, np.sort(to_sites)[:, _DEPTH - 1])
        self._scale = weber.demand * (distance + distance.mean()) / 2
        self._multipliers = weber.demand * distance
        if surface.on_globe:
            self._centres = np.array([(x, y) for x in range(-135, 180, 90) for y in (-45.0, 45.0)])
            self._half = np.full(len(self._centres), 45.0)
        else:  # no site gains by leaving the clients' convex hull
            low, high = weber.clients.min(axis=0), weber.clients.max(axis=0)
            self._centres, self._half = (low + high)[None] / 2, (high - low).max()[None] / 2

    def slices(self, incumbent: Incumbent[np.ndarray], control: Control) -> Iterator[None]:
        """Raise the incumbent's bound, a round of quartering at a time."""
        weber, step, highest = self._weber, 1.0, -np.inf
        shrink = 1 - _LAMBERT_ERROR * weber.surface.on_globe
        while len(self._half) and step > 1e-4:
            corners = len(_CORNERS) * len(self._half)
            arcs = collect(self._arcs(), weber.demand * self._reach, corners, control)
            if arcs is None:
                return
            count, target = min(self._count, corners), incumbent.cost
            ascent = CompiledAscent(
                arcs, free_rules(corners), count, self._multipliers, self._scale, _PATIENCE, step
            )
            ascent.climb(_STEPS, target, target, control)
            best, cutoff = ascent.best, incumbent.cutoff
            self._multipliers = best.multipliers
            incumbent.prove(min(shrink * best.bound - self._slack, cutoff))
            yield
            # By cell, how far the bound rises if a site has to stand there.
            last_in = best.reduced_cost[best.chosen].max() if count == self._count else 0.0
            penalty = best.reduced_cost.reshape(-1, len(_CORNERS)).min(axis=1) - last_in
            hopeful = shrink * (best.bound + np.maximum(penalty, 0)) - self._slack < cutoff
            hopeful &= np.diff(arcs.site_start[:: len(_CORNERS)]) > 0  # or it is of use to nobody
            refines = len(arcs.cost) < _MOST_ARCS and best.bound < target * (1 - 1e-7)
            if refines:
                self._quarter(penalty, hopeful)
            gained = best.bound - highest > 0.02 * (target - best.bound) > 0
            rough = best.bound < 0.9 * target and refines
            step = min(1.0, 1.5 * step) if gained or rough else 0.6 * step
            highest = max(highest, best.bound)

    def _quarter(self, penalty: np.ndarray, hopeful: np.ndarray) -> None:
        order = np.flatnonzero(hopeful)[np.argsort(penalty[hopeful], kind="stable")]
        split, kept = np.split(order, [16 + 6 * self._count])
        half = self._half[split] / 2
        children = self._centres[split, None] + half[:, None, None] * _CORNERS
        self._centres = np.vstack([self._centres[kept], children.reshape(-1, 2)])
        self._half = np.append(self._half[kept], half.repeat(len(_CORNERS)))

    def _arcs(self) -> Iterator[Batch]:
        weber, surface = self._weber, self._weber.surface
        centres, radii = surface.points(self._centres), surface.radii(self._centres, self._half)
        axes, widths = surface.axes(centres), radii if surface.on_globe else radii / np.sqrt(2)
        for cells in np.array_split(
            np.arange(len(radii)), 1 + len(radii) * len(self._reach) // _BLOCK_PAIRS
        ):
            distance = surface.distance(weber.clients[:, None], centres[cells])
            client, at = np.nonzero(distance - 2 * widths[cells] < self._reach[:, None])
            cell, distance = cells[at], distance[client, at]
            offset = surface.towards(centres[cell], weber.clients[client])
            bearing = np.einsum("nk,njk->nj", offset, axes[cell])
            bearing /= np.maximum(norms(bearing), 1e-300)[:, None]
            plane = distance[:, None] - widths[cell, None] * (bearing @ _CORNERS.T)
            flat = np.zeros(len(cell), bool)
            if surface.on_globe:
                plane -= _BEARING_ERROR * widths[cell, None]
                flat = distance + radii[cell] > _CONVEX_KM * surface.scale
            # Costs may not be negative, so a client in or beside the cell has one for all of it.
            flat |= plane.min(axis=1) < 0
            plane[flat] = np.maximum(distance - radii[cell], 0)[flat, None]
            pair, corner = np.nonzero(plane < self._reach[client, None])
            site = (len(_CORNERS) * cell[pair] + corner).astype(np.int32)
            cost = weber.demand[client[pair]] * plane[pair, corner]
            yield client[pair].astype(np.int32), site, cost
