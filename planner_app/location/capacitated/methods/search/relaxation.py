"""The Lagrangian bound: with a price on each client, every site solves a knapsack of its own.

The sites are then chosen by a second knapsack, which has them hold the total demand or keep the
budget, or else by count. Whatever else limits the sites is priced too, as `rows`.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import inline_kernel, inner_kernel, kernel, stopped
from ..network import ROUNDING, Network, grain_of
from .knapsack import MOST_STATES, Sack, pack

CLOSED, OPEN, FREE = 0, 1, 2

_MOMENTUM = 0.6
_RELIST_EVERY = 8
_SITE_STATES = 24


class Terms(NamedTuple):
    """A network as kernels take it. Prices are one for each client, then one for each row."""

    cost: np.ndarray
    demand: np.ndarray
    capacity: np.ndarray
    fixed: np.ndarray
    spend: np.ndarray
    rows: np.ndarray  # rows @ open <= limits
    limits: np.ndarray
    scale: np.ndarray  # how fast each price moves
    wanted: int  # open sites, or -1
    budget: float
    total: float  # of demand
    whole: bool
    unit: float  # divides every demand, or is 0


class Choices(NamedTuple):
    """What is decided at a node of the tree, and what follows from it."""

    status: np.ndarray
    usable: np.ndarray  # sites by clients
    home: np.ndarray  # a client's only site, or -1
    room: np.ndarray  # capacity less the clients at home
    reach: np.ndarray  # the most load that a site could get


class Answer(NamedTuple):
    """How the sites answer the prices."""

    value: np.ndarray
    worth: np.ndarray  # of a unit of capacity
    loss: np.ndarray  # to whole clients, against fractions
    chosen: np.ndarray
    site_use: np.ndarray  # this and `pair_use` are averaged over an ascent
    pair_use: np.ndarray


class Scratch(NamedTuple):
    start: np.ndarray  # each site's run of listed pairs, and of picks
    client: np.ndarray
    cost: np.ndarray
    ceiling: np.ndarray  # by client: dearer pairs are not listed, and its price stays below
    picked: np.ndarray
    pick_client: np.ndarray
    pick_share: np.ndarray
    trial: np.ndarray
    slope: np.ndarray
    direction: np.ndarray


def new_answer(sites: int, clients: int) -> Answer:
    value, worth, loss, use = np.zeros((4, sites))
    return Answer(value, worth, loss, np.zeros(sites, bool), use, np.zeros((sites, clients), "f4"))


def new_scratch(terms: Terms) -> Scratch:
    (sites, clients), pairs = terms.cost.shape, terms.cost.size + 1
    trial, slope, direction = np.zeros((3, len(terms.scale)))
    return Scratch(
        np.zeros(sites + 1, np.int64),
        np.empty(pairs, np.uint32),
        np.empty(pairs),
        np.zeros(clients),
        np.zeros(sites, np.int64),
        np.empty(pairs, np.uint32),
        np.empty(pairs),
        trial,
        slope,
        direction,
    )


def terms_of(network: Network) -> Terms:
    rules, total = network.rules, float(network.demand.sum())
    rows, limits = [], []
    if network.regional:
        for region, (least, most) in enumerate(zip(rules.least, rules.most, strict=True)):
            member = ((rules.region == region) & ~rules.closed).astype(float)
            for row, limit, binds in (
                (-member, -least, least > 0),
                (member, most, most < member.sum()),
            ):
                if binds:
                    rows.append(row)
                    limits.append(limit)
    if network.count is not None and network.budget < np.inf:
        unit = network.spend.mean() or 1.0
        rows.append(network.spend / unit)
        limits.append(network.budget / unit)
    price = first_prices(network, 1.0)
    typical = price.mean() or 1.0
    size = np.sqrt(typical * (price + 0.1 * typical))
    site_size = size.mean() * np.sqrt(len(price))
    return Terms(
        network.cost,
        network.demand,
        network.capacity,
        network.fixed,
        network.spend,
        np.array(rows, float).reshape(len(rows), len(network.fixed)),
        np.array(limits, float),
        np.append(size, np.full(len(rows), site_size)),
        -1 if network.count is None else int(network.count),
        float(network.budget),
        total,
        not network.split,
        grain_of(network.demand),
    )


def first_prices(network: Network, fraction: float) -> np.ndarray:
    """Each client's cheapest cost, if it pays a fraction of what capacity costs at the last site
    that the total demand needs."""
    usable = np.flatnonzero(~network.rules.closed & (network.capacity > 0))
    rate = network.fixed[usable] / network.capacity[usable]
    order = np.argsort(rate)
    needed = np.searchsorted(network.capacity[usable][order].cumsum(), network.demand.sum())
    price = np.full(len(network.demand), np.inf)
    for site, own in zip(usable, rate, strict=True):
        unit = fraction * max(own, rate[order[min(needed, len(order) - 1)]])
        np.minimum(price, network.cost[site] + unit * network.demand, out=price)
    return np.where(np.isfinite(price), price, 0.0)


@kernel
def choose_sites(
    terms: Terms, choices: Choices, value: np.ndarray, sack: Sack, chosen: np.ndarray
) -> float:
    """The least total `value` of a choice of sites; infinite if there is none."""
    status, by_count, by_budget = choices.status, terms.wanted >= 0, terms.budget < np.inf
    total, count, held, spent, taken = 0.0, 0, 0.0, 0.0, 0
    # Under a count or a budget the sack takes sites to open; otherwise, sites to close.
    opens = by_count or by_budget
    lift = 0.0
    for site in range(len(status)):
        if by_count and status[site] == FREE:
            lift = max(lift, 2 * value[site] + 1e-300)
    for site in range(len(status)):
        chosen[site] = status[site] == OPEN or (status[site] == FREE and not opens)
        if chosen[site]:
            total += value[site]
            held += choices.reach[site]
            spent += terms.spend[site]
            taken += 1
        profit = lift - value[site] if opens else value[site]
        if status[site] == FREE and profit > 0:
            sack.item[count], sack.profit[count] = site, profit
            weight = terms.spend[site] if by_budget else choices.reach[site]
            sack.weight[count] = 1.0 if by_count else weight
            count += 1
    room = terms.budget - spent if by_budget else held * (1 + ROUNDING) - terms.total
    if by_count:
        room = float(terms.wanted - taken)
    if room < 0 or (by_count and room > count):
        return np.inf
    total += lift * room - pack(sack, count, room, MOST_STATES * (not by_count), 0.0, 0.0, 0.0)[0]
    for k in range(count):
        if sack.share[k] > 0.5:
            chosen[sack.item[k]] = opens
    return total


@inner_kernel
def _list_pairs(terms: Terms, choices: Choices, price: np.ndarray, scratch: Scratch) -> None:
    ceiling, home, size = scratch.ceiling, choices.home, 0
    for client in range(len(home)):
        raised = max(ceiling[client], 1.2 * price[client] + 0.2 * terms.scale[client])
        ceiling[client] = raised if home[client] < 0 else -1.0
    for site in range(len(choices.status)):
        if choices.status[site] != CLOSED:
            for client in range(len(home)):
                cost = terms.cost[site, client]
                scratch.client[size], scratch.cost[size] = client, cost
                size += choices.usable[site, client] & (cost < ceiling[client])
        scratch.start[site + 1] = size


@inline_kernel
def _answer(
    terms: Terms, choices: Choices, price: np.ndarray, answer: Answer, scratch: Scratch, sack: Sack
) -> float:
    """The bound at these prices. Leaves its slope in the scratch."""
    clients, slope, bound = len(choices.home), scratch.slope, 0.0
    for client in range(clients):
        home = choices.home[client]
        bound += price[client] if home < 0 else terms.cost[home, client]
        slope[client] = home < 0
    for site in range(len(choices.status)):
        if choices.status[site] == CLOSED:
            continue
        count, first = 0, scratch.start[site]
        for pair in range(first, scratch.start[site + 1]):
            who = scratch.client[np.uint64(pair)]
            profit, at = price[who] - scratch.cost[np.uint64(pair)], np.uint64(count)
            sack.item[at], sack.profit[at], sack.weight[at] = who, profit, terms.demand[who]
            count += profit > 0
        worth, loss = answer.worth[site], answer.loss[site]
        gain, answer.worth[site], answer.loss[site] = pack(
            sack, count, choices.room[site], _SITE_STATES * terms.whole, terms.unit, worth, loss
        )
        last = first
        for k in range(count):
            if sack.share[k] > 0:
                scratch.pick_client[last], scratch.pick_share[last] = sack.item[k], sack.share[k]
                last += 1
        scratch.picked[site] = last
        answer.value[site] = terms.fixed[site] - gain
        for row in range(len(terms.limits)):
            answer.value[site] += price[clients + row] * terms.rows[row, site]
    bound += choose_sites(terms, choices, answer.value, sack, answer.chosen)
    for site in range(len(choices.status)):
        if answer.chosen[site]:
            for pick in range(scratch.start[site], scratch.picked[site]):
                slope[scratch.pick_client[pick]] -= scratch.pick_share[pick]
    for row in range(len(terms.limits)):
        excess = -terms.limits[row]
        for site in range(len(choices.status)):
            excess += terms.rows[row, site] * answer.chosen[site]
        bound -= price[clients + row] * terms.limits[row]
        slope[clients + row] = excess if excess > 0 or price[clients + row] > 0 else 0.0
    return bound


@inner_kernel
def _blend(choices: Choices, answer: Answer, scratch: Scratch, weight: float) -> None:
    for site in range(len(choices.status)):
        if answer.chosen[site]:
            answer.site_use[site] += weight
            for pick in range(scratch.start[site], scratch.picked[site]):
                answer.pair_use[site, scratch.pick_client[pick]] += (
                    weight * scratch.pick_share[pick]
                )


@kernel
def ascend(
    terms: Terms,
    choices: Choices,
    price: np.ndarray,
    answer: Answer,
    scratch: Scratch,
    sack: Sack,
    rounds: int,
    patience: int,
    step: float,
    cutoff: float,
    target: float,
    flag: np.ndarray,
) -> tuple[float, float, int]:
    """Raise the bound by deflected subgradient steps, leaving the best prices and their answer.

    Returns the bound, the step to go on with (0 if the prices are optimal), and the work done.
    """
    trial, slope, direction = scratch.trial, scratch.slope, scratch.direction
    sites, clients = terms.cost.shape
    for k in range(len(price)):
        trial[k], direction[k] = price[k], 0.0
    for client in range(clients):
        scratch.ceiling[client] = 0.0
    work = 0
    for site in range(sites):
        answer.site_use[site] = 0.0
        if choices.status[site] != CLOSED:
            work += clients
            for client in range(clients):
                answer.pair_use[site, client] = 0.0
    listing, best, failures, turn, clipped, closing = work, -np.inf, 0, 0, True, rounds == 0
    while True:
        if clipped and turn % _RELIST_EVERY == 0:
            _list_pairs(terms, choices, trial, scratch)
            clipped = False
            work += listing // 2
        bound = _answer(terms, choices, trial, answer, scratch, sack)
        work += 2 * scratch.start[sites] + 4 * clients + 150 * listing // clients
        turn += 1
        if closing or bound == np.inf:
            return bound, step, work
        _blend(choices, answer, scratch, float(turn))
        steepness = length = 0.0
        for k in range(len(price)):
            direction[k] = slope[k] + _MOMENTUM * direction[k]
            steepness += terms.scale[k] * slope[k] ** 2
            length += terms.scale[k] * direction[k] ** 2
        if bound > best or steepness == 0:
            best, failures, step = bound, 0, min(2.0, 1.05 * step)
            for k in range(len(price)):
                price[k] = trial[k]
            if bound > cutoff or steepness == 0:
                return bound, 0.0, work
        else:
            failures += 1
            if failures == patience:
                failures, step = 0, step / 2
        closing = turn >= rounds or stopped(flag)
        aim = min(target, best + 0.1 * abs(best) + terms.scale[0])
        stride = step * (aim - best) / max(length, steepness)
        for k in range(len(price)):
            moved = max(0.0, trial[k] + stride * terms.scale[k] * direction[k])
            if k < clients and moved > scratch.ceiling[k] >= 0:
                moved, clipped = scratch.ceiling[k], True
            trial[k] = price[k] if closing else moved
