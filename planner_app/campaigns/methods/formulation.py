"""The `Model` as a linear model for OR-Tools, over any set of items or of groups of like items."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.linear import LinearModel
from ..arrays import ranges
from .model import CAP, Model

# Rows are in units of at least 1, so this is about the evaluator's tolerance.
TIGHT = "numerics/feastol = 1e-9"


@dataclass(frozen=True)
class Columns:
    """One variable each. An owner is a customer, or a group of `size` customers."""

    owner: np.ndarray
    slot: np.ndarray
    profit: np.ndarray
    probability: np.ndarray
    customer: np.ndarray  # by owner: the customer, or one of the group
    size: np.ndarray  # by owner
    contacts: np.ndarray  # owner by contact rule: what each of its customers has already


class Formulation(NamedTuple):
    linear: LinearModel
    taken: np.ndarray  # the variable of each column
    money: float  # the profit in one unit of the objective, which solvers need near 1


def item_columns(
    model: Model, items: np.ndarray, owner: np.ndarray, customers: np.ndarray, had: np.ndarray
) -> Columns:
    """`owner` is each item's position among the `customers`."""
    data, offers = model.items, model.offers(items)
    values = data.slot[items], data.profit[offers], data.probability[offers]
    return Columns(owner, *values, customers, np.ones(len(customers)), had)


def all_columns(model: Model, items: np.ndarray, owner: np.ndarray) -> Columns:
    return item_columns(model, items, owner, np.arange(model.customer_count), model.rules.past)


def formulate(model: Model, columns: Columns, limit: np.ndarray) -> Formulation:
    """Everything but the conflict rules, with `limit` left of each coupling row."""
    linear, money = LinearModel(maximise=True), 1.0
    if not 0.1 < model.typical_profit < 1e4:
        money = float(2.0 ** np.round(np.log2(model.typical_profit)))
    taken = linear.add_variables(columns.profit / money, 0, columns.size[columns.owner], whole=True)
    formulation = Formulation(linear, taken, money)
    _add_coupling_rows(formulation, model, columns, limit)
    _add_contact_rows(formulation, model, columns)
    return formulation


def _add_coupling_rows(
    into: Formulation, model: Model, columns: Columns, limit: np.ndarray
) -> None:
    limits, linear = model.limits, into.linear
    link, column = ranges(limits.first, columns.slot)
    group = np.zeros(len(link), np.int64)
    at = np.flatnonzero(limits.grouping[link] >= 0)
    group[at] = limits.group[columns.customer[columns.owner[column[at]]], limits.grouping[link[at]]]
    link, column, row = (values[group >= 0] for values in (link, column, limits.row[link] + group))
    needed = np.flatnonzero(np.bincount(row, minlength=len(limit)) + (limit < 0))
    rows = linear.add_rows(len(needed), upper=limit[needed])
    weights = limits.per_contact[link] + limits.per_sale[link] * columns.probability[column]
    linear.add_terms(rows[np.searchsorted(needed, row)], into.taken[column], weights)
    soft = ~model.hard[needed]
    excess = linear.add_variables(-limits.penalty[needed[soft]] / into.money)
    linear.add_terms(rows[soft], excess, -1)


def _add_contact_rows(into: Formulation, model: Model, columns: Columns) -> None:
    """For each owner, or each household, whom a rule can bind."""
    rules, linear = model.rules, into.linear
    alone = np.arange(len(columns.size))
    household = np.unique(model.households(columns.customer), return_inverse=True)[1]
    for rule, penalty in enumerate(rules.penalty):
        had = columns.contacts[:, rule]
        pool = household if rule < rules.pooled and model.largest_household > 1 else alone
        left, size = np.zeros((2, len(alone)))
        left[pool[had >= 0]] = np.maximum(rules.bound[rule] - had[had >= 0], 0)
        size[pool] = columns.size
        counts = rules.counted[columns.slot, rule] & (had[columns.owner] >= 0)
        supply = np.bincount(pool[columns.owner[counts]], minlength=len(left))
        bound = np.flatnonzero(supply > left if penalty == CAP else left > 0)
        amount, row_of = (left * size)[bound], np.full(len(left), -1)
        if penalty == CAP:
            row_of[bound] = linear.add_rows(len(bound), upper=amount)
        else:
            row_of[bound] = linear.add_rows(len(bound), lower=amount)
            if penalty < np.inf:
                short = linear.add_variables(np.full(len(bound), -penalty / into.money))
                linear.add_terms(row_of[bound], short)
        counts &= row_of[pool[columns.owner]] >= 0
        linear.add_terms(row_of[pool[columns.owner[counts]]], into.taken[counts])


def add_conflict_sets(
    linear: LinearModel, taken: np.ndarray, columns: Columns, members: np.ndarray
) -> None:
    """Each customer gets at most one slot from each set; `members` is slot by set."""
    column, conflict_set = sparse.csr_matrix(members)[columns.slot].nonzero()
    keys = columns.owner[column].astype(np.int64) * members.shape[1] + conflict_set
    _, example, key, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    row_of, binding = np.full(len(sizes), -1), sizes > 1
    upper = columns.size[columns.owner[column[example[binding]]]]
    row_of[binding] = linear.add_rows(len(upper), upper=upper)
    linear.add_terms(row_of[key[binding[key]]], taken[column[binding[key]]])


def add_pattern_rows(
    linear: LinearModel, taken: np.ndarray, columns: Columns, owners: np.ndarray, sets: np.ndarray
) -> None:
    """The same conflict rows for owners who share a pattern. `sets` is set by eligible slot,
    and the columns must be ordered by owner and then slot."""
    rows = linear.add_rows(len(owners) * len(sets), upper=columns.size[owners].repeat(len(sets)))
    which, position = np.nonzero(sets)
    first = np.searchsorted(columns.owner, owners.astype(columns.owner.dtype))
    linear.add_terms(
        rows.reshape(len(owners), len(sets))[:, which], taken[first[:, None] + position]
    )
