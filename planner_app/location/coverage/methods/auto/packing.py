"""Maximal covering with capacities: annealing for the plan, beside a Lagrangian bound.

With a multiplier u_i on the row that covers client i at most once, each site fills a fractional
knapsack with the profits d_i - u_i, and the demand covered is at most sum_i u_i plus the profits of
the best valid choice of sites. A small case ends with the integer model.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .....core.control import Control
from .....core.kernels import kernel
from .....core.random_state import new_random_state
from ....rules import free_rules
from ....search.site_kernels import first_valid
from ....search.subgradient import Ascent, Relaxed, new_multipliers
from ....search.team import search_seeds, work_until
from ....selection.arcs import Arcs, collect
from ..capacitated import Packing, solve_mip
from .packing_search import anneal, new_solution

_SLICE_WORK = 3_000_000
_FIRST_SLICES, _MOST_SLICES = 4, 200  # of a round of annealing
_HOTTEST, _COLDEST = 0.01, 0.0002  # as shares of the demand that an open site covers
_MIP_PAIRS = 10_000


def improve(case: Packing, control: Control) -> None:
    """Work on the incumbent until it is settled or `control` stops."""
    with control.phase() as team:
        searches = [_search(case, team, seed) for seed in search_seeds(team)]
        work_until(case.incumbent, _proof(case, team), searches, team)


def _cool(
    case: Packing, opened: np.ndarray, slices: int, hottest: float, seed: int, control: Control
) -> Iterator[None]:
    """A round of annealing from these sites, which keep the clients that they have in the best."""
    incumbent, rules = case.incumbent, case.instance.territory.rules.arrays
    site_of, rng = incumbent.plan.site_of[case.clients], new_random_state(seed)
    site_of = np.where(np.isin(site_of, opened), site_of, -1)
    work = min(_SLICE_WORK, 500 * len(case.arcs.site) + 1000)
    for share in np.geomspace(hottest, _COLDEST, slices):
        solution = new_solution(case.arcs, rules, case.capacity, opened, site_of, rng)
        temperature = share * (incumbent.offset - incumbent.cost) / len(opened)
        anneal(case.arcs, rules, solution, work, float(temperature), control.flag)
        case.offer(solution.best_opened, solution.best_site_of)
        opened, site_of = solution.opened, solution.site_of
        yield


def _search(case: Packing, control: Control, seed: int) -> Iterator[None]:
    random, slices = np.random.default_rng(seed), _FIRST_SLICES
    while True:
        opened, seed = case.incumbent.plan.opened, int(random.integers(2**31))
        yield from _cool(case, opened, slices, _HOTTEST, seed, control)
        slices = min(2 * slices, _MOST_SLICES)


def _proof(case: Packing, control: Control) -> Iterator[None]:
    incumbent, demand = case.incumbent, case.arcs.fallback
    rules, count = case.instance.territory.rules.arrays, len(incumbent.plan.opened)
    multipliers = new_multipliers(demand / 2, demand, 0.0, demand)
    ascent = Ascent(partial(_relax, case), multipliers, patience=20)
    while ascent.step > 5e-3:
        before = ascent.best.bound
        ascent.climb(100, incumbent.cost, incumbent.cutoff, control)
        if ascent.best.bound - before <= 0.01 * (incumbent.cost - before):
            ascent.step /= 2
        incumbent.prove(ascent.best.bound)
        favourites = first_valid(
            rules, np.lexsort((ascent.best.reduced_cost, -ascent.usage)), count
        )
        yield from _cool(case, favourites, _FIRST_SLICES, 5 * _COLDEST, control.seed, control)
    if len(case.arcs.site) <= _MIP_PAIRS:
        with control.phase(incumbent.mip_seconds(control)) as phase:
            solve_mip(case, phase)
        yield
    yield from _search(case, control, control.seed)


def _relax(case: Packing, multipliers: np.ndarray) -> Relaxed:
    """The bound is on the demand left out."""
    arcs, rules = case.arcs, case.instance.territory.rules.arrays
    rate = 1 - multipliers / arcs.fallback
    order = np.argsort(-rate)[: np.count_nonzero(rate > 0)]
    profit, taken = np.zeros(len(case.capacity)), np.zeros(len(rate))
    _fill_knapsacks(arcs, order, rate, case.capacity.copy(), profit, taken)
    chosen = first_valid(rules, np.argsort(-profit), len(case.incumbent.plan.opened))
    room = np.zeros(len(profit))
    room[chosen] = case.capacity[chosen]
    _fill_knapsacks(arcs, order, rate, room, room.copy(), taken)
    bound = (arcs.fallback - multipliers).sum() - profit[chosen].sum()
    return Relaxed(multipliers, float(bound), taken / arcs.fallback - 1, -profit, chosen)


@kernel
def _fill_knapsacks(
    arcs: Arcs,
    order: np.ndarray,
    rate: np.ndarray,
    room: np.ndarray,
    profit: np.ndarray,
    taken: np.ndarray,
) -> None:
    """A client's profit for each unit of demand, its `rate`, is the same at every site, so one
    `order` fills them all. Adds to each site's `profit`, and sets the demand `taken` by client."""
    for client in order:
        taken[client] = 0.0
        for arc in range(arcs.client_start[client], arcs.client_start[client + 1]):
            site = arcs.site[arc]
            amount = min(room[site], arcs.fallback[client])
            room[site] -= amount
            profit[site] += amount * rate[client]
            taken[client] += amount


def warm_up() -> None:
    control, rules, only, one = Control(), free_rules(1), np.zeros(1, np.int32), np.ones(1)
    arcs = collect([(only, only, np.zeros(1))], one, 1, control)
    assert arcs is not None
    _fill_knapsacks(arcs, np.arange(1), one, one.copy(), one.copy(), one.copy())
    solution = new_solution(arcs, rules, one, only, only, new_random_state(0))
    anneal(arcs, rules, solution, 1, 0.0, control.flag)
