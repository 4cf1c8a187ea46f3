"""Distances or times between clients and sites, worked out only for the pairs asked for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike

from ...core.memory import require_memory
from ...core.messages import InputError
from .metrics import MAKE_SMALLER, Links, Metric, PositionMetric, RoadNetwork, StraightLines

_BLOCK_PAIRS = 100_000  # small enough to stay in the processor's cache
_FEW_SITES = 8


@dataclass(frozen=True, eq=False)
class Distances:
    """From Links, else by the `metric`: along Roads, on a road map, or in straight lines. Where
    the Measure is time, a distance here is minutes. An unusable pair is infinitely far.

    Clients and sites are given by position, and None stands for all of them. Where distances are
    not `known`, a usable pair's is NaN.
    """

    client_count: int
    site_count: int
    links: Links | None
    metric: Metric | None
    rounded: bool
    site_as_client: np.ndarray  # the client of the same name, or -1
    column: str = "Distance"  # or "Time": in Links, and in a plan's Assignments
    unit: str = ""  # "" if not known
    straight_scale: float = 1.0  # the `scale` of straight lines; NaN for time without a Speed
    kilometres: float = 1.0  # in one unit; 1 where that is a mere label, and NaN for time
    # A plan is usually evaluated, drawn and written one after the other.
    _last_nearest: dict[bytes, tuple[np.ndarray, np.ndarray]] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def word(self) -> str:
        """`distance` or `time`, for labels."""
        return self.column.lower()

    @property
    def listed(self) -> bool:
        """Whether Links gives distances."""
        return self.links is not None and self.column in self.links.values

    @property
    def known(self) -> bool:
        return self.listed or self.metric is not None

    @property
    def from_coordinates(self) -> bool:
        """Whether every trip is a straight line between coordinates."""
        return self.links is None and isinstance(self.metric, StraightLines)

    @property
    def why_no_new_site(self) -> str:
        """Why a site cannot be put on empty ground, for the user; "" if it can."""
        if isinstance(self.metric, RoadNetwork):
            return "Trips follow the Roads table, and no road there leads to this spot."
        if self.links is not None or not isinstance(self.metric, PositionMetric):
            return "Trips come from the Links table, which has no rows for this spot."
        return ""

    def with_site(self, xy: np.ndarray) -> Self:
        """A copy with one more site, at the end. On a road map this searches the roads. Raises
        InputError with `why_no_new_site`, or if the map's file is gone."""
        if self.links is not None or not isinstance(self.metric, PositionMetric):
            raise InputError(self.why_no_new_site)
        return replace(
            self,
            site_count=self.site_count + 1,
            metric=self.metric.with_site(xy),
            site_as_client=np.append(self.site_as_client, -1),
        )

    def pairs(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """The distance of each pair. The two broadcast together."""
        who, where = np.atleast_1d(clients), np.atleast_1d(sites)
        if self.links is None and self.metric is not None:
            return self._finished(self.metric.pairs(who, where))
        if self.links is None:
            return np.full(np.broadcast_shapes(who.shape, where.shape), np.nan)
        distance = self.links.pairs(self.column, who, where)
        if self.metric is not None and (blank := np.isnan(distance)).any():
            distance[blank] = self.metric.pairs(
                *(index[blank] for index in np.broadcast_arrays(who, where))
            )
        return self._finished(distance)

    def _finished(self, distance: np.ndarray) -> np.ndarray:
        return np.floor(distance + 0.5, out=distance) if self.rounded else distance

    def blocks(
        self, sites: ArrayLike | None = None, clients: ArrayLike | None = None
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Runs of the clients, each with its rows of the matrix."""
        where, who = _chosen(sites, self.site_count), _chosen(clients, self.client_count)
        step = max(16, _BLOCK_PAIRS // max(1, len(where)))
        for start in range(0, len(who), step):
            rows = slice(start, min(start + step, len(who)))
            yield rows, self.pairs(who[rows, None], where)

    def matrix(
        self,
        sites: ArrayLike | None = None,
        clients: ArrayLike | None = None,
        *,
        by_site: bool = False,
        dtype: DTypeLike = np.float64,
    ) -> np.ndarray:
        """Clients by sites, or sites by clients. Raises InputError if it would not fit."""
        where, who = _chosen(sites, self.site_count), _chosen(clients, self.client_count)
        if (size := len(who) * len(where) * np.dtype(dtype).itemsize) > 1e8:
            what = f"The distances from {len(who):,} clients to {len(where):,} sites"
            require_memory(size, what, MAKE_SMALLER)
        matrix = np.empty((len(where), len(who)) if by_site else (len(who), len(where)), dtype)
        for rows, block in self.blocks(where, who):
            (matrix.T if by_site else matrix)[rows] = block
        return matrix

    def nearest(self, sites: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Each client's nearest of `sites` and how far it is; -1 and infinity if it has none."""
        if np.size(sites) == 0:
            return np.full(self.client_count, -1, np.int32), np.full(self.client_count, np.inf)
        key = np.asarray(sites, np.int64).tobytes()
        if (found := self._last_nearest.get(key)) is None:
            found = self._nearest(np.asarray(sites, np.int64))
            self._last_nearest.clear()
            self._last_nearest[key] = found
        return found[0].copy(), found[1].copy()

    def _nearest(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.links is None and isinstance(self.metric, RoadNetwork):
            site, distance = self.metric.nearest(sites)
            return site, self._finished(distance)
        if self.links is None or not self.known:
            site, distance = self.nearest_lists(1, sites)
            return site[:, 0], distance[:, 0]
        site, distance = (
            np.full(self.client_count, -1, np.int32),
            np.full(self.client_count, np.inf),
        )
        sites = np.unique(sites)
        for client, at, length in self.within(np.inf, sites):
            np.minimum.at(distance, client, length)
            shortest = length == distance[client]
            site[client[shortest]] = sites[at[shortest]]
        return site, distance

    def nearest_lists(
        self, count: int, sites: ArrayLike | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each client's `count` nearest of `sites` (all, if fewer), nearest first, and their
        distances. A list ends in -1 and infinity where too few are usable."""
        where = _chosen(sites, self.site_count)
        count = min(count, len(where))
        site = np.empty((self.client_count, count), np.int32)
        distance = np.empty((self.client_count, count))
        for rows, listed, block in self._candidates(count, where):
            order = _smallest(block, count)
            site[rows] = np.take_along_axis(np.broadcast_to(listed, block.shape), order, 1)
            distance[rows] = np.take_along_axis(block, order, 1)
        site[np.isinf(distance)] = -1
        return site, distance

    def _candidates(
        self, count: int, sites: np.ndarray
    ) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        straight = self.metric if self.links is None else None
        if isinstance(straight, StraightLines) and len(sites) > _FEW_SITES * count:
            listed = straight.shortlist(sites, count)
            yield slice(None), listed, self.pairs(np.arange(self.client_count)[:, None], listed)
        else:
            yield from ((rows, sites, block) for rows, block in self.blocks(sites))

    def within(
        self, limit: ArrayLike, sites: ArrayLike | None = None, clients: ArrayLike | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The usable pairs no farther apart than `limit`, one for all or by client, in batches.

        A batch is positions in `clients`, positions in `sites`, and distances.
        """
        where, who = _chosen(sites, self.site_count), _chosen(clients, self.client_count)
        limits = np.broadcast_to(np.minimum(limit, np.finfo(float).max / 2), who.shape)
        for rows, columns, distance in self._around(limits, who, where):
            near = distance <= limits[rows]
            rows, columns = (np.broadcast_to(at, near.shape)[near] for at in (rows, columns))
            yield rows.astype(np.int32), columns.astype(np.int32), distance[near]

    def savings(
        self, limit: np.ndarray, weight: np.ndarray, sites: np.ndarray, clients: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """In batches, positions in `sites` and what each saves some of the `clients` against their
        finite `limit`, weighted. A site may come many times."""
        for rows, columns, distance in self._around(limit, clients, sites):
            saved = np.maximum(np.subtract(limit[rows], distance, out=distance), 0, out=distance)
            is_block = saved.ndim == 2
            yield columns, weight[rows[:, 0]] @ saved if is_block else weight[rows] * saved

    def _around(
        self, limits: np.ndarray, clients: np.ndarray, sites: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """As `within`, but with farther pairs too, and positions that broadcast together."""
        reach = limits.max(initial=0) + self.rounded
        for rows, columns in self._batches(limits, clients, sites):
            if self.links is None and isinstance(self.metric, RoadNetwork):
                distance = self._finished(self.metric.up_to(reach, clients, sites[columns]))
            else:
                distance = self.pairs(clients[rows], sites[columns])
            yield rows, columns, distance

    def _batches(
        self, limits: np.ndarray, clients: np.ndarray, sites: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        if self.links is not None:
            rows = pd.Index(clients).get_indexer(self.links.client)
            columns = pd.Index(sites).get_indexer(self.links.site)
            wanted = np.flatnonzero((rows >= 0) & (columns >= 0))
            for batch in np.array_split(wanted, 1 + len(wanted) // _BLOCK_PAIRS):
                yield rows[batch], columns[batch]
            return
        groups: Iterable[tuple[np.ndarray, np.ndarray]]
        if isinstance(self.metric, StraightLines):
            groups = self.metric.neighbourhoods(clients, sites, limits + self.rounded)
        else:
            groups = [(np.arange(len(clients)), np.arange(len(sites)))]
        for rows, columns in groups:
            step = max(4, _BLOCK_PAIRS // max(1, len(rows)))
            for start in range(0, len(columns), step):
                yield rows[:, None], columns[start : start + step]

    def between_sites(
        self, origins: ArrayLike | None = None, targets: ArrayLike | None = None
    ) -> np.ndarray:
        """Origins by targets. Links serve if every origin is a client too and no road is one-way;
        NaN if nothing does."""
        start, end = _chosen(origins, self.site_count), _chosen(targets, self.site_count)
        directed = isinstance(self.metric, RoadNetwork) and self.metric.one_way.any()
        if self.listed and not directed and (self.site_as_client[start] >= 0).all():
            distance = self.matrix(end, self.site_as_client[start])
        elif self.metric is not None:
            distance = self._finished(self.metric.between_sites(start, end))
        else:
            distance = np.full((len(start), len(end)), np.nan)
        distance[start[:, None] == end] = 0
        return distance


def _chosen(positions: ArrayLike | None, count: int) -> np.ndarray:
    return np.arange(count) if positions is None else np.asarray(positions, np.int64)


def _smallest(block: np.ndarray, count: int) -> np.ndarray:
    if count == 1:
        return block.argmin(axis=1)[:, None]
    kept = np.argpartition(block, count - 1, axis=1)[:, :count]
    return np.take_along_axis(kept, np.take_along_axis(block, kept, 1).argsort(axis=1), 1)
