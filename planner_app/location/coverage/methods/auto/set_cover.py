"""Set covering: row weighting local search, beside a Lagrangian bound and then the integer model.

L(u) = sum_i u_i + sum_j min(0, 1 - sum of u_i over the clients of j),    u >= 0
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .....core.control import Control
from ....rules import RuleArrays, free_rules
from ....search import subgradient
from ....search.incumbent import Incumbent
from ....search.subgradient import Ascent, Relaxed, new_multipliers
from ....search.team import search_seeds, work_until
from ....selection.arcs import Arcs, collect
from ..covering import completed, solve_cover
from .dominance import reduced
from .row_weighting import new_cover, shrink

_SLICE_WORK, _COVERS_PER_SLICE = 5_000_000, 20
_QUICK_MIP_PAIRS, _MIP_PAIRS = 5_000, 600_000


def fewest_sites(
    whole: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control
) -> None:
    """Improve an incumbent whose cost is the number of open sites."""
    arcs = reduced(whole, rules, control)
    if arcs is None:
        return
    with control.phase() as team:
        searches = [_search(arcs, rules, incumbent, team, seed) for seed in search_seeds(team)]
        work_until(incumbent, _proof(arcs, rules, incumbent, team), searches, team)


def _search(
    arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control, seed: int
) -> Iterator[None]:
    cover = new_cover(arcs, rules, incumbent.plan, seed)
    while True:
        for _ in range(_COVERS_PER_SLICE):
            if not shrink(
                arcs,
                rules,
                cover,
                int(min(incumbent.cost, len(rules.forced) + 1)),
                _SLICE_WORK,
                control.flag,
            ):
                break
            plan = completed(rules, cover.opened[: cover.opened[-1]])
            incumbent.offer(plan, len(plan))
        yield


def _proof(
    arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control
) -> Iterator[None]:
    if len(arcs.site) > _QUICK_MIP_PAIRS:
        yield from _lagrangian_bound(arcs, rules, incumbent, control)
    if len(arcs.site) > _MIP_PAIRS:
        return
    start = incumbent.plan if incumbent.cost <= len(rules.forced) else None
    with control.phase(incumbent.mip_seconds(control)) as phase:
        found = solve_cover(arcs, rules, phase, incumbent.gap, start)
    if found.opened is not None:
        incumbent.offer(found.opened, len(found.opened))
    if found.bound is not None:
        incumbent.prove(found.bound)
    yield


def _lagrangian_bound(
    arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control
) -> Iterator[None]:
    """The regions are left out, which keeps it true."""
    shape = len(rules.forced), len(arcs.fallback)
    covers = sparse.csr_array((np.ones(len(arcs.client)), arcs.client, arcs.site_start), shape)

    def relax(multipliers: np.ndarray) -> Relaxed:
        reduced_cost = 1 - covers @ multipliers
        chosen = np.flatnonzero((reduced_cost < 0) | rules.forced)
        bound = float(multipliers.sum() + reduced_cost[chosen].sum())
        return Relaxed(multipliers, bound, 1 - covers[chosen].sum(axis=0), reduced_cost, chosen)

    start = np.full(shape[1], 1 / np.diff(arcs.site_start).max(initial=1))
    ascent = Ascent(relax, new_multipliers(start, momentum=0.7), patience=20)
    while ascent.step > 0.005:
        before = ascent.best.bound
        ascent.climb(100, min(incumbent.cost, 1.3 * max(before, 1) + 1), incumbent.cutoff, control)
        if ascent.best.bound < before + 1e-3:
            ascent.step /= 2
        incumbent.prove(ascent.best.bound)
        yield


def warm_up() -> None:
    control, rules, only = Control(), free_rules(1), np.zeros(1, np.int32)
    arcs = collect([(only, only, np.zeros(1))], np.ones(1), 1, control)
    assert arcs is not None
    shrink(arcs, rules, new_cover(arcs, rules, np.arange(1), 0), 2, 100, control.flag)
    subgradient.warm_up()
