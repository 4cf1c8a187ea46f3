"""The matrix of trips on a road map. It goes by position rather than by name or row, so that after
an edit only the new positions are searched."""

from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.kernels import in_threads
from ...core.memory import require_memory
from ..geometry.metrics import MAKE_SMALLER
from .osm.graph import key_positions
from .osm.routing import Network


class Mode(NamedTuple):
    timed: bool  # minutes on the quickest route, or else km on the shortest
    to_site: bool

    def __str__(self) -> str:
        return f"{'minutes' if self.timed else 'km'}-{'to' if self.to_site else 'from'}-site"


class Trips(NamedTuple):
    places: np.ndarray  # (places,): the rising `position_keys` of all clients and sites
    is_site: np.ndarray  # (places,)
    gap: np.ndarray  # (places,): km to the road at which it joins
    cut_off: np.ndarray  # (places,): whether its own road lies outside the piece
    piece: int  # of the graph, which all places join
    values: np.ndarray  # (sites, places), float32

    @property
    def sites(self) -> np.ndarray:
        return self.places[self.is_site]

    def covers(self, places: np.ndarray, sites: np.ndarray) -> bool:
        return bool(np.isin(places, self.places).all() and np.isin(sites, self.sites).all())


def find_trips(
    network: Network,
    mode: Mode,
    piece: int,
    places: np.ndarray,
    sites: np.ndarray,
    known: Trips | None,
    control: Control,
) -> Trips:
    """One search from each site, and none for what is `known` already.

    `places` and `sites`, which are among them, are rising position keys. Raises InputError if the
    matrix would not fit in memory, and Cancelled on Stop.
    """
    what = f"The trips between {len(places):,} places and {len(sites):,} sites"
    require_memory(8 * len(places) * len(sites), what, MAKE_SMALLER)
    values = np.empty((len(sites), len(places)), np.float32)
    rows, columns = _copy_known(known, piece, places, sites, values)
    lon_lat, site_at = key_positions(places), np.searchsorted(places, sites)
    spots = network.snapper.snap(lon_lat, piece)
    site_spots, done = spots.take(site_at), count()
    from_site = network.router(mode.timed, outward=not mode.to_site)
    from_place = network.router(mode.timed, outward=mode.to_site) if len(columns) else from_site
    searches = [(row, -1) for row in rows] + [(-1, column) for column in columns]
    text = f"Working out {'drive times' if mode.timed else 'road distances'}"

    def search(line: tuple[int, int]) -> np.ndarray | None:
        control.step(text, next(done) / len(searches))
        row, column = line
        if row < 0:
            return from_place.trips(spots.take([column]), site_spots)
        values[row] = from_site.trips(site_spots.take([row]), spots)
        return None

    found = in_threads(search, searches, control.threads)
    old_rows = np.setdiff1d(np.arange(len(sites)), rows)
    for column, trips in zip(columns, found[len(rows) :], strict=True):
        values[old_rows, column] = np.asarray(trips)[old_rows]
    values[np.arange(len(sites)), site_at] = 0  # a site needs no road to its own door
    cut_off = network.snapper.own_piece(lon_lat, piece, spots) != piece
    return Trips(places, np.isin(places, sites), spots.gap, cut_off, piece, values)


def _copy_known(
    known: Trips | None, piece: int, places: np.ndarray, sites: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fills in what it can of `values`, and gives the rows and the columns that are left."""
    if known is not None and known.piece == piece:
        row = pd.Index(known.sites).get_indexer(sites)
        column = pd.Index(known.places).get_indexer(places)
        if (column < 0).sum() < (row >= 0).sum():
            values[:] = known.values[row].take(column, axis=1)
            return np.flatnonzero(row < 0), np.flatnonzero(column < 0)
    return np.arange(len(sites)), np.arange(0)
