"""The Lagrangian relaxation of the rows that serve each client once, with multipliers u:

    L(u) = sum of u[i] + min over valid sets S of the sum over j in S of reduced_cost[j]
    reduced_cost[j] = fixed[j] - max { sum of (u[i] - cost[j, i]) x[i] : demand . x <= capacity[j] }

So every site solves a knapsack. A second knapsack chooses S, so that it holds the total demand or
keeps the budget; or else S is chosen by count. Other limits on the sites are relaxed as `rows`.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import inline_kernel, inner_kernel, kernel, stopped
from ....search.subgradient import Multipliers, deflect, move
from ..knapsack import MOST_STATES, Knapsack, solve_knapsack
from ..network import ROUNDING

CLOSED, OPEN, FREE = 0, 1, 2

_RELIST_EVERY = 8


class Model(NamedTuple):
    """A network as kernels take it. There is a multiplier for each client, then for each row."""

    cost: np.ndarray  # sites by clients
    demand: np.ndarray
    capacity: np.ndarray
    fixed: np.ndarray
    spend: np.ndarray
    rows: np.ndarray  # rows by sites: rows @ open <= limits
    limits: np.ndarray
    scale: np.ndarray  # how fast each multiplier moves
    open_count: int  # or -1
    budget: float
    total: float  # of demand
    whole: bool  # single sourcing
    states: int  # the effort for a site's knapsack; with 0 it may split clients
    unit: float  # divides every demand, or is 0


class Domain(NamedTuple):
    """What is decided at a node. `fixing.propagate` derives the last three from the first two."""

    status: np.ndarray  # by site
    usable: np.ndarray  # sites by clients
    assigned: np.ndarray  # by client: its only site, or -1
    room: np.ndarray  # by site: capacity less the assigned clients
    reach: np.ndarray  # by site: the most load that it could get


class Subproblems(NamedTuple):
    """The sites' solutions at the last multipliers. A closed site's entries are stale."""

    reduced_cost: np.ndarray
    capacity_dual: np.ndarray
    loss: np.ndarray  # what whole clients lose against fractions
    chosen: np.ndarray  # a mask
    site_usage: np.ndarray  # how often chosen in this ascent, with later steps counting more
    pair_usage: np.ndarray  # the same, sites by clients


class PairLists(NamedTuple):
    """For each site, the pairs that could pay while the multipliers stay below their upper limits,
    and the picks: the clients that its knapsack took."""

    start: np.ndarray  # sites + 1: where each site's run of pairs, and of picks, begins
    client: np.ndarray
    cost: np.ndarray
    picked: np.ndarray  # by site: where its picks end
    pick_client: np.ndarray
    pick_share: np.ndarray


class Schedule(NamedTuple):
    """How long an ascent runs."""

    steps: int  # with 0, the bound is only evaluated
    patience: int = 0  # idle steps before the step is halved
    step: float = 1.0
    cutoff: float = np.inf  # a bound above this ends it
    target: float = np.inf  # for Polyak's step length


def new_subproblems(sites: int, clients: int) -> Subproblems:
    reduced_cost, dual, loss, usage = np.zeros((4, sites))
    chosen, pair_usage = np.zeros(sites, bool), np.zeros((sites, clients), np.float32)
    return Subproblems(reduced_cost, dual, loss, chosen, usage, pair_usage)


def new_pair_lists(sites: int, clients: int) -> PairLists:
    start, picked = np.zeros(sites + 1, np.int64), np.zeros(sites, np.int64)
    client, pick_client = np.empty((2, sites * clients + 1), np.uint32)
    cost, pick_share = np.empty((2, sites * clients + 1))
    return PairLists(start, client, cost, picked, pick_client, pick_share)


@kernel
def choose_sites(
    model: Model, domain: Domain, reduced_cost: np.ndarray, knapsack: Knapsack, chosen: np.ndarray
) -> float:
    """The least total `reduced_cost` of a choice of sites; infinite if there is none."""
    status, by_count, by_budget = domain.status, model.open_count >= 0, model.budget < np.inf
    total, count, held, spent, taken = 0.0, 0, 0.0, 0.0, 0
    # Under a count or a budget the knapsack takes sites to open; otherwise, sites to close.
    opens = by_count or by_budget
    lift = 0.0
    for site in range(len(status)):
        if by_count and status[site] == FREE:
            lift = max(lift, 2 * reduced_cost[site] + 1e-300)
    for site in range(len(status)):
        chosen[site] = status[site] == OPEN or (status[site] == FREE and not opens)
        if chosen[site]:
            total += reduced_cost[site]
            held += domain.reach[site]
            spent += model.spend[site]
            taken += 1
        profit = lift - reduced_cost[site] if opens else reduced_cost[site]
        if status[site] == FREE and profit > 0:
            knapsack.item[count], knapsack.profit[count] = site, profit
            weight = model.spend[site] if by_budget else domain.reach[site]
            knapsack.weight[count] = 1.0 if by_count else weight
            count += 1
    room = model.budget - spent if by_budget else held * (1 + ROUNDING) - model.total
    if by_count:
        room = float(model.open_count - taken)
    if room < 0 or (by_count and room > count):
        return np.inf
    total += (
        lift * room
        - solve_knapsack(knapsack, count, room, MOST_STATES * (not by_count), 0.0, 0.0, 0.0)[0]
    )
    for k in range(count):
        if knapsack.share[k] > 0.5:
            chosen[knapsack.item[k]] = opens
    return total


@inner_kernel
def _list_pairs(model: Model, domain: Domain, trial: Multipliers, lists: PairLists) -> None:
    """Give the multipliers room to rise, and list the pairs that could pay within it."""
    upper, assigned, size = trial.upper, domain.assigned, 0
    for client in range(len(assigned)):
        raised = max(upper[client], 1.2 * trial.value[client] + 0.2 * model.scale[client])
        upper[client] = raised if assigned[client] < 0 else 0.0
    for site in range(len(domain.status)):
        if domain.status[site] != CLOSED:
            for client in range(len(assigned)):
                cost = model.cost[site, client]
                lists.client[size], lists.cost[size] = client, cost
                size += domain.usable[site, client] & (cost < upper[client])
        lists.start[site + 1] = size


@inline_kernel
def _evaluate(
    model: Model,
    domain: Domain,
    trial: Multipliers,
    solved: Subproblems,
    lists: PairLists,
    knapsack: Knapsack,
) -> float:
    """L at the trial multipliers, whose subgradient is filled in."""
    clients, multipliers, subgradient = len(domain.assigned), trial.value, trial.subgradient
    bound = 0.0
    for client in range(clients):
        assigned = domain.assigned[client]
        bound += multipliers[client] if assigned < 0 else model.cost[assigned, client]
        subgradient[client] = assigned < 0
    for site in range(len(domain.status)):
        if domain.status[site] == CLOSED:
            continue
        count, first = 0, lists.start[site]
        for pair in range(first, lists.start[site + 1]):
            who = lists.client[np.uint64(pair)]
            profit, at = multipliers[who] - lists.cost[np.uint64(pair)], np.uint64(count)
            knapsack.item[at], knapsack.profit[at], knapsack.weight[at] = (
                who,
                profit,
                model.demand[who],
            )
            count += profit > 0
        capacity_dual, loss = solved.capacity_dual[site], solved.loss[site]
        gain, solved.capacity_dual[site], solved.loss[site] = solve_knapsack(
            knapsack, count, domain.room[site], model.states, model.unit, capacity_dual, loss
        )
        last = first
        for k in range(count):
            if knapsack.share[k] > 0:
                lists.pick_client[last], lists.pick_share[last] = (
                    knapsack.item[k],
                    knapsack.share[k],
                )
                last += 1
        lists.picked[site] = last
        solved.reduced_cost[site] = model.fixed[site] - gain
        for row in range(len(model.limits)):
            solved.reduced_cost[site] += multipliers[clients + row] * model.rows[row, site]
    bound += choose_sites(model, domain, solved.reduced_cost, knapsack, solved.chosen)
    for site in range(len(domain.status)):
        if solved.chosen[site]:
            for pick in range(lists.start[site], lists.picked[site]):
                subgradient[lists.pick_client[pick]] -= lists.pick_share[pick]
    for row in range(len(model.limits)):
        excess = -model.limits[row]
        for site in range(len(domain.status)):
            excess += model.rows[row, site] * solved.chosen[site]
        bound -= multipliers[clients + row] * model.limits[row]
        subgradient[clients + row] = excess if excess > 0 or multipliers[clients + row] > 0 else 0.0
    return bound


@inner_kernel
def _blend(domain: Domain, solved: Subproblems, lists: PairLists, weight: float) -> None:
    for site in range(len(domain.status)):
        if solved.chosen[site]:
            solved.site_usage[site] += weight
            for pick in range(lists.start[site], lists.picked[site]):
                solved.pair_usage[site, lists.pick_client[pick]] += weight * lists.pick_share[pick]


@kernel
def ascend(
    model: Model,
    domain: Domain,
    multipliers: np.ndarray,
    trial: Multipliers,
    solved: Subproblems,
    lists: PairLists,
    knapsack: Knapsack,
    schedule: Schedule,
    flag: np.ndarray,
) -> tuple[float, float, int]:
    """Subgradient ascent from `multipliers`, which end as the best, with `solved` to match.

    Returns the bound, the step to go on with (0 if the multipliers are optimal), and the work done.
    Unlike in `subgradient.adapted` the step may grow again, since a node gets only a few.
    """
    sites, clients = model.cost.shape
    for row in range(len(multipliers)):
        trial.value[row], trial.direction[row] = multipliers[row], 0.0
        trial.upper[row] = 0.0 if row < clients else np.inf
    listing = 0
    for site in range(sites):
        solved.site_usage[site] = 0.0
        if domain.status[site] != CLOSED:
            listing += clients
            for client in range(clients):
                solved.pair_usage[site, client] = 0.0
    work, best, step, idle, turn = listing, -np.inf, schedule.step, 0, 0
    clipped, closing = True, schedule.steps == 0
    while True:
        if clipped and turn % _RELIST_EVERY == 0:
            _list_pairs(model, domain, trial, lists)
            clipped = False
            work += listing // 2
        bound = _evaluate(model, domain, trial, solved, lists, knapsack)
        work += 2 * lists.start[sites] + 4 * clients + 150 * listing // clients
        turn += 1
        if closing or bound == np.inf:
            return bound, step, work
        _blend(domain, solved, lists, float(turn))
        steepness = 0.0
        for row in range(len(multipliers)):
            steepness += model.scale[row] * trial.subgradient[row] ** 2
        if bound > best or steepness == 0:
            best, idle, step = bound, 0, min(2.0, 1.05 * step)
            for row in range(len(multipliers)):
                multipliers[row] = trial.value[row]
            if bound > schedule.cutoff or steepness == 0:
                return bound, 0.0, work
        else:
            idle += 1
            if idle == schedule.patience:
                idle, step = 0, step / 2
        closing = turn >= schedule.steps or stopped(flag)
        aim = min(schedule.target, best + 0.1 * abs(best) + model.scale[0])
        move(trial, step * (aim - best) / max(deflect(trial), steepness))
        for row in range(len(multipliers)):
            clipped |= trial.value[row] >= trial.upper[row] > 0
            if closing:
                trial.value[row] = multipliers[row]
