"""Closing the last gap with a small MIP over the offers that are nearly tied.

An offer's regret is how far the bound falls if the offer is decided the other way than in the
plan. A better plan can differ only in offers whose regret is below the gap, so freeing all of
those gives a proof, and freeing the lowest gives the likeliest improvements.
"""

from dataclasses import dataclass

import numpy as np

from ...core.control import Control
from .blocks import Blocks, Draft
from .formulation import add_conflict_sets, formulate, offer_columns
from .model import Model
from .pricing import charges_at

_MOST_RANKED_OFFERS = 400_000


@dataclass(frozen=True)
class Finish:
    draft: Draft | None
    bound: float  # minus infinity if there is no plan at all
    exhausted: bool  # no larger neighbourhood could hold a better plan


def finish(
    blocks: Blocks,
    draft: Draft,
    prices: np.ndarray,
    price_bound: float,
    cliques: np.ndarray,
    size: int,
    gap: float,
    random: np.random.Generator,
    control: Control,
) -> Finish:
    """Solve again for about `size` offers. `price_bound` is the bound at the `prices`."""
    model, first = blocks.model, blocks.model.offers.first
    share = _MOST_RANKED_OFFERS / len(draft.chosen)
    customers = np.flatnonzero(random.random(model.customer_count) < share)
    offers, owner = offers_of(first, customers)
    regret = _regrets(blocks, draft, charges_at(model, prices), customers, control)
    objective = draft.objective(model)
    useful = (regret < price_bound - objective) & ~model.offers.barred[offers]
    lever = 2 * model.offers.activity[offers] + draft.chosen[offers]
    free = useful.copy()
    if useful.sum() > size:
        free[useful] = _closest_calls(regret[useful], lever[useful], owner[useful], size, random)
    outside = price_bound - regret[~free].min(initial=np.inf) if share >= 1 else price_bound
    exhausted = share >= 1 and bool((free == useful).all())
    if control.stopped or not free.any():
        return Finish(None, np.inf if control.stopped else max(outside, objective), exhausted)
    allowance = 0.0 if exhausted and not gap else max(gap / 4, 1e-7) * abs(price_bound)
    found, inside = _solve_free(blocks, draft, offers[free], cliques, allowance, control)
    return Finish(found, max(inside, outside, objective), exhausted)


def _closest_calls(
    regret: np.ndarray, lever: np.ndarray, owner: np.ndarray, size: int, random: np.random.Generator
) -> np.ndarray:
    """About `size` offers, spread over the levers: adding to an activity, and taking from it.

    The lowest regrets overall would nearly all be ties that move nothing that matters.
    """
    order = np.lexsort((random.random(len(regret)), regret, lever))
    place = np.arange(len(order)) - np.searchsorted(lever[order], lever[order])
    seeds = order[np.argsort(place + random.random(len(order)), kind="stable")[: size // 2]]
    # The other half of a swap has no more regret than the half that was picked.
    reach = np.full(owner[-1] + 1, -np.inf)
    np.maximum.at(reach, owner[seeds], regret[seeds])
    return regret <= reach[owner] + 1e-9 * (1 + regret)


def offers_of(first: np.ndarray, customers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All the offers of some customers, and the position in `customers` of each one's owner."""
    counts = first[customers + 1] - first[customers]
    owner = np.repeat(np.arange(len(customers)), counts)
    return np.arange(len(owner)) + (first[customers] - np.cumsum(counts) + counts)[owner], owner


def _solve_free(
    blocks: Blocks,
    draft: Draft,
    free: np.ndarray,
    cliques: np.ndarray,
    allowance: float,
    control: Control,
) -> tuple[Draft | None, float]:
    """The best plan that differs from the draft in `free` offers only, and a bound on it."""
    model, data = blocks.model, blocks.model.offers
    customers, owner = np.unique(
        np.searchsorted(data.first, free, "right") - 1, return_inverse=True
    )
    chosen = draft.chosen.copy()
    chosen[free] = False
    rest = blocks.draft(chosen)
    theirs, their_owner = offers_of(data.first, customers)
    kept_activity, kept_owner = data.activity[theirs[chosen[theirs]]], their_owner[chosen[theirs]]
    had = model.rules.past[customers].astype(float)
    np.add.at(had, kept_owner, model.rules.counted[kept_activity])
    blocked = np.zeros((len(customers), len(model.rules.counted)), bool)
    np.logical_or.at(blocked, kept_owner, model.rules.conflict[kept_activity])
    possible = ~blocked[owner, data.activity[free]]
    free, owner = free[possible], owner[possible]

    columns = offer_columns(model, free, owner, had)
    linear, taken = formulate(model, columns, model.limits.limit - rest.used)
    add_conflict_sets(linear, taken, columns, cliques)
    # The model charges these customers' contact penalties afresh.
    constant = rest.value + _contact_penalties(model, had)
    solution = linear.solve(
        control,
        hint=(taken, draft.chosen[free]),
        parameters=f"limits/absgap = {allowance}\nnumerics/feastol = 1e-8\n{_QUICK}",
    )
    if solution.status == "infeasible":
        return None, -np.inf
    if solution.values is None:
        return None, np.inf
    chosen[free] = solution.values[taken] > 0.5
    return blocks.draft(chosen), np.inf if solution.bound is None else solution.bound + constant


# The relaxation is nearly tight already, so rounds of cuts and restarts cost more than they give.
_QUICK = """\
separating/maxroundsroot = 3
separating/maxrounds = 0
separating/aggregation/freq = -1
presolving/maxrestarts = 0
propagating/probing/maxprerounds = 0"""


def _contact_penalties(model: Model, contacts: np.ndarray) -> float:
    soft = (model.rules.penalty > 0) & (model.rules.penalty < np.inf)
    short = np.maximum(model.rules.bound[soft] - contacts[:, soft], 0)
    return float(short.sum(axis=0) @ model.rules.penalty[soft])


def _regrets(
    blocks: Blocks, draft: Draft, charges: np.ndarray, customers: np.ndarray, control: Control
) -> np.ndarray:
    """Solves the customers once for each position in their lists, with the offer there barred if
    the draft has it, and made irresistible if not."""
    data, rules = blocks.model.offers, blocks.model.rules
    offers, owner = offers_of(data.first, customers)
    position = offers - data.first[customers][owner]
    spread = np.abs(data.profit[offers]) + np.abs(charges).sum(axis=1)[data.activity[offers]]
    soft = (rules.penalty > 0) & (rules.penalty < np.inf)
    lure = 2 * np.bincount(owner, spread + rules.penalty[soft].sum())[owner] + 1
    held = draft.chosen[offers]
    regret = blocks.choose(customers, charges, control).worth[owner] + lure * (~held - 1e-12)
    counts = np.bincount(owner)[owner]
    for at in range(position.max(initial=-1) + 1):
        now, theirs = position == at, counts > at
        surcharge = np.where(now, np.where(held, np.inf, -lure), 0.0)[theirs]
        regret[now] -= blocks.choose(customers[owner[now]], charges, control, surcharge).bound
    return np.maximum(regret, 0)
