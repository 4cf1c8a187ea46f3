"""The Open and Assignments tables, to and from arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.case import Tables
from ..core.checking import check_known
from ..core.messages import Findings, Message
from ..core.values import positions
from .tables import ASSIGNMENTS
from .territory import Territory


@dataclass(frozen=True, eq=False)
class Service:
    """Who is served from where: an entry for each pair in use. An unserved client has none."""

    client: np.ndarray
    site: np.ndarray
    share: np.ndarray
    distance: np.ndarray  # NaN where the case has no distances


def single_service(territory: Territory, site_of: np.ndarray) -> Service:
    """Each client wholly at one site, or unserved where that is -1."""
    client = np.flatnonzero(site_of >= 0)
    site = site_of[client]
    return Service(client, site, np.ones(len(client)), territory.distances.pairs(client, site))


def nearest_service(territory: Territory, opened: np.ndarray) -> Service:
    site, distance = territory.distances.nearest(opened)
    client = np.flatnonzero(site >= 0)
    return Service(client, site[client], np.ones(len(client)), distance[client])


def unreached(territory: Territory, distance: np.ndarray) -> tuple[Message, ...]:
    """The broken rule for each client whose nearest open site is infinitely far."""
    found = Findings()
    found.each(
        np.isinf(distance),
        lambda row: f'No open site can reach client "{territory.clients[row]}".',
        "Clients",
        "Client",
    )
    return tuple(found.messages)


def read_open(territory: Territory, rows: pd.DataFrame, findings: Findings) -> np.ndarray:
    """The site in each row of an Open table. Raises InputError for an unknown one."""
    opened = territory.site_positions(rows["Site"], "Open", findings)
    findings.raise_errors()
    return opened.astype(np.int64)


def read_service(territory: Territory, rows: pd.DataFrame, findings: Findings) -> Service:
    """An Assignments table, less its rows with no site. Raises InputError for an unknown name."""
    check_known(rows["Client"], territory.clients, "Clients", "Assignments", findings)
    site = territory.site_positions(rows["Site"], "Assignments", findings)
    findings.raise_errors()
    used = site >= 0
    client, site = positions(rows["Client"], territory.clients)[used], site[used]
    share = ASSIGNMENTS.filled(rows, "Share").to_numpy(float)[used]
    return Service(client, site, share, territory.distances.pairs(client, site))


def plan_tables(
    territory: Territory, opened: np.ndarray, service: Service, shares: bool = False
) -> Tables:
    """Open, with each site's load and distances, and Assignments. Rows keep the order given."""
    served = territory.demand[service.client] * service.share
    assignments = {
        "Client": territory.clients[service.client],
        "Site": territory.sites[service.site],
        **({"Share": service.share} if shares else {}),
        "Demand": served,
        **({territory.distances.column: service.distance} if territory.distances.known else {}),
    }
    return {
        "Open": _open_table(territory, opened, service),
        "Assignments": pd.DataFrame(assignments),
    }


def _open_table(territory: Territory, opened: np.ndarray, service: Service) -> pd.DataFrame:
    def total(weights: np.ndarray | None) -> np.ndarray:
        return np.bincount(service.site, weights, len(territory.sites))[opened]

    served = territory.demand[service.client] * service.share
    table = pd.DataFrame({"Site": territory.sites[opened]})
    if (territory.site_region != "").any():
        table["Region"] = territory.site_region[opened]
    table["Clients"], table["Load"] = total(None), total(served)
    if territory.distances.known:
        word, longest = territory.distances.word, np.zeros(len(territory.sites))
        np.maximum.at(longest, service.site, service.distance)
        with np.errstate(invalid="ignore"):
            table[f"Average {word}"] = total(served * service.distance) / total(served)
        table[f"Longest {word}"] = longest[opened]
    xy = territory.coordinates.sites[opened]
    if not np.isnan(xy).all():
        table[list(territory.coordinates.columns)] = xy
    return table


def with_planned_sites(territory: Territory, opened: pd.DataFrame) -> Territory:
    """The territory with the sites of an Open table that stand at free positions."""
    free = opened[~opened["Site"].isin(territory.sites)]
    if not len(free):
        return territory
    return territory.with_sites(free["Site"], free[list(territory.coordinates.columns)].to_numpy())


def with_columns(table: pd.DataFrame, after: str, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A copy of a plan table with a problem's own columns, placed after a shared one."""
    names = list(table)
    place = names.index(after) + 1
    return table.assign(**columns)[[*names[:place], *columns, *names[place:]]]
