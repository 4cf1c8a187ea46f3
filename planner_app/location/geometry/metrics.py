"""Sources of distance or time: listed links, straight lines, and a table of roads."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from ...core.memory import require_memory
from . import geodesy

MAKE_SMALLER = "Merge clients, or list fewer sites."  # the cure for a lack of memory

_CELL_CLIENTS, _MOST_CELLS = 128, 300
_TOO_FEW_FOR_A_TREE = 100
_SHORT_CHORD = 0.05  # of the earth's radius; up to here a wrong rank costs under a millionth


class Metric(Protocol):
    """Measures any trip. Clients and sites are given by position."""

    def pairs(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """A new array with each pair's trip. The two broadcast together."""

    def between_sites(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Origins by targets, travelling from the origin."""


@runtime_checkable
class PositionMetric(Metric, Protocol):
    """One that can measure the trips of a new site from its position alone."""

    def with_site(self, xy: np.ndarray) -> Self: ...


class Links:
    """The rows of the Links table, ordered by site and then client.

    `values` holds each measure that the table gives, with NaN in its blanks; `row` is each link's
    row in the table.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        client: np.ndarray,
        site: np.ndarray,
        values: dict[str, np.ndarray],
    ) -> None:
        self.shape = shape
        keys = site.astype(np.int64) * shape[0] + client
        self.row = np.argsort(keys, kind="stable")
        self._keys = keys[self.row]
        self.client, self.site = client[self.row], site[self.row]
        self.values = {measure: column[self.row] for measure, column in values.items()}

    def with_values(self, measure: str, values: np.ndarray) -> Self:
        other = copy(self)
        other.values = self.values | {measure: values}
        return other

    def subset(self, kept: np.ndarray) -> "Links":
        """`row` then counts only the rows that are kept."""
        at = np.flatnonzero(kept)[np.argsort(self.row[kept])]
        values = {measure: column[at] for measure, column in self.values.items()}
        return Links(self.shape, self.client[at], self.site[at], values)

    def find(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Each pair's position among the links, or -1. The two broadcast together."""
        keys = np.asarray(sites, np.int64) * self.shape[0] + clients
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, at, -1)

    def pairs(self, measure: str, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """The measure for each pair: infinite if it is not listed, NaN if its cell is blank."""
        at = self.find(clients, sites)
        given = self.values[measure][at] if measure in self.values else np.nan
        return np.where(at >= 0, given, np.inf)

    def matrix(self, measure: str) -> np.ndarray:
        """As `pairs`, for all clients by all sites."""
        matrix = np.full(self.shape, np.inf)
        matrix[self.client, self.site] = self.values.get(measure, np.nan)
        return matrix


class StraightLines:
    """Euclidean distance, or kilometres on the ellipsoid between (longitude, latitude) points,
    times `scale`: that turns it into miles, say, or into minutes."""

    def __init__(
        self, client_xy: np.ndarray, site_xy: np.ndarray, geographic: bool, scale: float = 1.0
    ) -> None:
        self.geographic, self.scale = geographic, scale
        self._clients, self._sites = self._points(client_xy), self._points(site_xy)

    def with_site(self, xy: np.ndarray) -> Self:
        other = copy(self)
        other._sites = np.vstack([self._sites, self._points(xy[None])])
        return other

    def _points(self, xy: np.ndarray) -> np.ndarray:
        return geodesy.unit_vectors(xy) if self.geographic else xy

    def _between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.geographic:
            length = geodesy.kilometres(first, second)
        else:
            squares = np.square(first[..., 0] - second[..., 0])
            squares += np.square(first[..., 1] - second[..., 1])
            length = np.sqrt(squares, out=squares)
        return length if self.scale == 1 else np.multiply(length, self.scale, out=length)

    def pairs(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        return self._between(self._clients.take(clients, axis=0), self._sites.take(sites, axis=0))

    def between_sites(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return self._between(self._sites[origins, None], self._sites[targets])

    def shortlist(self, sites: np.ndarray, count: int) -> np.ndarray:
        """For each client, some of `sites` that include its `count` nearest."""
        from scipy.spatial import KDTree
        from scipy.spatial.distance import cdist

        axes = (1, 1, 1 - geodesy.FLATTENING) if self.geographic else 1
        points, clients = self._sites[sites] * axes, self._clients * axes
        if count == 1 and len(sites) <= _TOO_FEW_FOR_A_TREE:
            blocks = np.array_split(clients, 1 + len(clients) // 1000)
            found = np.concatenate([cdist(b, points, "sqeuclidean").argmin(axis=1) for b in blocks])
            longest = np.sqrt(np.square(clients - points[found]).sum(axis=1).max())
            if not self.geographic or longest <= _SHORT_CHORD:
                return sites[found, None]
        tree = KDTree(points)
        chord, found = tree.query(clients, count)
        # Chords through the ellipsoid rank points as geodesics do, but for near ties far away.
        if self.geographic and chord.max() > _SHORT_CHORD:
            found = tree.query(clients, min(len(sites), count + 1))[1]
        return sites[found.reshape(len(clients), -1)]

    def cells(self, clients: np.ndarray, size: int) -> list[np.ndarray]:
        """Positions in `clients`, in compact groups of at most `size`."""
        axes, done, pending = self._clients[clients].T.copy(), [], [np.arange(len(clients))]
        while pending:
            cell = pending.pop()
            if len(cell) <= size:
                done.append(cell)
                continue
            points = axes.take(cell, axis=1)
            along = points[np.ptp(points, axis=1).argmax()]
            half = size * -(-len(cell) // (2 * size))
            pending += np.split(cell[np.argpartition(along, half)], [half])
        return done

    def neighbourhoods(
        self, clients: np.ndarray, sites: np.ndarray, limit: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Groups of positions in `clients`, each with those in `sites` that may be within limit."""
        # No geodesic is shorter than the chord of a sphere with the polar radius.
        polar = geodesy.EQUATOR_KM * (1 - geodesy.FLATTENING)
        scale = self.scale * (polar if self.geographic else 1)
        targets = self._sites[sites].T.copy()
        # Each cell has a cost in Python, so many clients get larger ones.
        for cell in self.cells(clients, max(_CELL_CLIENTS, len(clients) // _MOST_CELLS)):
            points = self._clients[clients[cell]]
            low, high = points.min(axis=0)[:, None], points.max(axis=0)[:, None]
            apart = np.sqrt(np.square(targets - targets.clip(low, high)).sum(axis=0))
            yield cell, np.flatnonzero(apart * scale <= limit[cell].max() * (1 + 1e-9))


class RoadNetwork:
    """Shortest paths by Dijkstra's method, found when a site is first asked for and then
    remembered. `ends` holds each road's two nodes; a `one_way` road leads from the first."""

    _NODES_AT_ONCE = 50_000  # SciPy holds the GIL for a whole call

    def __init__(
        self,
        ends: np.ndarray,
        length: np.ndarray,
        client_node: np.ndarray,
        site_node: np.ndarray,
        one_way: np.ndarray | None = None,
        to_site: bool = True,
    ) -> None:
        self.ends, self.length, self.to_site = ends, length, to_site
        self.one_way = np.zeros(len(length), bool) if one_way is None else one_way
        self.client_node, self.site_node = client_node, site_node
        self._from_site: dict[int, np.ndarray] = {}

    @cached_property
    def graph(self) -> Any:
        """For searches that start at a site, so that trips to it run against the arcs."""
        return self._arcs.T.tocsr() if self.to_site and self.one_way.any() else self._arcs

    @cached_property
    def _arcs(self) -> Any:
        from scipy.sparse import csr_array

        nodes, two_way = int(self.ends.max()) + 1, ~self.one_way
        length = np.concatenate([self.length, self.length[two_way]])
        order = np.argsort(length)
        ends = np.concatenate([self.ends, self.ends[two_way, ::-1]])[order]
        # Of parallel roads the shortest counts; the matrix would add them up.
        first = np.unique(ends[:, 0].astype(np.int64) * nodes + ends[:, 1], return_index=True)[1]
        return csr_array((length[order][first], tuple(ends[first].T)), (nodes, nodes))

    def _paths(
        self, graph: Any, sites: np.ndarray, nodes: np.ndarray, limit: float = np.inf
    ) -> list[np.ndarray]:
        from scipy.sparse.csgraph import dijkstra

        rows: list[np.ndarray] = []
        step = max(1, self._NODES_AT_ONCE // graph.shape[0])
        for start in range(0, len(sites), step):
            sources = self.site_node[sites[start : start + step]]
            rows.extend(dijkstra(graph, indices=sources, limit=limit).take(nodes, axis=1))
        return rows

    def _to_clients(self, sites: np.ndarray) -> list[np.ndarray]:
        new = [site for site in sites.tolist() if site not in self._from_site]
        if (size := 8 * len(new) * len(self.client_node)) > 1e8:
            what = f"The shortest paths from {len(new):,} sites"
            require_memory(size, what, MAKE_SMALLER)
        paths = self._paths(self.graph, np.array(new, int), self.client_node)
        self._from_site.update(zip(new, paths, strict=True))
        return [self._from_site[site] for site in sites.tolist()]

    def up_to(self, limit: float, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Clients by sites, and infinite beyond the limit. Quicker, and not remembered."""
        return np.stack(self._paths(self.graph, sites, self.client_node[clients], limit), axis=1)

    def nearest(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By one search that starts from all the sites."""
        from scipy.sparse.csgraph import dijkstra

        distance, _, source = dijkstra(
            self.graph, indices=self.site_node[sites], min_only=True, return_predecessors=True
        )
        site_at = np.full(len(distance) + 1, -1, np.int32)
        site_at[self.site_node[sites]] = sites
        return site_at[np.maximum(source[self.client_node], -1)], distance[self.client_node]

    def pairs(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        if np.ndim(sites) == 1 and np.shape(clients)[1:] == (1,) and len(sites):
            return np.stack([row[clients[:, 0]] for row in self._to_clients(sites)], axis=1)
        clients, sites = np.broadcast_arrays(clients, sites)
        order = np.argsort(sites, axis=None)
        distinct, starts = np.unique(sites.flat[order], return_index=True)
        distance = np.empty(clients.shape)
        for row, at in zip(self._to_clients(distinct), np.split(order, starts)[1:], strict=True):
            distance.flat[at] = row[clients.flat[at]]
        return distance

    def between_sites(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        paths = self._paths(self._arcs, origins, self.site_node[targets])
        return np.reshape(paths, (len(origins), len(targets)))
