"""A case's trips on its road map, which it keeps, and the places that miss the roads."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...core.case import SETTINGS, Case, Tables
from ...core.control import Control
from ...core.messages import Findings, InputError, Message
from ...core.text import cell_text, counted, listed
from .osm.car import OFF_ROAD_SPEED
from .osm.graph import key_positions, position_keys
from .osm.road_map import VERSION, RoadMap, file_hash, not_found
from .osm.routing import Network
from .places import Places
from .trips import Mode, Trips, find_trips

FAR_KM = 1.0  # from a road, beyond which a place is named
_OFF_THE_MAP_KM = 5.0


@dataclass(frozen=True, eq=False)
class MapTravel:
    """The metric of a road map. `clients` and `sites` are position keys, which `trips` covers."""

    road_map: RoadMap
    mode: Mode
    scale: float  # the case's unit in one minute or km
    trips: Trips
    clients: np.ndarray
    sites: np.ndarray

    @cached_property
    def _client_column(self) -> np.ndarray:
        return np.searchsorted(self.trips.places, self.clients)

    @cached_property
    def _site_row(self) -> np.ndarray:
        return np.searchsorted(self.trips.sites, self.sites)

    def _values(self, sites: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.scale * self.trips.values[self._site_row[sites], columns].astype(float)

    def pairs(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        return self._values(sites, self._client_column[clients])

    def between_sites(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        column = np.searchsorted(self.trips.places, self.sites)
        if self.mode.to_site:
            return self._values(targets, column[origins, None])
        return self._values(origins[:, None], column[targets])

    def with_site(self, xy: np.ndarray) -> Self:
        key, trips, control = position_keys(xy[None]), self.trips, Control()
        places, sites = np.union1d(trips.places, key), np.union1d(trips.sites, key)
        network = self.road_map.network(control)
        trips = find_trips(network, self.mode, trips.piece, places, sites, trips, control)
        return replace(self, trips=trips, sites=np.append(self.sites, key))


def read_map_travel(
    case: Case, places: Places, mode: Mode, scale: float, findings: Findings
) -> MapTravel:
    """From what the case keeps, else from the cache, else by searching the map.

    Raises InputError if the map is needed and is missing, damaged or of another area.
    """
    at = places.coordinates
    clients, sites = position_keys(at.clients), position_keys(at.sites)
    try:
        road_map, trips = _trips(case, mode, np.union1d(clients, sites), np.unique(sites), findings)
    except InputError as fault:
        for message in fault.messages:
            findings.error(message.text, SETTINGS, column="Road map")
        findings.raise_errors()
    _name_strays(trips, clients, places.clients, "Clients", findings)
    if places.site_table == "Sites":
        # A client that is a candidate has been named already.
        own = (places.site_as_client < 0) | (sites != clients[places.site_as_client])
        _name_strays(trips, sites, places.sites, "Sites", findings, own)
    return MapTravel(road_map, mode, scale, trips, clients, sites)


def _trips(
    case: Case, mode: Mode, places: np.ndarray, sites: np.ndarray, findings: Findings
) -> tuple[RoadMap, Trips]:
    control, path = findings.control, case.path("Road map")
    digest = file_hash(path, control)
    about, kept = _from_tables(case.kept)
    if digest is None and about.get("file") != path.name:
        raise InputError(not_found(path))
    road_map = RoadMap(path, digest or about["digest"])
    wanted = {
        "file": path.name,
        "digest": road_map.digest,
        "mode": str(mode),
        # Without the map, the times of an older car profile are the best there are.
        "version": str(VERSION) if digest else about["version"],
    }
    trips = kept if about == wanted else None
    if trips is None and (stored := road_map.load(str(mode), Trips._fields)):
        cached = Trips(**stored | {"piece": int(stored["piece"])})  # type: ignore[arg-type]
        # It may be another case's: only the same places give the same piece of the graph.
        trips = cached if np.array_equal(cached.places, places) else None
    if trips is None or not trips.covers(places, sites):
        network = road_map.network(control)
        control.step("Finding the nearest road to each place")
        piece = _piece_for(network, key_positions(places), path.name)
        trips = find_trips(network, mode, piece, places, sites, trips, control)
        road_map.store(str(mode), trips._asdict())
    if trips is not kept:
        case.kept.update(_as_tables(wanted, trips))
    if digest is None:
        text = (
            f"{path.name} is not at hand, so the trips saved from it are used. Choose it again as "
            "Road map before adding or moving places."
        )
        findings.add(Message(text, "note", SETTINGS, column="Road map"))
    return road_map, trips


def _piece_for(network: Network, lon_lat: np.ndarray, name: str) -> int:
    piece = network.snapper.usual_piece(lon_lat)
    off = network.snapper.own_gap(lon_lat, piece) > _OFF_THE_MAP_KM
    if 2 * off.sum() > len(off):
        raise InputError(
            f"{name} seems to be a map of another area: {int(off.sum()):,} of "
            f"{counted(len(off), 'place')} lie over {_OFF_THE_MAP_KM:g} km from its roads. It "
            f"covers {_extent(network.graph.points)}, and the places {_extent(lon_lat)}. Choose a "
            "map that holds them all."
        )
    return piece


def _extent(lon_lat: np.ndarray) -> str:
    (west, south), (east, north) = lon_lat.min(axis=0), lon_lat.max(axis=0)
    return f"latitude {south:.2f} to {north:.2f} and longitude {west:.2f} to {east:.2f}"


def _name_strays(
    trips: Trips,
    keys: np.ndarray,
    names: pd.Index,
    table: str,
    findings: Findings,
    among: np.ndarray | bool = True,
) -> None:
    at = np.searchsorted(trips.places, keys)
    gap, cut_off = trips.gap[at], trips.cut_off[at]
    faults = {
        "far from any road of the map": ~cut_off & (gap > FAR_KM),
        "cut off, on a road with no way for cars to and from the rest of the map": cut_off,
    }
    for fault, faulty in faults.items():
        if not len(rows := np.flatnonzero(faulty & among)):
            continue
        rows = rows[np.argsort(-gap[rows], kind="stable")]
        named = listed((f'"{names[r]}" ({gap[r]:,.1f} km)' for r in rows), most=20)
        findings.assumed(
            f"{named} {'is' if len(rows) == 1 else 'are'} {fault}. The way to the nearest usable "
            f"road counts as a straight line at {OFF_ROAD_SPEED:g} km/h. Check the position, or "
            "choose a larger map.",
            table,
            int(rows[0]),
        )


def _as_tables(about: dict[str, str], trips: Trips) -> Tables:
    """Only text and floats, which a project stores as they are."""
    flags = {name: getattr(trips, name).astype(float) for name in ("is_site", "gap", "cut_off")}
    places = pd.DataFrame(key_positions(trips.places), columns=["longitude", "latitude"])
    return {
        "Road map": pd.DataFrame([about | {"piece": float(trips.piece)}]),
        "Road places": places.assign(**flags),
        "Road trips": pd.DataFrame({"value": trips.values.ravel()}, copy=False),
    }


def _from_tables(kept: Tables) -> tuple[dict[str, str], Trips | None]:
    """What the kept trips were made from, and the trips; nothing if they are absent or damaged."""
    try:
        row, places = kept["Road map"].iloc[0], kept["Road places"].astype(float)
        about = {name: cell_text(row[name]) for name in ("file", "digest", "mode", "version")}
        is_site, cut_off = (places[name].to_numpy() > 0 for name in ("is_site", "cut_off"))
        keys = position_keys(places[["longitude", "latitude"]].to_numpy())
        values = kept["Road trips"]["value"].to_numpy(np.float32).reshape(is_site.sum(), len(keys))
        gap = places["gap"].to_numpy()
        return about, Trips(keys, is_site, gap, cut_off, int(row["piece"]), values)
    except (KeyError, IndexError, ValueError):
        return {}, None
