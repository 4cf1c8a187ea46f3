"""The market as the method sees it: choose `count` candidates S to maximise

    secured + sum over clients i of  weight[i] * g(base[i] + sum over j in S of pull[j, i])

where g(z) = z / (1 + z). Pulls are relative to that of the competitors and our forced sites
together, and `weight` is the demand that the forced sites leave to be won.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from .....core.control import Control
from .....core.memory import require_memory
from ....geometry.metrics import MAKE_SMALLER
from ....rules import RuleArrays
from ...instance import Instance

# Pulls beyond these change no share that counts, and would leave single precision's range.
_LEAST_PULL, _MOST_PULL = 1e-25, 1e9
_BYTES_PER_PAIR = 8


@dataclass(frozen=True, eq=False)
class Model:
    """Candidates are numbered by their place in `sites`. None is forced or closed."""

    sites: np.ndarray
    rules: RuleArrays
    count: int
    pull: np.ndarray  # candidates by clients, float32
    weight: np.ndarray
    base: np.ndarray  # by client: the pull that every choice has, which `pull` leaves out
    secured: float

    def total_pull(self, chosen: np.ndarray) -> np.ndarray:
        total = self.base.copy()
        for start in range(0, len(chosen), 32):  # a few at a time, to copy little
            total += self.pull[chosen[start : start + 32]].sum(axis=0, dtype=float)
        return total

    def demand_won(self, chosen: np.ndarray) -> float:
        total = self.total_pull(chosen)
        return self.secured + float((self.weight * total / (1 + total)).sum())


def model_of(instance: Instance, control: Control) -> Model | None:
    """None if the time ran out."""
    territory, rules = instance.territory, instance.territory.rules
    forced, sites = np.flatnonzero(rules.forced), np.flatnonzero(~rules.forced & ~rules.closed)
    shape, count = (len(sites), len(territory.clients)), instance.count - len(forced)
    what = f"Weighing {shape[1]:,} clients against {shape[0]:,} sites"
    require_memory(_BYTES_PER_PAIR * shape[0] * shape[1], what, MAKE_SMALLER)
    pull, ours = np.empty(shape, np.float32), np.empty(shape[1])
    for rows, _, log_pull in instance.log_pulls(np.r_[sites, forced, instance.competitors]):
        if control.stopped:
            return None
        candidates, present = np.split(log_pull, [len(sites)], axis=1)
        # Where nobody is present, any pull at all is overwhelming.
        scale = logsumexp(np.pad(present, ((0, 0), (0, 1)), constant_values=-1e300), axis=1)
        ours[rows] = np.exp(present[:, : len(forced)] - scale[:, None]).sum(axis=1)
        relative = np.exp(np.minimum(candidates - scale[:, None], np.log(_MOST_PULL)))
        pull[:, rows] = np.where(relative < _LEAST_PULL, 0, relative).T
    # Whichever sites open, each pulls at least this much. Taking it out tightens the bound.
    least = pull.min(axis=0, initial=_MOST_PULL)
    pull -= least
    weight, secured = territory.demand * np.maximum(1 - ours, 0), float(territory.demand @ ours)
    limits = rules.arrays.after(forced, sites)
    return Model(sites, limits, count, pull, weight, count * least.astype(float), secured)
