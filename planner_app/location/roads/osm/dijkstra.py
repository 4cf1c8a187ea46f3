"""Dijkstra's method: label[v] = min over arcs (u, v) of label[u] + cost(u, v).

SciPy's holds the GIL, so it would use one core and freeze the window; nor can it stop at the last
target.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import as_index, inner_kernel, kernel

_CHILDREN = 4


class Arcs(NamedTuple):
    """Those that leave node u are `start[u]` to `start[u + 1]`."""

    start: np.ndarray  # (nodes + 1,)
    head: np.ndarray  # (arcs,)
    cost: np.ndarray  # (arcs,), not negative


class Tree(NamedTuple):
    """Shortest paths from the seeds."""

    label: np.ndarray  # (nodes,); exact where settled, and otherwise too high
    arc: np.ndarray  # (nodes,): the last of its path; -1 at a seed or if not reached


class Heap(NamedTuple):
    """No key is below its parent's. A node is added again when its label falls."""

    key: np.ndarray  # (arcs + seeds,)
    node: np.ndarray


def shortest_paths(
    arcs: Arcs, seeds: np.ndarray, labels: np.ndarray, targets: np.ndarray | None, limit: float
) -> Tree:
    """From `seeds`, which are nodes with first `labels`, until all `targets` (a mask of nodes, or
    None for all) are settled, or all nodes within `limit`."""
    nodes, room = len(arcs.start) - 1, len(arcs.head) + len(seeds)
    tree = Tree(np.full(nodes, np.inf), np.full(nodes, -1, np.int32))
    np.minimum.at(tree.label, seeds, labels)
    seeds = np.unique(seeds[np.isfinite(labels)]).astype(np.int64)
    targets = np.ones(nodes, bool) if targets is None else targets
    heap = Heap(np.empty(room), np.empty(room, np.int32))
    _settle(arcs, tree, heap, seeds, targets, int(np.count_nonzero(targets)), float(limit))
    return tree


@kernel
def _settle(
    arcs: Arcs,
    tree: Tree,
    heap: Heap,
    seeds: np.ndarray,
    targets: np.ndarray,
    unsettled: int,
    limit: float,
) -> None:
    size = len(seeds)
    for at in range(size):
        _push(heap, at, tree.label[seeds[at]], seeds[at])
    while size > 0 and unsettled > 0 and heap.key[0] <= limit:
        label, node = heap.key[0], heap.node[0]
        size -= 1
        _pop(heap, size)
        if label > tree.label[node]:
            continue
        unsettled -= targets[node]
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head, through = as_index(arcs.head[arc]), label + arcs.cost[arc]
            if through < tree.label[head]:
                tree.label[head], tree.arc[head] = through, arc
                _push(heap, size, through, head)
                size += 1


@inner_kernel
def _push(heap: Heap, at: int, key: float, node: int) -> None:
    """Add an entry to a heap of `at` entries."""
    while at > 0:
        parent = (at - 1) // _CHILDREN
        if heap.key[parent] <= key:
            break
        heap.key[at], heap.node[at] = heap.key[parent], heap.node[parent]
        at = parent
    heap.key[at], heap.node[at] = key, node


@inner_kernel
def _pop(heap: Heap, size: int) -> None:
    """Remove the least entry, leaving `size`."""
    key, node, at = heap.key[size], heap.node[size], 0
    while _CHILDREN * at + 1 < size:
        child = _CHILDREN * at + 1
        least = heap.key[child]
        for other in range(child + 1, min(child + _CHILDREN, size)):
            if heap.key[other] < least:
                child, least = other, heap.key[other]
        if key <= least:
            break
        heap.key[at], heap.node[at] = least, heap.node[child]
        at = child
    heap.key[at], heap.node[at] = key, node
