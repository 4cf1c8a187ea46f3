"""The Lagrangian bound: each client has a price, and each site takes the whole clients that are
worth most to it. Keeping clients whole makes it far tighter than the linear relaxation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.control import Control
from ....core.kernels import inner_kernel, kernel
from ....core.sorting import sort_together
from ...search.ascent import Ascent, Priced
from ...search.site_kernels import first_valid
from ..instance import Instance
from ..placing import brought_loads, site_loads
from .choices import Choices
from .incumbent import Incumbent

_LARGE = 0.06  # of a site's capacity
_STEPS = 5
_LAST_STEP = 2e-3


class Knapsacks(NamedTuple):
    """Each site's candidates lie from its `start` to its `end`, the large ones before `split`.

    Those are branched on first, since it is taking parts of them that weakens a bound.
    """

    start: np.ndarray
    split: np.ndarray
    end: np.ndarray
    client: np.ndarray
    load: np.ndarray
    ratio: np.ndarray  # price per unit of load, rising on each side of `split`
    order: np.ndarray  # the place in `client` and `load` that goes with each ratio
    path: np.ndarray  # the places in `order` that the search has taken
    taken: np.ndarray  # the best such set, from the site's `start`, with `size` members
    size: np.ndarray


class Bound:
    def __init__(
        self, instance: Instance, choices: Choices, unlisted: np.ndarray, record: Incumbent
    ) -> None:
        self.instance, self.choices, self.record = instance, choices, record
        # At this price or more, no site beyond a client's list would want it.
        self._floor = 2 * unlisted
        sites, pairs = len(instance.territory.sites), len(choices.site)
        start = np.concatenate([[0], np.bincount(choices.site, minlength=sites).cumsum()])
        split, end = start.copy(), start.copy()
        client, order, path, taken = (np.zeros(pairs, np.int32) for _ in range(4))
        load, ratio, size = np.zeros(pairs), np.zeros(pairs), np.zeros(sites, np.int64)
        self._sacks = Knapsacks(start, split, end, client, load, ratio, order, path, taken, size)
        self._price, self._scale = self._first_prices()

    def _first_prices(self) -> tuple[np.ndarray, np.ndarray]:
        """What each client gains its site in the best plan, and how far that may be out."""
        choices, plan = self.choices, self.record.plan
        listed = np.diff(choices.start) > 0
        top = np.where(listed, np.append(choices.load, 0)[choices.start[:-1]], 0)
        price = top
        if plan is not None:
            brought = brought_loads(self.instance, plan.site_of)
            load = site_loads(self.instance, plan.site_of, brought)[plan.site_of]
            price = brought * (2 - (2 * load - brought) / choices.capacity[plan.site_of])
        return price, price + 0.2 * top + 1e-3 * (top.mean() or choices.capacity.mean())

    def _relax(self, price: np.ndarray) -> Priced:
        choices, rules = self.choices, self.instance.territory.rules.arrays
        worth, slope = np.empty(len(rules.forced)), np.full(len(price), -1.0)
        fill_knapsacks(choices, self._sacks, price, worth)
        chosen = first_valid(rules, np.argsort(worth), self.instance.open_count)
        count_taken(self._sacks, chosen, slope)
        bound = choices.capacity.sum() - price.sum() + worth[chosen].sum()
        bound -= 1e-13 * abs(price).sum()  # what rounding may have added
        return Priced(price, float(bound), slope, worth, chosen)

    def climb(self, patience: int, step: float, control: Control) -> Iterator[None]:
        """Raise the bound from the best prices so far, in short slices, until it levels out."""
        record = self.record
        ascent = Ascent(self._relax, self._price, self._scale, self._floor, patience, step)
        while ascent.step > _LAST_STEP:
            ascent.climb(_STEPS, min(record.cost, 1.2 * record.ceiling), record.cutoff, control)
            self._price = ascent.best.price
            record.prove(ascent.best.bound)
            yield


@inner_kernel
def _gain(load: float, capacity: float) -> float:
    return load * (2 - load / capacity)


@inner_kernel
def _hope(
    sacks: Knapsacks, site: int, at: int, load: float, capacity: float, limit: float
) -> float:
    """The most that a site at `load` can gain, less prices, by any parts of the candidates left."""
    large, split, end = at, sacks.split[site], sacks.end[site]
    small, paid = max(at, split), 0.0
    while large < split or small < end:
        if small == end or (large < split and sacks.ratio[large] < sacks.ratio[small]):
            place, large = large, large + 1
        else:
            place, small = small, small + 1
        added, ratio = sacks.load[sacks.order[place]], sacks.ratio[place]
        room = min(capacity * (1 - ratio / 2), limit) - load
        if room <= 0:
            break
        paid += ratio * min(added, room)
        load += min(added, room)
    return _gain(load, capacity) - paid


@inner_kernel
def _best_set(sacks: Knapsacks, site: int, capacity: float, limit: float) -> float:
    """Branch and bound over a site's candidates. A long search grows less fussy, and what it
    returns is then a little more than the best set gains, never less."""
    first, end = sacks.start[site], sacks.end[site]
    at, depth, steps, fresh = first, 0, 0, True
    load = paid = best = ceiling = tolerance = 0.0
    sacks.size[site] = 0
    while True:
        steps += 1
        if steps % (64 + 2 * (end - first)) == 0:
            tolerance = max(4 * tolerance, 1e-6 * capacity)
        if at < end and not fresh:
            hope = _hope(sacks, site, at, load, capacity, limit) - paid
            if hope <= max(best, _gain(load, capacity) - paid) + tolerance:
                ceiling, at = max(ceiling, hope), end
        if at < end:
            added = sacks.load[sacks.order[at]]
            fresh = load + added <= limit and 2 - (2 * load + added) / capacity > sacks.ratio[at]
            if fresh:
                sacks.path[first + depth] = at
                load, paid, depth = load + added, paid + added * sacks.ratio[at], depth + 1
            at += 1
            continue
        if _gain(load, capacity) - paid > best:
            best, sacks.size[site] = _gain(load, capacity) - paid, depth
            for place in range(first, first + depth):
                sacks.taken[place] = sacks.client[sacks.order[sacks.path[place]]]
        if depth == 0:
            return max(best, ceiling)
        depth -= 1
        at = np.int64(sacks.path[first + depth])
        added = sacks.load[sacks.order[at]]
        load, paid, at, fresh = load - added, paid - added * sacks.ratio[at], at + 1, False


@kernel
def fill_knapsacks(
    choices: Choices, sacks: Knapsacks, price: np.ndarray, worth: np.ndarray
) -> None:
    """Each site's best clients at these prices. Its `worth` is minus what it gains by them."""
    for site in range(len(worth)):
        sacks.split[site] = sacks.end[site] = sacks.start[site]
    for client in range(len(price)):
        for choice in range(choices.start[client], choices.start[client + 1]):
            site, load = choices.site[choice], choices.load[choice]
            if 2 * load <= price[client]:
                break
            load = max(load, 1e-100)  # keeps the ratio finite
            if load * (2 - load * choices.inverse_capacity[site]) > price[client]:
                at = sacks.end[site]
                sacks.client[at], sacks.load[at] = client, load
                sacks.end[site], place = at + 1, at
                if load > _LARGE * choices.capacity[site]:
                    place = sacks.split[site]
                    sacks.ratio[at], sacks.order[at] = sacks.ratio[place], sacks.order[place]
                    sacks.split[site] += 1
                sacks.ratio[place], sacks.order[place] = price[client] / load, at
    for site in range(len(worth)):
        sort_together(sacks.ratio, sacks.order, sacks.start[site], sacks.split[site])
        sort_together(sacks.ratio, sacks.order, sacks.split[site], sacks.end[site])
        worth[site] = -_best_set(sacks, site, choices.capacity[site], choices.limit[site])


@kernel
def count_taken(sacks: Knapsacks, chosen: np.ndarray, times: np.ndarray) -> None:
    for site in chosen:
        for place in range(sacks.start[site], sacks.start[site] + sacks.size[site]):
            times[sacks.taken[place]] += 1
