"""Eligibility patterns, and the paper's preprocessing of conflicts for each (its section 1.6)."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ....core.messages import InputError
from ..model import Model

_MOST_CLIQUES = 200_000
_BYTES_PER_PAIR = 5
_CUSTOMERS_PER_BATCH = 50_000


@dataclass(frozen=True)
class Patterns:
    """Items that are barred do not count as eligible."""

    of_customer: np.ndarray
    eligible: np.ndarray  # pattern by slot

    def members(self) -> list[np.ndarray]:
        order = np.argsort(self.of_customer, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.of_customer))[:-1])


def find_patterns(model: Model, by_history: bool = False) -> Patterns:
    """With `by_history`, customers share a pattern only if their past contacts count alike."""
    items, slots = model.items, len(model.rules.rank)
    keys = []
    for start in range(0, model.customer_count, _CUSTOMERS_PER_BATCH):
        first = items.first[start : start + _CUSTOMERS_PER_BATCH + 1]
        rows, owner = (
            slice(first[0], first[-1]),
            np.repeat(np.arange(len(first) - 1), np.diff(first)),
        )
        eligible = np.zeros((len(first) - 1, slots), bool)
        eligible[owner, items.slot[rows]] = ~items.barred[rows]
        keys.append(np.packbits(eligible, axis=1))
    packed = key = np.concatenate(keys)
    if by_history:
        key = np.hstack([packed, np.ascontiguousarray(model.rules.past).view(np.uint8)])
    whole_rows = key.view(f"V{key.shape[1]}").ravel()
    _, example, of_customer = np.unique(whole_rows, return_index=True, return_inverse=True)
    return Patterns(of_customer, np.unpackbits(packed[example], axis=1, count=slots) > 0)


def maximal_cliques(conflict: np.ndarray, control: Control) -> np.ndarray:
    """The paper's matrix A, clique by slot."""
    cliques = []
    for members in nx.find_cliques(nx.from_numpy_array(conflict)):
        if control.stopped:
            break
        cliques.append(np.bincount(members, minlength=len(conflict)) > 0)
        if len(cliques) > _MOST_CLIQUES:
            raise InputError(
                f"The conflict rules form more than {_MOST_CLIQUES:,} cliques, too many for this "
                "method. Use the method auto."
            )
    return np.array(cliques, bool).reshape(-1, len(conflict))


def conflict_sets(cliques: np.ndarray, eligible: np.ndarray) -> np.ndarray:
    """Set by eligible slot: the cliques cut down to a pattern, less any inside another."""
    sets = cliques[:, eligible]
    sets = sets[sets.sum(axis=1) >= 2]
    if not len(sets):
        return sets
    packed = np.ascontiguousarray(np.packbits(sets, axis=1))
    sets = sets[np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1]]
    require_memory(_BYTES_PER_PAIR * len(sets) ** 2, "Comparing the cliques of the conflict rules")
    shared = sets.astype(np.float32) @ sets.T.astype(np.float32)
    inside = shared == shared.diagonal()[:, None]
    return sets[inside.sum(axis=1) == 1]
