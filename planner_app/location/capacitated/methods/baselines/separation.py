"""Lifted cover and Fenchel inequalities for one knapsack row (Algorithms 2.3 and 2.4)."""

import itertools

import numpy as np

from .....core.control import Control
from .....core.linear import LinearModel
from ..knapsack import MOST_STATES, new_knapsack, solve_knapsack

Inequality = tuple[np.ndarray, float]  # coefficients @ items <= limit

_WHOLE = 1e-6
_LEAST_VIOLATION = 1e-3
_MOST_LISTED = 9  # fractional items whose packings are all listed at once
_MOST_COLUMN_ROUNDS = 40
_FINEST_SCALE = 240
_MOST_VALUE = 100_000


def separate(
    point: np.ndarray, weight: np.ndarray, room: float, control: Control
) -> Inequality | None:
    """An inequality that every packing meets and `point` does not, if one can be found."""
    ones = point > 1 - _WHOLE
    fractional = np.flatnonzero((point > _WHOLE) & ~ones)
    left = room - weight[ones].sum()
    if left < 0 or weight[fractional].sum() <= left:
        return None
    for attempt in (_lifted_cover, _fenchel):
        cut = attempt(point, weight, room, fractional, np.flatnonzero(ones), control)
        if cut and cut[0] @ point > cut[1] + _LEAST_VIOLATION * max(1, cut[0].max()):
            return cut
    return None


class _Lifting:
    """An inequality that grows an item at a time, while the `held` items are taken as packed.

    `lightest` gives the least weight with which each value of its left side can be reached.
    """

    def __init__(self, weight: np.ndarray, room: float, held: np.ndarray) -> None:
        self.coefficients, self.limit = np.zeros(len(weight)), 0
        self._weight, self._room, self._held = weight, room, held
        self._lightest = np.zeros(1)
        self._waiting = np.ones(len(weight), bool)
        self.left = room - weight[held].sum()

    def most(self, room: float) -> int:
        return int(np.searchsorted(self._lightest, room, side="right")) - 1

    def include(self, item: int, value: int) -> None:
        self._waiting[item], self.coefficients[item] = False, value
        if value:
            taken = np.append(np.zeros(value), self._lightest) + self._weight[item]
            lightest = np.minimum(np.append(self._lightest, np.full(value, np.inf)), taken)
            self._lightest = lightest[lightest <= self._room]

    def lift_of(self, item: int) -> int:
        return self.limit - max(0, self.most(self.left - self._weight[item]))

    def finish(self) -> Inequality | None:
        """Lift the held items down, and then all others up."""
        for item in self._held.tolist():
            self.left += self._weight[item]
            gained = self.most(self.left) - self.limit
            self.limit += gained
            if self.limit > _MOST_VALUE:
                return None
            self.include(item, gained)
        rest = np.flatnonzero(self._waiting)
        for item in rest[np.argsort(-self._weight[rest])].tolist():
            self.include(item, self.lift_of(item))
        return self.coefficients, self.limit


def _lifted_cover(
    point: np.ndarray,
    weight: np.ndarray,
    room: float,
    fractional: np.ndarray,
    ones: np.ndarray,
    control: Control,
) -> Inequality | None:
    lifting = _Lifting(weight, room, ones)
    order = fractional[np.argsort(-point[fractional])]
    cover = order[
        : np.searchsorted(weight[order].cumsum(), lifting.left, side="right") + 1
    ].tolist()
    for item in reversed(cover.copy()):
        if weight[cover].sum() - weight[item] > lifting.left:
            cover.remove(item)
    for item in cover:
        lifting.include(item, 1)
    lifting.limit = lifting.most(lifting.left)
    rest = [item for item in order.tolist() if item not in cover and weight[item] <= lifting.left]
    while rest:
        item = max(rest, key=lambda item: lifting.lift_of(item) * point[item])
        lifting.include(item, lifting.lift_of(item))
        rest.remove(item)
    return lifting.finish() if lifting.coefficients @ point > lifting.limit + _WHOLE else None


def _fenchel(
    point: np.ndarray,
    weight: np.ndarray,
    room: float,
    fractional: np.ndarray,
    ones: np.ndarray,
    control: Control,
) -> Inequality | None:
    lifting = _Lifting(weight, room, ones)
    if too_heavy := fractional[weight[fractional] > lifting.left].tolist():
        # None of them can join the held items, which is an inequality already.
        values = np.isin(fractional, too_heavy).astype(float)
    elif (
        deepest := _deepest(point[fractional], weight[fractional], lifting.left, control)
    ) is None:
        return None
    else:
        scales = np.arange(1, _FINEST_SCALE + 1)[:, None]
        exact = (np.abs(scales * deepest - np.rint(scales * deepest)) < 1e-5).all(axis=1)
        values = np.floor(deepest * (exact.argmax() + 1 if exact.any() else _FINEST_SCALE) + 1e-5)
    for item, value in zip(fractional.tolist(), values.astype(int).tolist(), strict=True):
        if value:
            lifting.include(item, value)
    lifting.limit = lifting.most(lifting.left)
    return lifting.finish()


def _deepest(
    point: np.ndarray, weight: np.ndarray, room: float, control: Control
) -> np.ndarray | None:
    """The duals of covering the point with packings, if that takes more than one in all."""
    size = len(point)
    packings = np.eye(size)
    if size <= _MOST_LISTED:
        packings = np.array(list(itertools.product((0.0, 1.0), repeat=size)))
        spare = room - packings @ weight
        packings = packings[
            (spare >= 0) & ((packings == 1) | (weight > spare[:, None])).all(axis=1)
        ]
    knapsack = new_knapsack(size)
    for _ in range(_MOST_COLUMN_ROUNDS):
        master = LinearModel()
        uses = master.add_variables(np.ones(len(packings)))
        master.add_terms(master.add_rows(size, lower=point), uses[:, None], packings)
        duals = master.solve(control).duals
        if duals is None or duals @ point <= 1 + _LEAST_VIOLATION:
            return None
        items = np.flatnonzero(duals > 1e-9)
        knapsack.profit[: len(items)], knapsack.weight[: len(items)] = duals[items], weight[items]
        if (
            solve_knapsack(knapsack, len(items), float(room), MOST_STATES, 0.0, 0.0, 0.0)[0]
            <= 1 + _WHOLE
        ):
            return duals.clip(0)
        packings = np.vstack(
            [packings, np.isin(np.arange(size), items[knapsack.share[: len(items)] > 0])]
        )
    return None
