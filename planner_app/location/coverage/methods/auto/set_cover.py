"""Set covering: row weighting search, beside a raised Lagrangian bound and the integer model."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from .....core.control import Control
from .....core.random_state import new_random_state
from ....rules import RuleArrays
from ....search import cover_decomposition, subgradient
from ....search.cover_bound import cover_ascent
from ....search.incumbent import Incumbent
from ....search.likeness import finite, map_points
from ....search.site_kernels import valid_choice
from ....search.team import search_seeds, work_until
from ....selection import row_weighting
from ....selection.arcs import Arcs, client_costs
from ....selection.row_weighting import new_cover, shrink
from ....territory import Territory
from ..covering import completed, solve_cover
from .dominance import reduced
from .greedy import greedy_order

_SLICE_WORK, _SLICES_A_START = 5_000_000, 200
_LANDMARKS = 12
_QUICK_MIP_PAIRS, _MIP_PAIRS = 5_000, 600_000


def site_points(territory: Territory, arcs: Arcs, seed: int) -> np.ndarray:
    """Without coordinates, a site's point counts the arcs on the way to a few other sites.
    `likeness` would search all roads from every site, where covering needs only the radius."""
    if territory.coordinates.complete:
        return map_points(territory)[1]
    covers, sites = _covers(arcs), len(arcs.site_start) - 1
    graph = sparse.block_array([[None, covers], [covers.T, None]], format="csr")
    landmarks = np.random.default_rng(seed).permutation(sites)[:_LANDMARKS]
    return finite(dijkstra(graph, indices=landmarks)[:, :sites].T)


def _covers(arcs: Arcs) -> sparse.csr_array:
    """Sites by clients."""
    shape = len(arcs.site_start) - 1, len(arcs.fallback)
    return sparse.csr_array((np.ones(len(arcs.client)), arcs.client, arcs.site_start), shape)


def fewest_sites(
    whole: Arcs,
    rules: RuleArrays,
    points: np.ndarray,
    incumbent: Incumbent[np.ndarray],
    control: Control,
) -> None:
    """Improve an incumbent whose cost is the number of open sites, which stand at `points`."""
    whole = whole._replace(fallback=np.ones(len(whole.fallback)))
    greedy = completed(rules, greedy_order(whole, rules, control))
    if not client_costs(whole, greedy).any():
        incumbent.offer(greedy, len(greedy))
    arcs = reduced(whole, rules, control)
    if arcs is None:
        return
    with control.phase() as team:
        searches = [_search(arcs, rules, incumbent, team, seed) for seed in search_seeds(team)]
        work_until(incumbent, _proof(arcs, rules, points, incumbent, team), searches, team)


def _search(
    arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control, seed: int
) -> Iterator[None]:
    """Each time the weights have grown for long without success, it starts afresh."""
    rng, no_plan = new_random_state(seed), incumbent.cost_limit
    while True:
        size = int(min(incumbent.cost, no_plan - 1))
        cover = new_cover(arcs, rules, valid_choice(rules, incumbent.plan, size), rng)
        idle = 0
        while idle < _SLICES_A_START:
            most, idle = int(min(incumbent.cost, no_plan)) - 1, idle + 1
            if shrink(arcs, rules, cover, most, _SLICE_WORK, control.flag):
                plan, idle = np.sort(cover.opened[: cover.opened[-1]]), 0
                incumbent.offer(plan, len(plan))
            yield


def _proof(
    arcs: Arcs,
    rules: RuleArrays,
    points: np.ndarray,
    incumbent: Incumbent[np.ndarray],
    control: Control,
) -> Iterator[None]:
    if len(arcs.site) > _QUICK_MIP_PAIRS:
        yield from _lagrangian_bound(arcs, rules, points, incumbent, control)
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
    arcs: Arcs,
    rules: RuleArrays,
    points: np.ndarray,
    incumbent: Incumbent[np.ndarray],
    control: Control,
) -> Iterator[None]:
    covers = _covers(arcs)
    ascent = cover_ascent(covers, rules.forced)
    while ascent.step > 0.005:
        before = ascent.best.bound
        ascent.climb(100, min(incumbent.cost, 1.3 * max(before, 1) + 1), incumbent.cutoff, control)
        if ascent.best.bound < before + 1e-3:
            ascent.step /= 2
        incumbent.prove(ascent.best.bound)
        yield
    # Where the integer model follows, only small areas are tried, to leave it the time.
    for level in range(2 if len(arcs.site) <= _MIP_PAIRS else cover_decomposition.LEVELS):
        area = covers, rules.forced, ascent.best, points
        for bound in cover_decomposition.raised_bounds(*area, level, control):
            incumbent.prove(bound)
            yield


def warm_up() -> None:
    row_weighting.warm_up()
    subgradient.warm_up()
    cover_decomposition.warm_up()
