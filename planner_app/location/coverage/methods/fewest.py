"""The fewest sites that cover everyone: weighting search, a Lagrangian bound, then the model."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ....core.control import Control
from ...rules import RuleArrays
from ...search.record import Record
from ...search.team import search_seeds, work_until
from ...selection.offers import Offers
from .dominance import reduced
from .reach import completed, solve_cover
from .weighting import new_cover, shrink

_SLICE_WORK, _COVERS_PER_SLICE = 5_000_000, 20
_QUICK_MODEL_PAIRS, _MODEL_PAIRS = 5_000, 600_000


def fewest_sites(whole: Offers, rules: RuleArrays, record: Record, control: Control) -> None:
    """Improve a record whose cost is the number of open sites."""
    offers = reduced(whole, rules, control)
    if offers is None:
        return
    with control.phase() as team:
        searches = [_search(offers, rules, record, team, seed) for seed in search_seeds(team)]
        work_until(record, _proof(offers, rules, record, team), searches, team)


def _search(
    offers: Offers, rules: RuleArrays, record: Record, control: Control, seed: int
) -> Iterator[None]:
    cover = new_cover(offers, rules, record.opened, seed)
    while True:
        for _ in range(_COVERS_PER_SLICE):
            if not shrink(offers, rules, cover, int(record.cost), _SLICE_WORK, control.flag):
                break
            plan = completed(rules, cover.opened[: cover.opened[-1]])
            record.offer(plan, len(plan))
        yield


def _proof(offers: Offers, rules: RuleArrays, record: Record, control: Control) -> Iterator[None]:
    if len(offers.site) > _QUICK_MODEL_PAIRS:
        yield from _prices(offers, rules, record)
    if len(offers.site) > _MODEL_PAIRS:
        return
    start = record.opened if record.cost <= len(rules.forced) else None
    with control.phase(record.model_seconds(control)) as phase:
        verdict = solve_cover(offers, rules, phase, record.gap, start)
    if verdict.opened is not None:
        record.offer(verdict.opened, len(verdict.opened))
    if verdict.bound is not None:
        record.prove(verdict.bound)
    yield


def _prices(offers: Offers, rules: RuleArrays, record: Record) -> Iterator[None]:
    """Subgradient steps on the covering rows. The regions are left out, which keeps it true."""
    shape = len(rules.forced), len(offers.fallback)
    covers = sparse.csr_array(
        (np.ones(len(offers.client)), offers.client, offers.site_start), shape
    )
    price = np.full(shape[1], 1 / np.diff(offers.site_start).max(initial=1))
    direction, best, step, idle = np.zeros(shape[1]), -math.inf, 1.0, 0
    while step > 0.005:
        reduced = 1 - covers @ price
        chosen = np.flatnonzero((reduced < 0) | rules.forced)
        bound = float(price.sum() + reduced[chosen].sum())
        best, idle = (bound, 0) if bound > best + 1e-4 else (best, idle + 1)
        if idle == 25:
            step, idle = step / 2, 0
        record.prove(bound)
        yield
        direction = 0.7 * direction + 1 - covers[chosen].sum(axis=0)
        direction[(price <= 0) & (direction < 0)] = 0
        target = min(record.cost, 1.3 * max(best, 1) + 1)
        length = step * (target - bound) / (direction @ direction or 1)
        price = np.maximum(price + length * direction, 0)
