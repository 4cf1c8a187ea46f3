"""Branch and bound on which sites open, for relaxations that put prices on the clients."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..rules import RuleArrays
from .record import Record

_MOST_BYTES = 4e8  # of waiting nodes


class Node(NamedTuple):
    bound: float
    rules: RuleArrays
    price: np.ndarray


def lowest_first(
    root: Node, expand: Callable[[Node, int], list[Node]], record: Record
) -> Iterator[None]:
    """Raise the record's bound, a node at a time. `expand` also gets the number of the visit, and
    returns the node's children."""
    serial = itertools.count()
    nodes = [(root.bound, next(serial), root)]
    most_nodes = _MOST_BYTES / (4 * len(root.price) + 2 * len(root.rules.forced) + 500)
    for visit in itertools.count():
        record.prove(min(nodes[0][0] if nodes else np.inf, record.cutoff))
        yield
        if not nodes or len(nodes) > most_nodes:
            return
        for child in expand(heapq.heappop(nodes)[2], visit):
            heapq.heappush(nodes, (child.bound, next(serial), child))


def branch(node: Node, doubt: np.ndarray, most_open: int) -> list[Node]:
    """The free site with the most `doubt`, open and closed, as far as the regions allow. With no
    choice left there are no children: the relaxation's choice is then the only plan."""
    rules = node.rules
    free = ~rules.forced & ~rules.closed
    if not free.any() or rules.forced.sum() == most_open:
        return []
    only = np.arange(len(free)) == np.where(free, doubt, -1).argmax()
    ways = rules._replace(forced=rules.forced | only), rules._replace(closed=rules.closed | only)
    return [node._replace(rules=way) for way in ways if _is_possible(way, most_open)]


def _is_possible(rules: RuleArrays, most_open: int) -> bool:
    fewest, most = rules.fewest_by_region, rules.most_by_region
    return bool((fewest <= most).all() and fewest.sum() <= most_open and most.any())
