"""The problem as a linear model, over any set of offers or of groups of like offers."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core.linear import LinearModel
from .model import CAP, Model, grow_clique


@dataclass(frozen=True)
class Columns:
    """One variable each. An owner is a customer, or a group of `size` customers."""

    owner: np.ndarray
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray
    size: np.ndarray  # by owner
    contacts: np.ndarray  # owner by contact rule: what each of its customers has already

    def in_sets(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`members` is activity by set. Returns each (column, set) in which a column counts."""
        pairs = sparse.csr_matrix(members)[self.activity].tocoo()
        return pairs.row, pairs.col


def offer_columns(model: Model, offers: np.ndarray, owner: np.ndarray, had: np.ndarray) -> Columns:
    data = model.offers
    values = data.activity[offers], data.profit[offers], data.probability[offers]
    return Columns(owner, *values, np.ones(len(had)), had)


def formulate(model: Model, columns: Columns, limit: np.ndarray) -> tuple[LinearModel, np.ndarray]:
    """Everything but the conflict rules. Returns the model and its assignment variables."""
    linear = LinearModel(maximise=True)
    taken = linear.add_variables(columns.profit, 0, columns.size[columns.owner], whole=True)

    rows = linear.add_rows(len(limit), upper=limit)
    column, row = columns.in_sets((model.per_contact + model.per_sale) != 0)
    weights = model.per_sale[columns.activity[column], row] * columns.probability[column]
    weights += model.per_contact[columns.activity[column], row]
    linear.add_terms(rows[row], taken[column], weights)
    linear.add_terms(
        rows[~model.hard], linear.add_variables(-model.limits.penalty[~model.hard]), -1
    )

    for rule, penalty in enumerate(model.rules.penalty):
        left = np.maximum(model.rules.bound[rule] - columns.contacts[:, rule], 0)
        counts = model.rules.counted[columns.activity, rule]
        supply = np.bincount(columns.owner[counts], minlength=len(left))
        bound = np.flatnonzero(supply > left if penalty == CAP else left > 0)
        amount = (left * columns.size)[bound]
        row_of = np.full(len(left), -1)
        if penalty == CAP:
            row_of[bound] = linear.add_rows(len(bound), upper=amount)
        else:
            row_of[bound] = linear.add_rows(len(bound), lower=amount)
            if penalty < np.inf:
                linear.add_terms(row_of[bound], linear.add_variables(np.full(len(bound), -penalty)))
        counts &= row_of[columns.owner] >= 0
        linear.add_terms(row_of[columns.owner[counts]], taken[counts])
    return linear, taken


def add_conflict_sets(
    linear: LinearModel, taken: np.ndarray, columns: Columns, members: np.ndarray
) -> None:
    """Each customer gets at most one activity from each set; `members` is activity by set."""
    column, conflict_set = columns.in_sets(members)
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
    """The same conflict rows for owners who share a pattern. `sets` is set by eligible activity,
    and the columns must be ordered by owner and then activity."""
    rows = linear.add_rows(len(owners) * len(sets), upper=columns.size[owners].repeat(len(sets)))
    which, position = np.nonzero(sets)
    first = np.searchsorted(columns.owner, owners.astype(columns.owner.dtype))
    linear.add_terms(
        rows.reshape(len(owners), len(sets))[:, which], taken[first[:, None] + position]
    )


def covering_cliques(conflict: np.ndarray) -> np.ndarray:
    """Activity by clique: a few large cliques that together hold every conflicting pair."""
    uncovered, everyone = conflict.copy(), np.ones(len(conflict), bool)
    cliques = []
    for activity in range(len(conflict)):
        while uncovered[activity].any():
            members = grow_clique(conflict, [activity, int(uncovered[activity].argmax())], everyone)
            uncovered[np.ix_(members, members)] = False
            cliques.append(np.isin(np.arange(len(conflict)), members))
    return np.array(cliques, bool).reshape(len(cliques), len(conflict)).T
