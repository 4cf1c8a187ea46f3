"""The Lagrangian bound: each client bids a price, and the sites that would earn most open."""

from dataclasses import dataclass

import numpy as np

from ...core.kernels import as_index, kernel, stopped
from ...core.sorting import sort_together
from ..rules import RuleArrays
from ..search.site_kernels import choose_in_order
from .offers import Offers, client_costs

_MOMENTUM = 0.7


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The best bound that a run of steps reached, and the prices behind it."""

    bound: float
    price: np.ndarray
    worth: np.ndarray  # by site: what opening it adds to the bound, never above zero
    chosen: np.ndarray
    usage: np.ndarray  # by site: how often it was chosen lately, from 0 to 1
    step: float

    def penalties(self, rules: RuleArrays) -> tuple[np.ndarray, np.ndarray]:
        """By site, the least that the bound rises if it has to open, and if it has to close."""
        is_chosen = np.zeros(len(self.worth), bool)
        is_chosen[self.chosen] = True
        last_in = self.worth[is_chosen & ~rules.forced].max(initial=-np.inf)
        first_out = self.worth[~is_chosen & ~rules.closed].min(initial=np.inf)
        opening = np.where(is_chosen, 0, np.maximum(0, self.worth - last_in))
        return opening, np.where(is_chosen, np.maximum(0, first_out - self.worth), 0)

    def narrowed(self, rules: RuleArrays, cutoff: float) -> RuleArrays:
        """The rules, with every site fixed that a plan cheaper than `cutoff` has no choice over."""
        opening, closing = self.penalties(rules)
        return rules._replace(
            forced=rules.forced | (self.bound + closing >= cutoff),
            closed=rules.closed | (self.bound + opening >= cutoff),
        )


def price_scale(offers: Offers, count: int) -> np.ndarray:
    """How large each client's price is likely to be: its cost at the edge of a typical area."""
    start, sizes = offers.client_start[:-1], np.diff(offers.client_start)
    if not len(offers.cost):
        return offers.fallback.copy()
    depth = np.minimum(sizes - 1, 1 + (len(offers.site_start) - 1) // count)
    typical = np.where(sizes > 0, offers.cost[np.maximum(start + depth, 0)], 0)
    ceiling = typical.max() or np.inf
    return np.where(typical > 0, typical, np.minimum(offers.fallback, ceiling))


def first_prices(offers: Offers, opened: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return np.minimum(
        (np.minimum(client_costs(offers, opened), scale) + scale) / 2, offers.fallback
    )


def relax(
    offers: Offers,
    rules: RuleArrays,
    count: int,
    price: np.ndarray,
    scale: np.ndarray,
    *,
    target: float,
    cutoff: float,
    steps: int,
    step: float,
    patience: int,
    flag: np.ndarray,
) -> Relaxation:
    """Subgradient steps from `price` towards `target`, until the bound reaches `cutoff`.

    The step shrinks whenever `patience` steps bring nothing. Rules that cannot be met give an
    infinite bound.
    """
    sites = len(rules.forced)
    best, worth, usage = price.copy(), np.zeros(sites), np.zeros(sites)
    chosen = np.zeros(count, np.int64)
    order = np.flatnonzero(~rules.closed & ~rules.forced).astype(np.int32)
    limits = (float(target), float(cutoff), steps, float(step), patience)
    scratch = np.zeros(len(order)), np.zeros(len(price)), rules.least.copy()
    now = best.copy(), worth.copy(), chosen.copy(), *scratch
    bound, step = _ascend(
        offers, rules, order, scale, now, best, worth, chosen, usage, *limits, flag
    )
    return Relaxation(bound, best, worth, chosen, usage, step)


@kernel
def site_worth(offers: Offers, price: np.ndarray, worth: np.ndarray) -> float:
    """Fill in what the clients' prices make each site worth. Returns the sum of the prices."""
    client_start, site, cost = offers.client_start, offers.site, offers.cost
    for index in range(len(worth)):
        worth[index] = 0.0
    total = 0.0
    for client in range(len(price)):
        bid = price[client]
        total += bid
        for offer in range(np.uint64(client_start[client]), np.uint64(client_start[client + 1])):
            if cost[offer] >= bid:
                break
            worth[np.uint32(site[offer])] += cost[offer] - bid
    return total


@kernel
def _ascend(
    offers: Offers,
    rules: RuleArrays,
    order: np.ndarray,
    scale: np.ndarray,
    now: tuple[np.ndarray, ...],
    best_price: np.ndarray,
    best_worth: np.ndarray,
    best_chosen: np.ndarray,
    usage: np.ndarray,
    target: float,
    cutoff: float,
    steps: int,
    step: float,
    patience: int,
    flag: np.ndarray,
) -> tuple[float, float]:
    _, _, _, fallback, site_start, clients, cost_by_site = offers
    price, worth, chosen, keys, direction, used = now
    best, idle, rounds = -np.inf, 0, 0.0
    for turn in range(steps):
        bound = site_worth(offers, price, worth)
        for index in range(len(order)):
            keys[index] = worth[order[index]]
        sort_together(keys, order, as_index(0), len(order))
        if choose_in_order(rules, order, chosen, used) < len(chosen):
            return np.inf, step
        rounds += turn + 1
        for site in chosen:
            bound += worth[site]
            usage[site] += turn + 1
        idle += 1
        if bound > best:
            best, idle = bound, 0
            for client in range(len(price)):
                best_price[client] = price[client]
            for site in range(len(worth)):
                best_worth[site] = worth[site]
            for slot in range(len(chosen)):
                best_chosen[slot] = chosen[slot]
        elif idle >= patience:
            step, idle = step * 0.6, 0
        if best >= cutoff or stopped(flag):
            break
        for client in range(len(price)):
            direction[client] = _MOMENTUM * direction[client] + 1
        for site in chosen:
            for at in range(site_start[site], site_start[site + 1]):
                direction[clients[at]] -= cost_by_site[at] < price[clients[at]]
        norm = 0.0
        for client in range(len(price)):
            at_limit = (
                price[client] >= fallback[client] if direction[client] > 0 else price[client] <= 0
            )
            if at_limit:
                direction[client] = 0.0
            norm += scale[client] * direction[client] * direction[client]
        if norm <= 0:
            break
        length = step * (target - bound) / norm
        for client in range(len(price)):
            moved = price[client] + length * scale[client] * direction[client]
            price[client] = min(max(moved, 0.0), fallback[client])
    for site in range(len(usage)):
        usage[site] /= rounds
    return best, step
