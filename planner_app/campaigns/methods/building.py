"""From an instance to the `Model`: items, households, contact rules and coupling rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...core.kernels import kernel
from ...core.memory import require_memory
from ..arrays import frozen, ranges
from ..instance import Instance
from ..plan import Plan
from ..repeats import Groups, past_use, repeats_of
from ..rules import NO_RULE, Constraint
from .conflict_graph import clique_partition
from .coupling import Coupled, couple
from .model import CAP, EXEMPT, Items, Limits, Model, Rules, Ties

LARGEST_HOUSEHOLD = 8  # a larger pool of customers gets coupling rows instead

_MOST_DENSE_ROWS = 150  # that repeated limits may add
_BYTES_PER_ITEM = 24


class _ContactRule(NamedTuple):
    slots: np.ndarray
    bound: float
    penalty: float
    past: np.ndarray  # by customer of the instance
    constraint: int


def build_model(instance: Instance, explained: Plan | None = None) -> Model:
    """Raises InputError if the model would not fit in memory.

    For explaining a plan, the model keeps all of that plan's offers, and each rule as written.
    """
    households, customers, joins = _households(instance)
    coupled, pooled, personal = list[Coupled](), list[_ContactRule](), list[_ContactRule]()
    for rule in instance.constraints:
        groups = repeats_of(instance, rule).groups
        every = np.arange(len(groups))
        if rule.type.per_customer and not rule.pools:
            personal += _contact_rules(instance, rule, np.ones(len(groups), bool))
        elif rule.pools and not rule.type.is_minimum:
            whole = _within_households(groups, households)
            pooled += _contact_rules(instance, rule, whole) if whole.any() else []
            coupled += [] if whole.all() else [Coupled(rule, every[~whole])]
        else:
            coupled.append(Coupled(rule, every))
    coupling = couple(instance, coupled, customers)
    limits = coupling.limits
    is_plain = not (instance.picks_days or joins.any())
    is_dense = is_plain and not limits.group.shape[1]
    is_dense &= len(limits.limit) <= len(coupled) + _MOST_DENSE_ROWS
    items = (
        _offers_as_items(instance) if is_plain else _items(instance, customers, joins, explained)
    )
    if len(instance.history.kind):
        history, clashes = instance.history, instance.past_conflicts != NO_RULE
        _bar_after_history(items, customers, history.first, history.kind, clashes)
    household_first = np.append(np.flatnonzero(~joins), len(joins))
    conflict = instance.conflicts != NO_RULE
    if instance.picks_days:
        conflict |= instance.slot_activity[:, None] == instance.slot_activity
    if instance.picks_days and explained is None:
        # As a conflict, "at most one" also tightens the subproblem's bound by cliques.
        for once in filter(_is_once_for_everyone, pooled + personal):
            conflict |= np.outer(once.slots, once.slots)
        personal = [r for r in personal if not _is_once_for_everyone(r) or r.past.any()]
    return Model(
        items=items,
        rules=_rules(instance, conflict, pooled + personal, len(pooled), customers),
        limits=limits,
        customer=customers,
        household_first=household_first,
        widest=int(np.diff(items.first).max()),
        largest_household=int(np.diff(household_first).max()),
        weights=_dense_weights(limits) if is_dense else None,
        constraint=coupling.constraint,
        contact_constraint=np.array([r.constraint for r in pooled + personal], np.int64),
        unit=coupling.unit,
        typical_use=coupling.typical_use,
        typical_profit=np.abs(instance.profit[:: 1 + len(instance.profit) // 20_000]).mean() or 1.0,
    )


def plan_of(model: Model, items: np.ndarray, seed: int = 0) -> Plan:
    """The way back, from items in ascending order. The seed is that of the control groups."""
    if not len(model.items.offer):
        return Plan(items, seed=seed)
    offers = model.offers(items)
    order = np.argsort(offers, kind="stable")
    return Plan(offers[order], slots=model.items.slot[items[order]], seed=seed)


def _households(instance: Instance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The small pools of the pooled maximum that has most: each customer's household, the order
    that brings the members together, and `Items.joins` in that order."""
    count = len(instance.customers)
    household = np.arange(count)
    rules = [r for r in instance.contact_rules if r.pools and not r.type.is_minimum]
    if not rules:
        return household, household, np.zeros(count, bool)
    pools = max((repeats_of(instance, rule).groups for rule in rules), key=len)
    is_small = np.append(pools.totals(pools.of_customer) <= LARGEST_HOUSEHOLD, False)
    head = np.full(len(pools) + 1, count)
    np.minimum.at(head, pools.of_customer, household)
    household = np.where(is_small[pools.of_customer], head[pools.of_customer], household)
    order = np.argsort(household, kind="stable")
    return household, order, np.diff(household[order], prepend=-1) == 0


def _within_households(groups: Groups, household: np.ndarray) -> np.ndarray:
    """Which groups lie within one household, and share it with no other group."""
    counted = groups.of_customer >= 0
    group, home = groups.of_customer[counted], household[counted]
    home_of, group_of = np.zeros(len(groups), int), np.zeros(len(household), int)
    home_of[group], group_of[home] = home, group
    is_mixed = np.bincount(home, group_of[home] != group, len(household)) > 0
    return np.bincount(group, (home_of[group] != home) | is_mixed[home], len(groups)) == 0


def _contact_rules(
    instance: Instance, rule: Constraint, kept: np.ndarray
) -> Iterator[_ContactRule]:
    """One for each part of a contact limit, for the `kept` among its groups."""
    repeats = repeats_of(instance, rule)
    size = 4 * len(repeats.parts) * len(instance.customers)
    require_memory(size, f"Repeating {rule.label}", "Plan a shorter period at a time.")
    if not rule.type.is_minimum:
        bound, penalty, exempt = np.floor(rule.bound), CAP, -EXEMPT
    elif rule.hard:
        bound, penalty, exempt = np.ceil(rule.bound), np.inf, EXEMPT
    else:
        bound, penalty, exempt = rule.bound, rule.penalty, EXEMPT
    for part, slots in enumerate(repeats.slots):
        counts = kept if repeats.owed is None else kept & repeats.owed[part]
        past = np.where(counts, np.minimum(past_use(instance, rule, part), EXEMPT), exempt)
        past = np.append(past, exempt).astype(np.int16)[repeats.groups.of_customer]
        yield _ContactRule(slots, bound, penalty, past, rule.row)


def _offers_as_items(instance: Instance) -> Items:
    return Items(
        first=instance.first,
        joins=np.zeros(len(instance.customers), bool),
        slot=instance.activity,
        barred=instance.withheld > 0 if instance.barriers else np.zeros(len(instance.profit), bool),
        offer=np.zeros(0, np.int32),
        profit=instance.profit,
        probability=instance.probability,
    )


def _items(
    instance: Instance, customers: np.ndarray, joins: np.ndarray, kept: Plan | None
) -> Items:
    """An item for each day of each offer that may be made and can be of use."""
    wanted = np.zeros(len(instance.activities), bool)
    for rule in instance.constraints:
        if rule.type.is_minimum:
            wanted[instance.slot_activity[rule.covers(instance.slots)]] = True
    offers, owner = ranges(instance.first, customers)
    useful = (instance.withheld == 0) & ((instance.profit > 0) | wanted[instance.activity])
    if kept is not None:
        useful[kept.offers] = True
    offers, owner = offers[useful[offers]], owner[useful[offers]]
    activity = instance.activity[offers]
    days = np.diff(instance.first_slot)[activity]
    starts = np.append(0, np.cumsum(days, dtype=np.int64))
    what = f"Choosing among {starts[-1]:,} combinations of offer and day"
    require_memory(_BYTES_PER_ITEM * starts[-1], what, "Shorten the activities' spans of days.")
    slot = np.repeat((instance.first_slot[activity] - starts[:-1]).astype(np.int32), days)
    slot += np.arange(len(slot), dtype=np.int32)
    return Items(
        first=frozen(starts[np.searchsorted(owner, np.arange(len(customers) + 1))]),
        joins=joins,
        slot=frozen(slot),
        barred=np.repeat(instance.withheld[offers] > 0, days),
        offer=np.repeat(offers.astype(np.int32), days),
        profit=instance.profit,
        probability=instance.probability,
    )


def _dense_weights(limits: Limits) -> np.ndarray:
    slot = np.repeat(np.arange(len(limits.first) - 1), np.diff(limits.first))
    weights = np.zeros((2, len(limits.first) - 1, len(limits.limit)))
    weights[:, slot, limits.row] = limits.per_contact, limits.per_sale
    return weights


def _rules(
    instance: Instance,
    conflict: np.ndarray,
    contact: list[_ContactRule],
    pooled: int,
    customers: np.ndarray,
) -> Rules:
    starts = instance.first_slot[:-1]
    always = np.logical_and.reduceat(np.logical_and.reduceat(conflict, starts), starts, axis=1)
    activity = instance.slot_activity
    np.fill_diagonal(always, False)
    np.fill_diagonal(conflict, False)
    component = connected_components(conflict, directed=False)[1]
    rank = np.argsort(np.lexsort((instance.slots.day, component)))

    counted = np.zeros((len(conflict), len(contact)), bool)
    past = np.zeros((len(customers), len(contact)), np.int16)
    for index, rule in enumerate(contact):
        counted[:, index], past[:, index] = rule.slots, rule.past[customers]
    ties = _ties(conflict, counted)
    on_all_days = np.logical_and.reduceat(counted, starts)[activity]
    penalty = np.array([rule.penalty for rule in contact], float)
    return Rules(
        conflict=conflict,
        clique=clique_partition(always, np.argsort(rank[starts]))[instance.slot_activity].astype(
            np.uint32
        ),
        rank=rank,
        first=ties.first,
        rule=ties.rule,
        counted=counted,
        bound=np.array([rule.bound for rule in contact], float),
        penalty=penalty,
        blanket=counted.all(axis=0) & (penalty == CAP),
        past=past,
        pooled=pooled,
        activity=activity[: len(activity) * instance.picks_days].astype(np.uint32),
        any_day=_ties(always[np.ix_(activity, activity)], on_all_days),
    )


def _ties(conflict: np.ndarray, counted: np.ndarray) -> Ties:
    slot, rule = np.nonzero(counted)
    first = np.searchsorted(slot, np.arange(len(conflict) + 1))
    return Ties(conflict, first.astype(np.uint32), rule.astype(np.uint32))


def _is_once_for_everyone(rule: _ContactRule) -> bool:
    return rule.penalty == CAP and rule.bound == 1 and rule.past.min() >= 0


@kernel
def _bar_after_history(
    items: Items, customers: np.ndarray, first_past: np.ndarray, kind: np.ndarray, clash: np.ndarray
) -> None:
    """`customers` are their numbers in the instance, and `clash` is [kinds, slots]."""
    for customer in range(len(customers)):
        for past in range(first_past[customers[customer]], first_past[customers[customer] + 1]):
            for item in range(items.first[customer], items.first[customer + 1]):
                items.barred[item] |= clash[kind[past], items.slot[item]]
