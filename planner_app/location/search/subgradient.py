"""Deflected subgradient ascent on a Lagrangian dual:  max L(u),  lower <= u <= upper.

    d = momentum * d + g                  g is a subgradient at u; d is 0 where it leaves the box
    u = clip(u + step * (target - L(u)) / sum(scale * d^2) * scale * d)        Polyak's step length

`Ascent` runs the loop for a relaxation written in Python. One that is solved thousands of times a
second runs it in a kernel of its own, from `take_step` and `adapted`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.control import Control
from ...core.kernels import inner_kernel, kernel

_SHRINK = 0.6


class Multipliers(NamedTuple):
    """The state of an ascent. Each array has an entry for each relaxed row."""

    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    scale: np.ndarray  # how fast each moves: about the size that it is likely to end at
    subgradient: np.ndarray  # at `value`; the relaxation fills it in before each step
    direction: np.ndarray
    momentum: float


def new_multipliers(
    start: np.ndarray,
    scale: ArrayLike = 1.0,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    momentum: float = 0.8,
) -> Multipliers:
    """Multipliers at the point of the box that is nearest to `start`, in arrays of their own."""
    rows = np.zeros((6, len(start)))
    rows[0], rows[1], rows[2], rows[3] = np.clip(start, lower, upper), lower, upper, scale
    return Multipliers._make((*rows, momentum))


@inner_kernel
def deflect(multipliers: Multipliers) -> float:
    """Blend the subgradient into the direction. Returns the direction's scaled square length."""
    value, lower, upper, scale, subgradient, direction, momentum = multipliers
    norm = 0.0
    for row in range(len(value)):
        blend = momentum * direction[row] + subgradient[row]
        blocked = value[row] >= upper[row] if blend > 0 else value[row] <= lower[row]
        direction[row] = 0.0 if blocked else blend
        norm += scale[row] * direction[row] * direction[row]
    return norm


@inner_kernel
def move(multipliers: Multipliers, length: float) -> None:
    value, lower, upper, scale, _, direction, _ = multipliers
    for row in range(len(value)):
        moved = value[row] + length * scale[row] * direction[row]
        value[row] = min(max(moved, lower[row]), upper[row])


@kernel
def take_step(multipliers: Multipliers, rise: float) -> bool:
    """Move as far as would raise a linear dual by `rise`. False if no direction is left."""
    norm = deflect(multipliers)
    if norm <= 1e-200:
        return False
    move(multipliers, rise / norm)
    return True


@inner_kernel
def adapted(step: float, idle: int, improved: bool, patience: int) -> tuple[float, int]:
    """The step and the count of idle turns after one more turn. `patience` idle ones shrink it."""
    if improved:
        return step, 0
    return (step * _SHRINK, 0) if idle + 1 >= patience else (step, idle + 1)


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The solution of a relaxation that chooses sites, at one set of multipliers."""

    multipliers: np.ndarray
    bound: float
    subgradient: np.ndarray
    reduced_cost: np.ndarray  # by site: what opening it adds to the bound
    chosen: np.ndarray  # the sites that it opens


class Ascent:
    """Subgradient ascent that can be taken up again where it stopped.

    Attributes:
        best: the relaxed solution with the highest bound.
        usage: by site, how often it was chosen lately, from 0 to 1.
        step: the share of Polyak's step length in use; zero once no multiplier can do better.
    """

    def __init__(
        self,
        relax: Callable[[np.ndarray], Relaxed],
        multipliers: Multipliers,
        patience: int,
        step: float = 1.0,
    ) -> None:
        """`relax` may keep the array that it is given."""
        self._relax, self._multipliers, self._patience = relax, multipliers, patience
        self.step, self._idle = step, 0
        self.best = self._latest = relax(multipliers.value.copy())
        self.usage = np.zeros(len(self.best.reduced_cost))
        self.usage[self.best.chosen] = 1

    def climb(self, steps: int, target: float, cutoff: float, control: Control) -> None:
        """Take up to `steps` steps aimed at `target`, and stop once the bound reaches `cutoff`."""
        multipliers, memory = self._multipliers, 1 - 0.5 / self._patience
        for _ in range(steps):
            if self.best.bound >= cutoff or control.stopped:
                return
            multipliers.subgradient[:] = self._latest.subgradient
            if not take_step(multipliers, float(self.step * (target - self._latest.bound))):
                self.step = 0.0
                return
            self._latest = latest = self._relax(multipliers.value.copy())
            self.usage *= memory
            self.usage[latest.chosen] += 1 - memory
            if improved := latest.bound > self.best.bound:
                self.best = latest
            self.step, self._idle = adapted(self.step, self._idle, improved, self._patience)


def warm_up() -> None:
    take_step(new_multipliers(np.zeros(1)), 0.0)
