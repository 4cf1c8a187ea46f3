"""The fewest sites that cover everyone: weighting search, a Lagrangian bound, then the model."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .....core.control import Control
from ....rules import RuleArrays
from ....search.incumbent import Incumbent
from ....search.team import search_seeds, work_until
from ....selection.arcs import Arcs
from ..covering import completed, solve_cover
from .dominance import reduced
from .row_weighting import new_cover, shrink

_SLICE_WORK, _COVERS_PER_SLICE = 5_000_000, 20
_QUICK_MODEL_PAIRS, _MODEL_PAIRS = 5_000, 600_000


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
            if not shrink(arcs, rules, cover, int(incumbent.cost), _SLICE_WORK, control.flag):
                break
            plan = completed(rules, cover.opened[: cover.opened[-1]])
            incumbent.offer(plan, len(plan))
        yield


def _proof(
    arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray], control: Control
) -> Iterator[None]:
    if len(arcs.site) > _QUICK_MODEL_PAIRS:
        yield from _prices(arcs, rules, incumbent)
    if len(arcs.site) > _MODEL_PAIRS:
        return
    start = incumbent.plan if incumbent.cost <= len(rules.forced) else None
    with control.phase(incumbent.mip_seconds(control)) as phase:
        verdict = solve_cover(arcs, rules, phase, incumbent.gap, start)
    if verdict.opened is not None:
        incumbent.offer(verdict.opened, len(verdict.opened))
    if verdict.bound is not None:
        incumbent.prove(verdict.bound)
    yield


def _prices(arcs: Arcs, rules: RuleArrays, incumbent: Incumbent[np.ndarray]) -> Iterator[None]:
    """Subgradient steps on the covering rows. The regions are left out, which keeps it true."""
    shape = len(rules.forced), len(arcs.fallback)
    covers = sparse.csr_array((np.ones(len(arcs.client)), arcs.client, arcs.site_start), shape)
    price = np.full(shape[1], 1 / np.diff(arcs.site_start).max(initial=1))
    direction, best, step, idle = np.zeros(shape[1]), -math.inf, 1.0, 0
    while step > 0.005:
        reduced = 1 - covers @ price
        chosen = np.flatnonzero((reduced < 0) | rules.forced)
        bound = float(price.sum() + reduced[chosen].sum())
        best, idle = (bound, 0) if bound > best + 1e-4 else (best, idle + 1)
        if idle == 25:
            step, idle = step / 2, 0
        incumbent.prove(bound)
        yield
        direction = 0.7 * direction + 1 - covers[chosen].sum(axis=0)
        direction[(price <= 0) & (direction < 0)] = 0
        target = min(incumbent.cost, 1.3 * max(best, 1) + 1)
        length = step * (target - bound) / (direction @ direction or 1)
        price = np.maximum(price + length * direction, 0)
