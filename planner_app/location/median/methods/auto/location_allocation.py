"""Local search for the multi-source Weber problem:  min sum_i w_i min(fixed_i, min_j d(a_i, x_j)).

Cooper's alternation assigns each client to its nearest site, and moves each site towards the median
of its clients by Weiszfeld's step, in Vardi and Zhang's form for a site that stands on a client.
Relocating one site at a time leads out of its local optima.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import minimize

from .....core.control import Control
from .surface import Surface, nearest, norms

ROUGH, FINE = 1e-4, 1e-10  # a descent ends once a round saves less than this share
_MOST_ROUNDS, _STEPS_A_ROUND = 200, 3
_OVERSHOOT = 1.6  # Ostresh: Weiszfeld's step still descends at up to twice its length
_NEIGHBOURS = 8
_HELD_ROUNDS, _HELD_CLIENTS = 3, 60


class Score(NamedTuple):
    """The lower is the better plan."""

    excess: float  # of all trips over the limit
    cost: float


@dataclass(frozen=True, eq=False)
class Weber:
    surface: Surface
    clients: np.ndarray  # points
    demand: np.ndarray
    fixed: np.ndarray  # by client: its distance to the sites that cannot move
    limit: float  # of a trip

    def of_clients(self, kept: np.ndarray) -> Self:
        clients, demand, fixed = self.clients[kept], self.demand[kept], self.fixed[kept]
        return replace(self, clients=clients, demand=demand, fixed=fixed)

    def allocate(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each client's nearest of `sites`, and the distance to that or to a nearer fixed one."""
        site = nearest(self.clients, sites)
        return site, np.minimum(self.surface.distance(self.clients, sites[site]), self.fixed)

    def score(self, distance: np.ndarray) -> Score:
        excess = np.maximum(distance - self.limit, 0).sum()
        return Score(float(excess), float(self.demand @ distance))

    def descend(
        self, sites: np.ndarray, tolerance: float, control: Control
    ) -> tuple[np.ndarray, Score]:
        """A local optimum near these sites, within the limit if it can be, and its score."""
        site, distance = self.allocate(sites)
        best, least = sites, self.score(distance)
        for _ in range(_MOST_ROUNDS):
            before, weight = self.demand @ distance, self.demand * (distance < self.fixed)
            for _ in range(_STEPS_A_ROUND):
                sites = self._weiszfeld(sites, site, weight)
            site, distance = self.allocate(sites)
            if control.stopped or self.demand @ distance >= before * (1 - tolerance):
                break
        for _ in range(_HELD_ROUNDS):
            sites = sites.copy()
            for moved in np.unique(site[distance > self.limit]):
                if not control.stopped:
                    mine = (site == moved) & ((distance < self.fixed) | (distance > self.limit))
                    sites[moved] = self.of_clients(mine)._held_median(sites[moved])
                    site, distance = self.allocate(sites)
        return (sites, score) if (score := self.score(distance)) < least else (best, least)

    def _weiszfeld(self, sites: np.ndarray, site: np.ndarray, weight: np.ndarray) -> np.ndarray:
        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(site, values, len(sites))

        offset = self.surface.towards(sites[site], self.clients)
        length = norms(offset)
        beneath = length <= 1e-9 * length.max()
        pull = np.divide(weight, length, out=np.zeros(len(length)), where=~beneath)
        force = np.column_stack([total(pull * axis) for axis in offset.T])
        strength, hold = norms(force), total(weight * beneath)
        moves = strength > hold
        step = np.zeros(len(sites))
        step[moves] = (1 - hold[moves] / strength[moves]) / total(pull)[moves]
        return self.surface.settled(sites + _OVERSHOOT * step[:, None] * force)

    def _held_median(self, start: np.ndarray) -> np.ndarray:
        """The median of all clients among the points within the limit of each, or else the point
        that exceeds it least. The variables are a step along two tangents, and the excess."""
        surface, axes = self.surface, self.surface.axes(start[None])[0]
        distance = surface.distance(self.clients, start)
        span, longest = norms(self.clients - start).max(initial=0), distance.max(initial=0)
        if not span:
            return start
        remote = self.clients[np.argsort(-distance)[:_HELD_CLIENTS]]
        share = self.demand / (self.demand.sum() or 1)

        def point(x: np.ndarray) -> np.ndarray:
            return surface.settled(start + span * x[:2] @ axes)

        def cost(x: np.ndarray) -> float:
            return share @ surface.distance(self.clients, point(x)) / longest + 100 * x[2]

        def room(x: np.ndarray) -> np.ndarray:
            return x[2] + (self.limit * (1 - 1e-6) - surface.distance(remote, point(x))) / longest

        bounds, rule = [(-2, 2), (-2, 2), (0, None)], {"type": "ineq", "fun": room}
        x = minimize(cost, [0, 0, 1], method="SLSQP", bounds=bounds, constraints=rule, tol=1e-8).x
        return point(x) if np.isfinite(x).all() else start

    def relocated(
        self, sites: np.ndarray, random: np.random.Generator, control: Control
    ) -> np.ndarray | None:
        """Better sites, if putting one on a client that travels far leads to any. Only the sites
        around the two places move, with their clients."""
        site, distance = self.allocate(sites)
        beyond = np.maximum(distance - self.limit, 0)
        burden = beyond if beyond.any() else self.demand * distance
        if not burden.any():
            return None
        target = self.clients[random.choice(len(burden), p=burden / burden.sum())]
        around = np.argsort(norms(sites - target))[:_NEIGHBOURS]
        leaving = random.choice(around if random.random() < 0.6 else len(sites))
        moving = np.union1d(around, np.argsort(norms(sites - sites[leaving]))[:_NEIGHBOURS])
        moving = np.union1d(moving, [leaving])
        affected = np.isin(site, moving)
        part, trial = self.of_clients(affected), sites.copy()
        now = part.score(distance[affected])
        trial[leaving] = target
        found, score = part.descend(trial[moving], ROUGH, control)
        if score >= (now.excess, now.cost * (1 + 2 * ROUGH)):
            return None
        trial[moving], score = part.descend(found, FINE, control)
        return trial if score < (now.excess, now.cost * (1 - 10 * FINE)) else None
