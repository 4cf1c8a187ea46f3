"""Shortening a plan among pins, one tick at a time, with the search of `overloads`.

Pins cut the time into holes, and shortening the plan means filling those better. A list of
activities is a poor handle on that, since one change to it upsets every later hole.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ....core.control import Control
from ....core.random_state import new_random_state
from ...project import Instance
from ...schedule import Plan
from ..model import Model
from ..pace import spend
from ..search import tiny_model
from ..units import left_shifted, name_units
from .overloads import Layout, Windows, remove_overloads

_LEAST_PINS, _LEAST_PINNED = 3, 0.05  # as a number, and as a part of the activities
_MOST_TICKS = 3_000
_SLICE_SECONDS = 0.03


def has_many_pins(instance: Instance) -> bool:
    works = instance.needs.any(axis=1)
    pins = works & instance.pinned & ~instance.progress.started
    return bool(pins.sum() > max(_LEAST_PINS, _LEAST_PINNED * works.sum()))


def suits_squeezing(model: Model) -> bool:
    """Whether units are just counted, on a coarse enough grid, around a fair number of pins."""
    works = model.instance.needs.any(axis=1)
    is_counted = len(model.transport) == 1 and model.timing is None and model.duration[works].all()
    return bool(is_counted and has_many_pins(model.instance) and model.lower_bound <= _MOST_TICKS)


@cache
def compile_squeezing() -> None:
    model = tiny_model(with_calendars=False)
    plan = model.plan(model.release, np.zeros(1), np.zeros((0, 3), np.int64))
    next(Squeezer(model, 0).attempts(plan, 1, Control()))


class Squeezer:
    """It keeps its starts and weights from one call to the next while the limit stays."""

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self._random_state = model, new_random_state(seed)
        self._limit = -1
        self._sweep_seconds = model.count * (5e-7 + 2e-9 * model.lower_bound)

    def attempts(self, plan: Plan, limit: int, control: Control) -> Iterator[Plan | None]:
        """Look for a plan that ends by `limit`, starting from one that may be late. Yields often,
        with None until it is found."""
        model = self.model
        if limit != self._limit and not self._lay_out(plan, limit):
            return
        sweeps = 1 + int(_SLICE_SECONDS / self._sweep_seconds)
        while not control.stopped:
            taken = remove_overloads(self._windows, self._layout, sweeps, control.flag)
            spend(control, (sweeps if taken < 0 else taken) * self._sweep_seconds)
            if taken < 0:
                yield None
                continue
            start, site = self._layout.start, np.zeros(model.count, np.int64)
            uses = name_units(model, start, start + model.duration, site)
            yield left_shifted(model, model.plan(start, site, uses))
            return

    def _lay_out(self, plan: Plan, limit: int) -> bool:
        """False if some activity has no window."""
        model, rows = self.model, np.arange(self.model.count + 1)
        first, last = model.heads, model.latest_starts(limit)
        if (first > last).any() or limit > 4 * _MOST_TICKS:
            return False
        (before, after, offset), numbers = model.links.T, np.arange(len(model.links))
        owner = np.concatenate([before, after])
        sides = (after, 0 * offset + 1, offset, numbers), (before, 0 * offset - 1, offset, numbers)
        by_owner = np.argsort(owner, kind="stable")
        user, resource = np.nonzero(model.demand)
        own = (np.append(column, 0) for column in (model.duration, first, last))
        self._windows = Windows(
            np.column_stack([*own, owner[by_owner].searchsorted(rows), user.searchsorted(rows)]),
            np.vstack([np.column_stack(side) for side in sides])[by_owner],
            np.column_stack([resource, model.demand[user, resource]]),
            np.flatnonzero(first < last),
            int(model.duration.mean() / 5 + 0.5),
        )
        start = model.ticks(plan.start).clip(first, last)
        changes = np.zeros((limit + 1, len(model.instance.resources)), np.int64)
        np.add.at(changes, start, model.demand)
        np.subtract.at(changes, start + model.duration, model.demand)
        excess = np.ascontiguousarray((changes.cumsum(axis=0) - model.instance.capacity).T)
        weights = np.ones(excess.shape), np.ones(len(numbers))
        self._layout = Layout(start, excess, *weights, np.zeros(limit + 2), self._random_state)
        self._limit = limit
        return True
