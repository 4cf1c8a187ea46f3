"""Large neighbourhood search with reduced-cost fixing: a small MIP over the items nearly tied.

An item's regret, or reduced cost, is how far the bound falls if the item is decided the other
way than in the plan. A better plan can differ only in items whose regret is below the gap, so
freeing all of those gives a proof, and freeing the lowest gives the likeliest improvements.
"""

from dataclasses import dataclass

import numpy as np

from ....core.control import Control
from ...arrays import ranges
from ..blocks import Blocks, Draft, charges_at
from ..formulation import TIGHT, add_conflict_sets, formulate, item_columns
from ..model import Model

_MOST_RANKED_ITEMS = 400_000


@dataclass(frozen=True)
class Improvement:
    draft: Draft | None
    bound: float  # minus infinity if there is no plan at all
    exhausted: bool  # no larger neighbourhood could hold a better plan


def search_neighbourhood(
    blocks: Blocks,
    draft: Draft,
    prices: np.ndarray,
    price_bound: float,
    cliques: np.ndarray,
    size: int,
    gap: float,
    random: np.random.Generator,
    control: Control,
) -> Improvement:
    """Solve again for about `size` items. `price_bound` is the bound at the `prices`."""
    model = blocks.model
    # Regrets cost a pass for each item of a household, so fewer are ranked where those are many.
    crowding = max(1.0, model.item_count / model.household_count / 30) ** 2
    share = _MOST_RANKED_ITEMS / crowding / max(1, model.item_count)
    households = np.flatnonzero(random.random(model.household_count) < max(share, 0.001))
    items, owner = ranges(model.items.first[model.household_first], households)
    regret = _regrets(blocks, draft, prices, households, control)
    objective = draft.objective(model)
    useful = (regret < price_bound - objective) & ~model.items.barred[items]
    lever = 2 * model.items.slot[items] + draft.chosen[items]
    free = useful.copy()
    if useful.sum() > size:
        free[useful] = _closest_calls(regret[useful], lever[useful], owner[useful], size, random)
    outside = price_bound - regret[~free].min(initial=np.inf) if share >= 1 else price_bound
    exhausted = share >= 1 and bool((free == useful).all())
    if control.stopped or not free.any():
        return Improvement(None, np.inf if control.stopped else max(outside, objective), exhausted)
    allowance = 0.0 if exhausted and not gap else max(gap / 4, 1e-7) * abs(price_bound)
    found, inside = _solve_free(blocks, draft, items[free], cliques, allowance, control)
    return Improvement(found, max(inside, outside, objective), exhausted)


def _closest_calls(
    regret: np.ndarray, lever: np.ndarray, owner: np.ndarray, size: int, random: np.random.Generator
) -> np.ndarray:
    """About `size` items, spread over the levers: adding to a slot, and taking from it.

    The lowest regrets overall would nearly all be ties that move nothing that matters.
    """
    order = np.lexsort((random.random(len(regret)), regret, lever))
    place = np.arange(len(order)) - np.searchsorted(lever[order], lever[order])
    seeds = order[np.argsort(place + random.random(len(order)), kind="stable")[: size // 2]]
    # The other half of a swap has no more regret than the half that was picked.
    reach = np.full(owner[-1] + 1, -np.inf)
    np.maximum.at(reach, owner[seeds], regret[seeds])
    return regret <= reach[owner] + 1e-9 * regret.max()


def _solve_free(
    blocks: Blocks,
    draft: Draft,
    free: np.ndarray,
    cliques: np.ndarray,
    allowance: float,
    control: Control,
) -> tuple[Draft | None, float]:
    """The best plan that differs from the draft in `free` items only, and a bound on it."""
    model, data = blocks.model, blocks.model.items
    holders = np.searchsorted(data.first, free, "right") - 1
    customers = blocks.members(np.unique(model.households(holders)))
    owner = np.searchsorted(customers, holders)
    chosen = draft.chosen.copy()
    chosen[free] = False
    rest = blocks.draft(chosen)
    theirs, their_owner = ranges(data.first, customers)
    kept_slot, kept_owner = data.slot[theirs[chosen[theirs]]], their_owner[chosen[theirs]]
    had = _contacts_had(model, customers, kept_slot, kept_owner)
    blocked = np.zeros((len(customers), model.slot_count), bool)
    np.logical_or.at(blocked, kept_owner, model.rules.conflict[kept_slot])
    possible = ~blocked[owner, data.slot[free]]
    free, owner = free[possible], owner[possible]

    columns = item_columns(model, free, owner, customers, had)
    left = model.limits.limit - rest.used
    left[(left < 0) & (model.excess(rest.used) == 0)] = 0
    linear, taken, money = formulate(model, columns, left)
    add_conflict_sets(linear, taken, columns, cliques)
    # The model charges these customers' contact penalties afresh.
    constant = rest.value + _contact_penalties(model, had)
    solution = linear.solve(
        control,
        hint=(taken, draft.chosen[free]),
        backend="SCIP",
        parameters=f"limits/absgap = {allowance / money}\n{TIGHT}\n{_QUICK}",
    )
    if solution.status == "infeasible":
        return None, -np.inf
    if solution.values is None:
        return None, np.inf
    chosen[free] = solution.values[taken] > 0.5
    bound = np.inf if solution.bound is None else solution.bound * money + constant
    return blocks.draft(chosen), bound


def _contacts_had(
    model: Model, customers: np.ndarray, slots: np.ndarray, owner: np.ndarray
) -> np.ndarray:
    """Customer by contact rule: past contacts and these; for a pooled rule, the household's."""
    past, pooled = model.rules.past[customers].astype(float), slice(model.rules.pooled)
    planned, totals = np.zeros((2, *past.shape))
    np.add.at(planned, owner, model.rules.counted[slots])
    planned *= past >= 0
    household = np.unique(model.households(customers), return_inverse=True)[1]
    np.add.at(totals, household, planned)
    planned[:, pooled] = totals[household, pooled]
    return past + planned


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
    blocks: Blocks, draft: Draft, prices: np.ndarray, households: np.ndarray, control: Control
) -> np.ndarray:
    """Solves the households once for each position in their lists, with the item there barred if
    the draft has it, and made irresistible if not."""
    model, charges = blocks.model, charges_at(blocks.model, prices)
    data, rules, limits = model.items, model.rules, model.limits
    first = data.first[model.household_first]
    items, owner = ranges(first, households)
    position, held = items - first[households][owner], draft.chosen[items]

    def bounds(some: np.ndarray, surcharge: np.ndarray) -> np.ndarray:
        customers, household = ranges(model.household_first, some)
        choices = blocks.choose(customers, charges._replace(surcharge=surcharge), control)
        return np.bincount(household, choices.bound if len(surcharge) else choices.worth, len(some))

    dearest = np.zeros(model.constraint.max(initial=-1) + 1)
    np.maximum.at(dearest, model.constraint, prices)
    by_link = np.abs(limits.per_contact + limits.per_sale) * dearest[model.constraint[limits.row]]
    most_charged = np.diff(np.append(0, np.cumsum(by_link))[limits.first])
    spread = np.abs(data.profit[model.offers(items)]) + most_charged[data.slot[items]]
    soft = (rules.penalty > 0) & (rules.penalty < np.inf)
    lure = 2 * np.bincount(owner, spread + rules.penalty[soft].sum())[owner] + model.typical_profit
    regret = bounds(households, np.zeros(0))[owner] + lure * (~held - 1e-12)
    counts = np.bincount(owner)[owner]
    for at in range(position.max(initial=-1) + 1):
        now, theirs = position == at, counts > at
        surcharge = np.where(now, np.where(held, np.inf, -lure), 0.0)[theirs]
        regret[now] -= bounds(households[owner[now]], surcharge)
    return np.maximum(regret, 0)
