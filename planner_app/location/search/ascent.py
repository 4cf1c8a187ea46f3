"""Subgradient steps on the prices of a Lagrangian relaxation that chooses sites."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.control import Control

_MOMENTUM = 0.8
_SHRINK = 0.6


@dataclass(frozen=True, eq=False)
class Priced:
    """A relaxation solved at one set of prices."""

    price: np.ndarray
    bound: float
    slope: np.ndarray  # of the bound, by price
    worth: np.ndarray  # by site: what opening it adds to the bound
    chosen: np.ndarray


class Ascent:
    """Each price moves in proportion to its `scale`, and stays at or above its `floor`."""

    def __init__(
        self,
        relax: Callable[[np.ndarray], Priced],
        price: np.ndarray,
        scale: np.ndarray,
        floor: np.ndarray,
        patience: int,
        step: float = 1.0,
    ) -> None:
        self._relax, self._scale, self._floor, self._patience = relax, scale, floor, patience
        self.step = step
        self.best = self._latest = relax(np.maximum(price, floor))
        self.usage = np.zeros(len(self.best.worth))  # by site: how often it was chosen lately
        self.usage[self.best.chosen] = 1
        self._direction = np.zeros(len(price))
        self._idle = 0

    def climb(self, steps: int, target: float, cutoff: float, control: Control) -> None:
        """Aim at `target` until the bound reaches `cutoff`. The step shrinks whenever `patience`
        steps bring nothing, and is zero once no price can do better."""
        for _ in range(steps):
            if self.best.bound >= cutoff or control.stopped:
                return
            latest, direction = self._latest, self._direction
            direction *= _MOMENTUM
            direction += latest.slope
            direction[(direction < 0) & (latest.price <= self._floor)] = 0
            move = self._scale * direction
            if (norm := move @ direction) <= 1e-100:
                self.step = 0.0
                return
            move *= self.step * (target - latest.bound) / norm
            self._latest = latest = self._relax(np.maximum(latest.price + move, self._floor))
            memory = 1 - 0.5 / self._patience
            self.usage *= memory
            self.usage[latest.chosen] += 1 - memory
            self._idle += 1
            if latest.bound > self.best.bound:
                self.best, self._idle = latest, 0
            elif self._idle >= self._patience:
                self.step, self._idle = self.step * _SHRINK, 0
