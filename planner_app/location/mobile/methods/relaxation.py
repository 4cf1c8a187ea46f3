"""The Lagrangian bound: clients and facilities bid prices, and the sites that earn most open.

Prices are the clients' and then the facilities'. An open site takes every facility whose price
covers its move there, and at least one.
"""

import numpy as np

from ....core.control import Control
from ....core.kernels import kernel
from ...rules import RuleArrays
from ...search.ascent import Priced
from ...search.site_kernels import first_valid
from ...selection.offers import Offers, collect
from ...selection.relaxation import site_worth
from .ground import Ground


def nearest_offers(ground: Ground, control: Control) -> Offers | None:
    """Each client's cheapest sites, and the least it costs at any other. None if stopped first."""
    sites, clients = ground.serve.shape
    depth = 20 + 6 * sites // len(ground.home)
    fallback = np.full(clients, 2 * ground.ceiling)
    if depth < sites:
        fallback = np.partition(ground.serve, depth, axis=0)[depth].copy()
    site, client = np.nonzero(ground.serve < fallback)
    pairs = client.astype(np.int32), site.astype(np.int32), ground.serve[site, client]
    return collect([pairs], fallback, sites, control)


def relax(offers: Offers, move: np.ndarray, rules: RuleArrays, price: np.ndarray) -> Priced:
    clients = len(offers.fallback)
    bid, fee = np.minimum(price[:clients], offers.fallback), price[clients:]
    worth, slope = np.zeros(len(move)), np.ones(len(price))
    site_worth(offers, bid, worth)
    chosen = choose_sites(move, rules, fee, worth)
    _subtract_takings(offers, move, price, chosen, slope)
    return Priced(price, float(bid.sum() + fee.sum() + worth[chosen].sum()), slope, worth, chosen)


def choose_sites(
    move: np.ndarray, rules: RuleArrays, fee: np.ndarray, worth: np.ndarray
) -> np.ndarray:
    """Add the facilities' part to the sites' `worth`, and return the best valid choice."""
    _add_facility_worth(move, fee, rules.closed, worth)
    chosen = first_valid(rules, worth.argsort(), len(fee))
    return chosen[: _drop_losers(rules, worth, chosen, np.zeros_like(rules.least))]


def penalties(relaxed: Priced, rules: RuleArrays, count: int) -> tuple[np.ndarray, np.ndarray]:
    """By site, the least that the bound rises if it has to open, and if it has to close."""
    worth, is_chosen = relaxed.worth, np.zeros(len(relaxed.worth), bool)
    is_chosen[relaxed.chosen] = True
    last_in = worth[is_chosen & ~rules.forced].max(
        initial=0 if is_chosen.sum() < count else -np.inf
    )
    first_out = worth[~is_chosen & ~rules.closed].min(initial=0)
    rise = np.maximum(np.where(is_chosen, first_out - worth, worth - last_in), 0)
    return np.where(is_chosen, 0, rise), np.where(is_chosen, rise, 0)


@kernel
def _add_facility_worth(
    move: np.ndarray, fee: np.ndarray, closed: np.ndarray, worth: np.ndarray
) -> None:
    for site in range(len(worth)):
        if closed[site]:
            continue
        gains, least = 0.0, np.inf
        for facility in range(len(fee)):
            net = move[site, facility] - fee[facility]
            if net < max(least, 0.0):
                gains, least = gains + min(net, 0.0), min(least, net)
        worth[site] += gains + max(least, 0.0)


@kernel
def _drop_losers(rules: RuleArrays, worth: np.ndarray, chosen: np.ndarray, used: np.ndarray) -> int:
    """Keep, at the front of `chosen`, the sites that pay or that the rules need."""
    size = 0
    for site in chosen:
        region = rules.region[site]
        if worth[site] <= 0 or rules.forced[site] or used[region] < rules.least[region]:
            chosen[size] = site
            used[region] += 1
            size += 1
    return size


@kernel
def _subtract_takings(
    offers: Offers, move: np.ndarray, price: np.ndarray, chosen: np.ndarray, slope: np.ndarray
) -> None:
    clients = len(offers.fallback)
    for client in range(clients):
        slope[client] -= price[client] > offers.fallback[client]
    for site in chosen:
        for at in range(offers.site_start[site], offers.site_start[site + 1]):
            slope[offers.client[at]] -= offers.cost_by_site[at] < price[offers.client[at]]
        cheapest, least = 0, np.inf
        for facility in range(move.shape[1]):
            net = move[site, facility] - price[clients + facility]
            slope[clients + facility] -= net < 0
            if net < least:
                cheapest, least = facility, net
        slope[clients + cheapest] -= least >= 0
