"""One node's relaxation: Newton steps on fractional openings, towards the least tangent bound."""

import numpy as np

from .....core.control import Control
from ....rules import RuleArrays
from ....search.site_kernels import first_valid
from .openings import maximise_quadratic, refill
from .tangents import Tangents

_ROUNDING = 1 + 2e-7  # of single precision
_STEPS = 5
_SPARE_SITES = 30  # in the working set, beside those in use
_MOST_WORKING = 2000
_OVERSHOOT, _LEAST_STEP = 0.3, 0.3
_DAMPING = 1.1  # of the curvature's diagonal
_TRIALS = 10  # sites weighed for branching
_FIXING_GAIN = 0.005  # of its value: opening a site tightens the bound even if it was wholly open


class Relaxation:
    """Chooses `count` of the sites `free`. Arrays and sites are by place in `free`.

    Attributes:
        bound: on the demand won, from the tangents that gave `values`.
        slack: the most by which other tangents could lower it.
    """

    def __init__(
        self,
        tangents: Tangents,
        rules: RuleArrays,
        count: int,
        free: np.ndarray,
        openings: np.ndarray,
        values: np.ndarray,
    ) -> None:
        """`openings` and `values` are guesses, and `tangents` must have been started."""
        self._tangents, self._rules, self._count, self._free = tangents, rules, count, free
        self.openings, self.values = openings.copy(), values
        self.bound = self.slack = np.inf
        self._used = np.zeros(len(rules.least))
        self._chosen = self._working = np.arange(0)
        self._curvature = np.zeros((0, 0))
        refill(rules, np.lexsort((-values, -openings)), float(count), self.openings, self._used)
        tangents.touch(free, self.openings)

    def improve(self, enough: float, cutoff: float, control: Control) -> None:
        """Take Newton steps among the likely sites, until their slack is `enough` or their bound
        is below `cutoff`. Then work out the bound over all sites."""
        order = np.argsort(-self.values)
        likely = order[: self._count + _SPARE_SITES], first_valid(self._rules, order, self._count)
        working = np.union1d(np.flatnonzero(self.openings), np.concatenate(likely))
        if len(working) <= _MOST_WORKING:
            self._working, rules = working, self._rules.of_sites(working)
            values = self._tangents.values(self._free[working])
            for _ in range(_STEPS):
                values = self._step(rules, values)
                best = values[first_valid(rules, np.argsort(-values), self._count)].sum()
                slack = best - values @ self.openings[working]
                if slack <= enough or self._tangents.constant() + best < cutoff or control.stopped:
                    break
        self.values = values = self._tangents.values(self._free)
        self._chosen = first_valid(self._rules, np.argsort(-values), self._count)
        best = values[self._chosen].sum()
        self.bound = _ROUNDING * (self._tangents.constant() + best)
        self.slack = best - values @ self.openings

    def _step(self, rules: RuleArrays, values: np.ndarray) -> np.ndarray:
        """One step in the working set, from its `values` to the new ones."""
        tangents, sites = self._tangents, self._free[self._working]
        start, target = self.openings[self._working], self.openings[self._working]
        self._curvature = tangents.curvature(sites)
        self._curvature[np.diag_indices(len(sites))] *= _DAMPING
        maximise_quadratic(rules, self._curvature, values.copy(), target, self._used)
        rise = values @ (target - start)
        tangents.touch(sites, target)
        values = tangents.values(sites)
        # The curvature grows as a site nears 1, so a full step may go too far.
        if (fall := values @ (start - target)) > _OVERSHOOT * rise > 0:
            target = start + (target - start) * max(rise / (rise + fall), _LEAST_STEP)
            tangents.touch(sites, target)
            values = tangents.values(sites)
        self.openings[self._working] = target
        return values

    def favourites(self) -> np.ndarray:
        """The valid choice that is nearest to the openings."""
        return first_valid(self._rules, np.lexsort((-self.values, -self.openings)), self._count)

    def bounds_if_open(self) -> np.ndarray:
        """A site that the bound left out displaces at best the least of those that it chose."""
        return self.bound - np.maximum(self.values[self._chosen].min() - self.values, 0)

    def branching(self, eligible: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
        """The `eligible` site that promises to lower both children's bounds most, and guesses at
        the openings with it open and closed."""
        most_open = int(np.where(eligible, self.openings, -1).argmax())
        best = 0.0, most_open, self.openings, self.openings
        working = self._working
        rules, start = self._rules.of_sites(working), self.openings[working]
        values, push = self.values[working], 1e3 * self.values.max()

        def guess(place: int, sign: int) -> tuple[float, np.ndarray]:
            gradient, target, openings = values.copy(), start.copy(), self.openings.copy()
            gradient[place] += sign * push
            maximise_quadratic(rules, self._curvature, gradient, target, self._used)
            step, openings[working] = target - start, target
            return max(0.0, step @ (self._curvature @ step / 2 - values)), openings

        for place in np.argsort(-start * eligible[working])[:_TRIALS].tolist():
            (up, if_open), (down, if_closed) = guess(place, 1), guess(place, -1)
            score = down * (up + _FIXING_GAIN * values[place])
            if score > best[0] and eligible[working[place]]:
                best = score, int(working[place]), if_open, if_closed
        return best[1:]
