"""Swaps, in which one facility's site is given up for another.

Moving facility k from site l to site e changes the cost by  move[e, k] - move[l, k] - saving(e),
plus loss[l] if that leaves l empty. `serve` is sites by clients, and `move` sites by facilities.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inner_kernel, kernel, stopped
from ...rules import RuleArrays
from .costs import Costs
from .interchange import Nearest, close_site, evaluate_entering, nearest_of, open_site


class Fleet(NamedTuple):
    """Where the facilities stand. Several may share a site."""

    places: np.ndarray
    held: np.ndarray  # by site: how many stand there
    used: np.ndarray  # open sites by region
    nearest: Nearest
    loss: np.ndarray  # scratch, by site


def new_fleet(costs: Costs, places: np.ndarray) -> Fleet:
    sites, opened = len(costs.sites), np.unique(places)
    nearest = nearest_of(costs.serve, opened)
    used = costs.rules.by_region(opened)
    held = np.bincount(places, minlength=sites)
    return Fleet(places.copy(), held, used, nearest, np.zeros(sites))


def copy_fleet(fleet: Fleet) -> Fleet:
    nearest = Nearest(*(array.copy() for array in fleet.nearest))
    return Fleet(fleet.places.copy(), fleet.held.copy(), fleet.used.copy(), nearest, fleet.loss)


def fleet_cost(costs: Costs, fleet: Fleet) -> float:
    return costs.moving_cost(fleet.places) + float(fleet.nearest.first_distance.sum())


def rematch(costs: Costs, fleet: Fleet) -> None:
    """Share the open sites out among the facilities in the cheapest way."""
    fleet.places[:] = costs.filled(np.flatnonzero(fleet.held))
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
def evaluate_swaps(
    serve: np.ndarray,
    move_cost: np.ndarray,
    rules: RuleArrays,
    fleet: Fleet,
    entering: np.ndarray,
    change: np.ndarray,
) -> None:
    """`change[row, facility]` is what it costs to give up that facility's site for `entering[row]`,
    or infinite if the rules forbid it. `move_cost` is the moving cost of each site and facility."""
    places, held, used, nearest, loss = fleet
    for row in range(len(entering)):
        site = entering[row]
        saving = evaluate_entering(serve, nearest, site, places, loss)
        for facility in range(len(places)):
            old = places[facility]
            closes = held[old] == 1
            change[row, facility] = np.inf
            if _may_move(rules, used, old, site, closes, held[site] == 0):
                moving = move_cost[site, facility] - move_cost[old, facility]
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
        evaluate_swaps(serve, move, rules, fleet, entering, change)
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
    costs: Costs, fleet: Fleet, move_cost: np.ndarray, entering: np.ndarray
) -> np.ndarray:
    change = np.empty((len(entering), len(fleet.places)))
    evaluate_swaps(costs.serve, move_cost, costs.rules, fleet, entering, change)
    return change


def descend(costs: Costs, fleet: Fleet, entering: np.ndarray, flag: np.ndarray) -> int:
    """Make the best swap for one of `entering` until none saves anything. Returns how many."""
    change = np.empty((len(entering), len(fleet.places)))
    matrices = costs.serve, costs.move
    return _descend(*matrices, costs.rules, fleet, entering, change, costs.noise, flag)


@kernel
def chain_costs(
    move: np.ndarray, places: np.ndarray, noise: float, chain: np.ndarray, move_cost: np.ndarray
) -> None:
    """Fill `move_cost` so that a swap costs what it would with all facilities matched afresh.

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
            move_cost[site, last] = np.inf
        for first in range(count):
            start = move[site, first] - move[places[first], first]
            for last in range(count):
                move_cost[site, last] = min(move_cost[site, last], start + chain[first, last])
