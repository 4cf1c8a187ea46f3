"""Searching the space of radii, one for each stage, by trials.

A failed trial rules out all radii at or below its own. What remains lies above a few corners, and
the least value among them is the bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.control import Control
from ....core.kernels import kernel
from .covering.problem import COVERED, IMPOSSIBLE, UNDECIDED
from .distance_cache import DistanceCache
from .trials import MANY_SITES, Trials

_SAME = 1e-9
_JUST_BELOW = 1 - 1e-12
_ANY_DISTANCE = np.finfo(float).max
_MOST_UNDECIDED = 3
_MOST_CORNERS = 20_000
_PROBES = 5
# Shares of the way from a corner to the nearest plan. Many sites make failed trials dear.
_STRIDE, _CAUTIOUS_STRIDE = 0.7, 0.9
_FIRST_EFFORT, _EFFORT_GROWTH, _MOST_EFFORT = 30_000_000, 6, 10**15


@dataclass(frozen=True, eq=False)
class RadiusSum:
    periods: np.ndarray  # how many each stage stands for

    def value(self, radii: np.ndarray) -> np.ndarray:
        return radii @ self.periods

    def reach(self, corner: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
        """A line from the corner to radii that no plan above it can reach and beat `limit`."""
        return corner, corner + (limit - self.value(corner)) / self.periods


@dataclass(frozen=True, eq=False)
class LargestRatio:
    """One more than the largest relative regret."""

    best: np.ndarray

    def value(self, radii: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(radii <= self.best, 1.0, radii / self.best)
        return np.where(np.isinf(radii), np.inf, ratios).max(axis=-1)

    def reach(self, corner: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
        return np.maximum(corner, self.best * self.value(corner)), self.best * limit


Goal = RadiusSum | LargestRatio


class RadiusSearch:
    """`changed` is called with each better order, and with None after each better bound."""

    def __init__(
        self,
        cache: DistanceCache,
        counts: np.ndarray,
        goal: Goal,
        random: np.random.Generator,
        changed: Callable[[np.ndarray | None], None],
    ) -> None:
        self.counts, self.goal = counts, goal
        self.order = np.zeros(0, np.int64)
        self.radii = np.full(len(counts), np.inf)
        self.trials = Trials(cache, counts, self.offer, random)
        self._cache, self._changed = cache, changed
        self._effort = _FIRST_EFFORT
        self._reached = np.zeros((0, len(counts)))  # radii of plans, none above another
        self._orders: list[np.ndarray] = []
        self._corners = np.zeros((1, len(counts)))
        self._set_aside = np.zeros((0, len(counts)))  # corners that a new goal may revive

    @property
    def value(self) -> float:
        return float(self.goal.value(self.radii))

    @property
    def bound(self) -> float:
        corners = self._promising(self._corners)
        return float(self.goal.value(corners).min(initial=self.value))

    def within(self, gap: float) -> bool:
        bound, value = self.bound, self.value
        ideal = isinstance(self.goal, LargestRatio)
        return bound >= value or value - bound <= gap * (value - ideal) < np.inf

    def offer(self, order: np.ndarray, radii: np.ndarray) -> None:
        if (self._reached <= radii).all(axis=1).any():
            return
        kept = ~(self._reached >= radii).all(axis=1)
        self._reached = np.vstack([self._reached[kept], radii])
        self._orders = [self._orders[at] for at in np.flatnonzero(kept)] + [order]
        self._choose()

    def aim_at(self, goal: Goal, least: np.ndarray) -> None:
        """Take a new goal, and a bound for each stage."""
        self.goal = goal
        self._corners = np.maximum(np.vstack([self._corners, self._set_aside]), least)
        self._set_aside = self._set_aside[:0]
        if self._orders:
            self._choose()

    def prove(self, radius: float) -> None:
        """Take a bound on the radius of every stage."""
        self._corners = np.maximum(self._corners, radius)
        self._changed(None)

    def _choose(self) -> None:
        best = np.lexsort((self._reached.sum(axis=1), self.goal.value(self._reached)))[0]
        if self._orders[best] is not self.order:
            self.order, self.radii = self._orders[best], self._reached[best]
            self._changed(self.order)

    def advance(self, gap: float, control: Control) -> None:
        """Go on while trials of the present effort can decide something, and then raise it."""
        if self.trials.critical:
            self._raise_bound(0, _PROBES, gap, control)
        stride = _STRIDE if self.counts[-1] < MANY_SITES else _CAUTIOUS_STRIDE
        hopes, bold = self._corners, False
        while self._goes_on(hopes := self._promising(hopes), gap, control):
            radii = self._next_trial(hopes, self._reached, stride, bold)
            verdict, beyond = self._attempt(radii, self._effort, control)
            bold = verdict != COVERED
            if bold:
                hopes = _without(hopes, beyond)
        # Only hard trials remain next to the best plan, so work up from the bound instead.
        self._raise_bound(self._effort, _MOST_UNDECIDED, gap, control)
        if not control.stopped:
            self._effort = min(self._effort * _EFFORT_GROWTH, _MOST_EFFORT)

    def _raise_bound(self, effort: int, failures: int, gap: float, control: Control) -> None:
        hard = np.zeros((0, len(self.counts)))
        while len(hard) < failures:
            if not self._goes_on(corners := self._promising(self._corners), gap, control):
                return
            radii = self._next_trial(corners, np.vstack([self._reached, hard]), 0.6, False)
            if (hard <= radii).all(axis=1).any():
                return
            verdict = self._attempt(radii, effort, control)[0]
            if verdict == UNDECIDED or (verdict == COVERED and not effort):
                hard = np.vstack([hard, radii])

    def _goes_on(self, corners: np.ndarray, gap: float, control: Control) -> bool:
        return 0 < len(corners) < _MOST_CORNERS and not (control.stopped or self.within(gap))

    def _attempt(self, radii: np.ndarray, effort: int, control: Control) -> tuple[int, np.ndarray]:
        verdict, beyond = self.trials.attempt(radii, effort, control)
        if verdict == IMPOSSIBLE:
            corners = _without(self._corners, beyond)
            promising = self._beats_best(corners)
            if isinstance(self.goal, LargestRatio):
                self._set_aside = np.vstack([self._set_aside, corners[~promising]])
            self._corners = corners[promising]
            self._changed(None)
        return verdict, beyond

    def _beats_best(self, corners: np.ndarray) -> np.ndarray:
        return self.goal.value(corners) < self.value * (1 - _SAME)

    def _promising(self, corners: np.ndarray) -> np.ndarray:
        corners = np.maximum(corners, self._cache.floor)
        return corners[self._beats_best(corners)]

    def _next_trial(
        self, corners: np.ndarray, obstacles: np.ndarray, stride: float, bold: bool
    ) -> np.ndarray:
        """Radii above the lowest corner, short of any that are known not to be worth a trial.

        A `bold` trial, if it fails, does away with the corner.
        """
        corner = corners[np.argmin(self.goal.value(corners))]
        if np.isinf(self.value):
            return np.where(np.isinf(self.goal.value(np.eye(len(corner)))), 0, _ANY_DISTANCE)
        low, high = self.goal.reach(corner, self.value)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(obstacles > low, (obstacles - low) / (high - low), 0)
        share = shares.max(axis=1).min(initial=1)
        if not bold or share < 1 - _SAME:
            share *= stride
        return np.maximum(low, (low + share * (high - low)) * _JUST_BELOW)


def _without(corners: np.ndarray, beyond: np.ndarray) -> np.ndarray:
    """The corners that remain once some stage must reach its radius in `beyond`."""
    hit = (corners < beyond).all(axis=1)
    remaining = corners[~hit]
    for stage in np.flatnonzero(np.isfinite(beyond)):
        raised = corners[hit]
        raised[:, stage] = beyond[stage]
        # A stage with fewer sites never has the smaller radius.
        raised[:, :stage] = np.maximum(raised[:, :stage], beyond[stage])
        both = np.vstack([remaining, raised[np.argsort(raised.sum(axis=1), kind="stable")]])
        remaining = both[: _keep_lowest(both, len(remaining))]
    return remaining


@kernel
def _keep_lowest(corners: np.ndarray, kept: int) -> int:
    """Of the corners after the first `kept`, keeps those that lie above no earlier one."""
    for new in range(kept, len(corners)):
        above = False
        for old in range(kept - 1, -1, -1):
            above = True
            for stage in range(corners.shape[1]):
                if corners[old, stage] > corners[new, stage]:
                    above = False
                    break
            if above:
                break
        if not above:
            for stage in range(corners.shape[1]):
                corners[kept, stage] = corners[new, stage]
            kept += 1
    return kept


def warm_up() -> None:
    _without(np.zeros((1, 2)), np.ones(2))
