"""Shortest trips between places, which join the graph part of the way along its edges."""

from typing import NamedTuple

import numpy as np

from .car import OFF_ROAD_SPEED
from .dijkstra import Arcs, Tree, shortest_paths
from .graph import Graph
from .snapping import Snapper, Spots


class Stretches(NamedTuple):
    """Parts of edges, each from one fraction of its length to another."""

    edge: np.ndarray
    start: np.ndarray
    end: np.ndarray


class Router:
    """Searches from one spot, the root: for minutes if `timed`, and otherwise for km.

    Trips lead `outward` from the root, or else to it. That is the same search, on a graph in which
    each edge's two directions have changed places.
    """

    def __init__(self, graph: Graph, timed: bool, outward: bool) -> None:
        self._graph = graph
        costs = [graph.forward, graph.backward][:: 1 if outward else -1]
        if not timed:
            costs = [np.where(np.isinf(cost), np.inf, graph.kilometres) for cost in costs]
        self._off_road = 60 / OFF_ROAD_SPEED if timed else 1.0
        cost = np.concatenate(costs).astype(np.float32)
        self._to_head, self._to_tail = np.split(cost, 2)
        tail = np.concatenate([graph.tail, graph.head])
        usable = np.flatnonzero(np.isfinite(cost))
        # By arc: its edge, plus the number of edges if it runs from head to tail.
        self._side = usable[np.argsort(tail[usable], kind="stable")]
        degree = np.bincount(tail[usable], minlength=graph.node_count)
        start = np.append(0, np.cumsum(degree)).astype(np.int32)
        head = np.concatenate([graph.head, graph.tail])
        self._arcs = Arcs(start, head[self._side], cost[self._side])

    def trips(self, root: Spots, spots: Spots) -> np.ndarray:
        """Between the one place of `root` and each of `spots`, door to door."""
        on_road = self._approaches(self._search(root, spots), root, spots).min(axis=0)
        return on_road + self._off_road * (root.gap + spots.gap)

    def route(self, root: Spots, spot: Spots) -> Stretches:
        """The trip to one spot, in order from the root."""
        graph, tree = self._graph, self._search(root, spot)
        approach = int(self._approaches(tree, root, spot).argmin())
        if approach == 2:
            return Stretches(root.edge, root.fraction, spot.fraction)
        parts = [(spot.edge[0], float(approach), spot.fraction[0])]
        node = (graph.tail, graph.head)[approach][spot.edge[0]]
        while (arc := tree.arc[node]) >= 0:
            is_backward, edge = divmod(self._side[arc], len(graph.tail))
            parts.append((edge, float(is_backward), 1.0 - is_backward))
            node = (graph.head if is_backward else graph.tail)[edge]
        seeds, labels = self._seeds(root)
        left_by = np.where(seeds == node, labels, np.inf).argmin()
        parts.append((root.edge[0], root.fraction[0], float(left_by)))
        return Stretches(*map(np.array, zip(*parts[::-1], strict=True)))

    def reach(self, root: Spots, limit: float) -> Stretches:
        """The roads within `limit` of the root's place."""
        graph, limit = self._graph, limit - self._off_road * root.gap[0]
        left = limit - self._search(root, None, limit).label
        with np.errstate(invalid="ignore", divide="ignore"):
            ahead = np.minimum(left[graph.tail] / self._to_head, 1)
            back = np.minimum(left[graph.head] / self._to_tail, 1)
            own = limit / np.array([-self._to_tail[root.edge[0]], self._to_head[root.edge[0]]])
        from_tail, from_head = np.flatnonzero(ahead > 0), np.flatnonzero((back > 0) & ~(ahead >= 1))
        around = (root.fraction + own * (limit > 0)).clip(0, 1)
        return Stretches(
            np.concatenate([root.edge, from_tail, from_head]),
            np.concatenate([around[:1], np.zeros(len(from_tail)), 1 - back[from_head]]),
            np.concatenate([around[1:], ahead[from_tail], np.ones(len(from_head))]),
        )

    def _seeds(self, root: Spots) -> tuple[np.ndarray, np.ndarray]:
        """The tail and the head of the root's edge, and the way to each."""
        graph, edge = self._graph, root.edge
        labels = self._part(edge, -root.fraction), self._part(edge, 1 - root.fraction)
        return np.concatenate([graph.tail[edge], graph.head[edge]]), np.concatenate(labels)

    def _search(self, root: Spots, spots: Spots | None, limit: float = np.inf) -> Tree:
        targets = None
        if spots is not None:
            targets = np.zeros(len(self._arcs.start) - 1, bool)
            targets[self._graph.tail[spots.edge]] = targets[self._graph.head[spots.edge]] = True
        return shortest_paths(self._arcs, *self._seeds(root), targets, limit)

    def _approaches(self, tree: Tree, root: Spots, spots: Spots) -> np.ndarray:
        """(3, spots): by way of the edge's tail, of its head, and along the root's own edge."""
        graph, edge, fraction = self._graph, spots.edge, spots.fraction
        return np.stack(
            [
                tree.label[graph.tail[edge]] + self._part(edge, fraction),
                tree.label[graph.head[edge]] + self._part(edge, fraction - 1),
                np.where(edge == root.edge, self._part(edge, fraction - root.fraction), np.inf),
            ]
        )

    def _part(self, edge: np.ndarray, share: np.ndarray) -> np.ndarray:
        """The cost of a share of each edge: towards its head, or if negative towards its tail."""
        whole = np.where(share > 0, self._to_head[edge], self._to_tail[edge])
        return np.abs(share) * np.where(share == 0, 0, whole)


class Network:
    """A graph with its indexes, each built when it is first needed."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.snapper = graph, Snapper(graph)
        self._routers: dict[tuple[bool, bool], Router] = {}

    def router(self, timed: bool, outward: bool) -> Router:
        if (timed, outward) not in self._routers:
            self._routers[timed, outward] = Router(self.graph, timed, outward)
        return self._routers[timed, outward]
