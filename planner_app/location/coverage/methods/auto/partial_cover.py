"""The fewest sites that leave out less than a limit of demand: maximal covering, one site fewer
at a time, until that fails. The multipliers of any round bound the number of sites."""

from bisect import bisect_left
from functools import partial

import numpy as np

from .....core.control import Control
from ....rules import RuleArrays
from ....search.incumbent import Incumbent
from ....search.site_kernels import valid_choice
from ....selection.arcs import Arcs, client_costs
from ....selection.lagrangian import reduced_costs
from ....selection.solver import is_whole, select
from .greedy import greedy_order

_POLISH_SECONDS = 1.0


def fewest_for_share(
    arcs: Arcs, rules: RuleArrays, may_miss: float, best: Incumbent[np.ndarray], control: Control
) -> None:
    """Improve an incumbent whose cost is the number of open sites. If no plan will do, its plan
    becomes the one that comes nearest."""
    whole = is_whole(arcs) and may_miss < 1e15
    limit = np.floor(may_miss) + 1 if whole else np.nextafter(may_miss, np.inf)

    def left_out(opened: np.ndarray) -> float:
        return float(client_costs(arcs, opened).sum())

    order, multipliers = greedy_order(arcs, rules, control), None
    counts = range(int(best.bound), int(rules.most_by_region.sum()) + 1)
    first = bisect_left(counts, True, key=lambda n: left_out(valid_choice(rules, order, n)) < limit)
    start = valid_choice(rules, order, counts[min(first, len(counts) - 1)])
    best.prove(_count_bound(arcs, rules, arcs.fallback, limit))
    if best.cost <= len(start):
        start = best.plan
    while True:
        trial = Incumbent(np.sort(start), left_out(start), whole=whole, cost_limit=limit)
        if trial.cost >= limit and not control.stopped:
            multipliers = select(arcs, rules, trial, control, multipliers, partial(_will_do, trial))
            best.prove(_count_bound(arcs, rules, multipliers, limit))
        if trial.cost >= limit:
            break
        best.offer(trial.plan, len(start))
        if best.settled:
            break
        start = valid_choice(rules, _most_needed_first(arcs, trial.plan), len(start) - 1)
    if trial.infeasible:
        best.prove(len(start) + 1)
    if np.isinf(best.cost):
        best.plan = trial.plan
    elif not control.stopped:  # of the plans with so few sites, one that covers more is welcome
        fullest = Incumbent(best.plan, left_out(best.plan), whole=whole)
        with control.phase(_POLISH_SECONDS) as phase:
            select(arcs, rules, fullest, phase, multipliers)
        best.plan = fullest.plan


def _will_do(trial: Incumbent[np.ndarray]) -> bool:
    return trial.cost < trial.cost_limit


def _most_needed_first(arcs: Arcs, opened: np.ndarray) -> np.ndarray:
    runs = [arcs.client[arcs.site_start[site] : arcs.site_start[site + 1]] for site in opened]
    alone = arcs.fallback * (np.bincount(np.concatenate(runs), minlength=len(arcs.fallback)) == 1)
    return opened[np.argsort([-alone[clients].sum() for clients in runs], kind="stable")]


def _count_bound(arcs: Arcs, rules: RuleArrays, multipliers: np.ndarray, limit: float) -> int:
    """The fewest sites for which the Lagrangian bound is below `limit`, whatever their regions."""
    reduced_cost = np.zeros(len(rules.forced))
    total = reduced_costs(arcs, multipliers, reduced_cost)
    gains = np.append(reduced_cost[rules.forced].sum(), np.sort(reduced_cost[~rules.forced]))
    return int(rules.forced.sum() + (total * (1 - 1e-11) + gains.cumsum() >= limit).sum())
