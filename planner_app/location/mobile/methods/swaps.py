"""Pricing and making swaps, in which one facility's site is given up for another."""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inner_kernel, kernel, stopped
from ...rules import RuleArrays
from .ground import Ground
from .interchange import Nearest, close_site, nearest_of, open_site, swap_prices


class Fleet(NamedTuple):
    """Where the facilities stand. Several may share a site."""

    places: np.ndarray
    held: np.ndarray  # by site: how many stand there
    used: np.ndarray  # open sites by region
    nearest: Nearest
    loss: np.ndarray  # scratch, by site


def new_fleet(ground: Ground, places: np.ndarray) -> Fleet:
    sites, opened = len(ground.sites), np.unique(places)
    nearest = nearest_of(ground.serve, opened)
    used = ground.rules.by_region(opened)
    held = np.bincount(places, minlength=sites)
    return Fleet(places.copy(), held, used, nearest, np.zeros(sites))


def copy_fleet(fleet: Fleet) -> Fleet:
    nearest = Nearest(*(array.copy() for array in fleet.nearest))
    return Fleet(fleet.places.copy(), fleet.held.copy(), fleet.used.copy(), nearest, fleet.loss)


def fleet_cost(ground: Ground, fleet: Fleet) -> float:
    return ground.moving_cost(fleet.places) + float(fleet.nearest.first_distance.sum())


def rematch(ground: Ground, fleet: Fleet) -> None:
    """Share the open sites out among the facilities in the cheapest way."""
    fleet.places[:] = ground.filled(np.flatnonzero(fleet.held))
    fleet.held[:] = np.bincount(fleet.places, minlength=len(fleet.held))


@inner_kernel
def _may_move(
    rules: RuleArrays, used: np.ndarray, old: int, new: int, closes: bool, opens: bool
) -> bool:
    left, joined = rules.region[old], rules.region[new]
    if old == new or (closes and rules.forced[old]):
        return False
    if closes and opens and left == joined:
        return True
    too_few = closes and used[left] <= rules.least[left]
    return not (too_few or (opens and used[joined] >= rules.most[joined]))


@kernel
def price_swaps(
    serve: np.ndarray,
    price: np.ndarray,
    rules: RuleArrays,
    fleet: Fleet,
    entering: np.ndarray,
    change: np.ndarray,
) -> None:
    """`change[row, facility]` is what it costs to give up that facility's site for `entering[row]`,
    or infinite if the rules forbid it. `price` is the moving cost of each site and facility."""
    places, held, used, nearest, loss = fleet
    for row in range(len(entering)):
        site = entering[row]
        saving = swap_prices(serve, nearest, site, places, loss)
        for facility in range(len(places)):
            old = places[facility]
            closes = held[old] == 1
            change[row, facility] = np.inf
            if _may_move(rules, used, old, site, closes, held[site] == 0):
                moving = price[site, facility] - price[old, facility]
                change[row, facility] = moving - saving + (loss[old] if closes else 0.0)


@kernel
def move_facility(
    serve: np.ndarray, rules: RuleArrays, fleet: Fleet, facility: int, site: int
) -> None:
    old, fleet.places[facility] = fleet.places[facility], site
    fleet.held[site] += 1
    if fleet.held[site] == 1:
        fleet.used[rules.region[site]] += 1
        open_site(serve, fleet.nearest, site)
    fleet.held[old] -= 1
    if fleet.held[old] == 0:
        fleet.used[rules.region[old]] -= 1
        close_site(serve, fleet.nearest, old, fleet.places)


@kernel
def _descend(
    serve: np.ndarray,
    move: np.ndarray,
    rules: RuleArrays,
    fleet: Fleet,
    entering: np.ndarray,
    change: np.ndarray,
    noise: float,
    flag: np.ndarray,
) -> int:
    swaps = 0
    while not stopped(flag):
        price_swaps(serve, move, rules, fleet, entering, change)
        least, best_site, best_facility = -noise, -1, -1
        for row in range(len(entering)):
            for facility in range(len(fleet.places)):
                if change[row, facility] < least:
                    least, best_site, best_facility = change[row, facility], entering[row], facility
        if best_site < 0:
            break
        move_facility(serve, rules, fleet, best_facility, best_site)
        swaps += 1
    return swaps


def swap_changes(
    ground: Ground, fleet: Fleet, price: np.ndarray, entering: np.ndarray
) -> np.ndarray:
    change = np.empty((len(entering), len(fleet.places)))
    price_swaps(ground.serve, price, ground.rules, fleet, entering, change)
    return change


def descend(ground: Ground, fleet: Fleet, entering: np.ndarray, flag: np.ndarray) -> int:
    """Make the best swap for one of `entering` until none saves anything. Returns how many."""
    change = np.empty((len(entering), len(fleet.places)))
    matrices = ground.serve, ground.move
    return _descend(*matrices, ground.rules, fleet, entering, change, ground.noise, flag)


@kernel
def price_chains(
    move: np.ndarray, places: np.ndarray, noise: float, chain: np.ndarray, price: np.ndarray
) -> None:
    """Fill `price` so that a swap costs what it would with all facilities matched afresh.

    One facility goes to the new site, another takes its place, and so on until the site to be given
    up is empty. The cheapest such chain is a shortest path, if `places` is the best matching.
    """
    count = len(places)
    for first in range(count):
        for last in range(count):
            chain[first, last] = move[places[first], last] - move[places[last], last]
    for via in range(count):
        for first in range(count):
            for last in range(count):
                through = chain[first, via] + chain[via, last]
                if through < chain[first, last] - noise:
                    chain[first, last] = through
    for site in range(len(move)):
        for last in range(count):
            price[site, last] = np.inf
        for first in range(count):
            start = move[site, first] - move[places[first], first]
            for last in range(count):
                price[site, last] = min(price[site, last], start + chain[first, last])
