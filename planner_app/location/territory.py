"""The clients, the sites and what lies between them: where every location problem starts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.checking import check_known
from ..core.messages import Findings
from ..core.text import listed, suggestion
from ..core.values import name_index, positions
from .candidates import candidates_of, check_candidates, site_rows, tell_of_sites
from .geometry.coordinates import GEOGRAPHIC, PLANAR, Coordinates, check_degrees, read_coordinates
from .geometry.distances import Distances
from .geometry.metrics import Links
from .geometry.regions import containing, read_shapes
from .locating import is_measured_by_name, locate
from .places.plausibility import check_for_degrees, check_for_strays
from .places.review import Review
from .roads.measuring import read_distances
from .roads.places import Places
from .rules import SiteRules
from .statuses import tell_of_status_columns
from .tables import CLIENTS, CLOSED, COMPETITOR, EXISTING, LINK_MEASURES, MUST_OPEN, REGIONS, SITES


@dataclass(frozen=True, eq=False)
class Territory:
    """Clients and sites are numbered in the order of their rows. Nothing here is ever changed."""

    clients: pd.Index
    sites: pd.Index
    coordinates: Coordinates
    demand: np.ndarray
    area_type: np.ndarray  # "urban", "rural" or ""
    capacity: np.ndarray  # infinite where blank
    fixed_cost: np.ndarray
    attractiveness: np.ndarray
    site_region: np.ndarray  # its name, listed in Regions or not; "" for none
    shapes: tuple[Any, ...]  # by row of Regions: a shapely geometry or None
    rules: SiteRules
    distances: Distances
    unit: str  # of distance; "" if not known
    candidates: str  # the setting; unless it is ONLY_SITES, the clients are among the sites
    client_rows: np.ndarray  # each client's row of Clients, rising; the first, if rows are summed
    client_of_row: np.ndarray  # by row of Clients; -1 if it is left out
    site_rows: np.ndarray  # as `client_rows`, in `site_table`, for those that have a row
    review: Review | None  # of the rows that were placed by town or postcode

    @property
    def links(self) -> Links | None:
        return self.distances.links

    @property
    def site_table(self) -> str:
        """The table that messages about a site point to."""
        return self.rules.site_table

    def site_positions(self, names: pd.Series, table: str, findings: Findings) -> np.ndarray:
        """The sites in a NAME column of `table`. An unknown one is reported, and is -1."""
        check_known(names, self.sites, self.site_table, table, findings)
        return positions(names, self.sites)

    def with_site(self, name: str, xy: np.ndarray, like: int) -> Self:
        """A copy with one more site, which has the capacity and the fixed cost of the site `like`,
        and the region that `region_at` gives. Raises InputError as `Distances.with_site` does."""
        rules, label = self.rules, self.region_at(xy)
        region = rules.regions.get_loc(label) if label in rules.regions else len(rules.regions)
        sites = self.sites.append(pd.Index([name]))
        coordinates = replace(self.coordinates, sites=np.vstack([self.coordinates.sites, xy]))
        return replace(
            self,
            sites=sites,
            coordinates=coordinates,
            capacity=np.append(self.capacity, self.capacity[like]),
            fixed_cost=np.append(self.fixed_cost, self.fixed_cost[like]),
            attractiveness=np.append(self.attractiveness, self.attractiveness[like]),
            site_region=np.append(self.site_region, label),
            rules=replace(
                rules,
                sites=sites,
                forced=np.append(rules.forced, False),
                closed=np.append(rules.closed, False),
                existing=np.append(rules.existing, False),
                competitor=np.append(rules.competitor, False),
                region=np.append(rules.region, region),
                most=rules.most + (rules.most == len(self.sites)),
            ),
            distances=self.distances.with_site(xy),
        )

    def with_sites(self, names: Iterable[str], xy: np.ndarray) -> Self:
        """As `with_site` for each row of `xy`, like the first site."""
        for name, at in zip(names, xy, strict=True):
            self = self.with_site(name, at, 0)
        return self

    def region_at(self, xy: np.ndarray) -> str:
        """The region whose shape holds a point, or else that of the nearest site, if it has no
        shape; "" for none."""
        if (row := containing(self.shapes, xy[None])[0]) >= 0:
            return self.rules.regions[row]
        nearest = np.square(self.coordinates.sites - xy).sum(axis=1).argmin()
        shape = (*self.shapes, None)[self.rules.region[nearest]]
        return self.site_region[nearest] if shape is None else ""


def build_territory(
    case: Case,
    findings: Findings,
    *,
    need_distances: bool = True,
    need_reach: bool = True,
    anywhere: bool = False,
) -> Territory:
    """The territory of a checked case. Raises InputError if it cannot be used.

    Without `need_distances`, other measures in Links may stand in for them. Without `need_reach`,
    a client that no site can reach earns only a warning. `anywhere` admits that value of
    Candidates.
    """
    check_candidates(case, findings, anywhere)
    tell_of_status_columns(case, findings)
    located = locate(case, findings)
    case, clients = located.case, located.case.tables["Clients"]
    sites, site_table = site_rows(case, findings)
    findings.raise_errors()
    client_names, site_names = name_index(clients["Client"]), name_index(sites["Site"])
    site_as_client = client_names.get_indexer(site_names)
    coordinates = read_coordinates(clients, sites, site_as_client, bool(case.settings["Road map"]))
    _check_positions(case, coordinates, findings)
    shapes = read_shapes(case.tables["Regions"]["Shape"], findings)
    if located.system and coordinates.geographic:
        shapes = tuple(map(located.system.outline_in_degrees, shapes))
    rules, site_region = _read_rules(case, sites, site_table, shapes, coordinates, findings)
    tell_of_sites(case, sites, rules, findings)

    links = _read_links(case.tables["Links"], client_names, rules, findings)
    places = Places(
        client_names, site_names, site_table, rules.allowed, coordinates, site_as_client
    )
    distances = read_distances(
        case, places, links, findings, need_distances=need_distances, need_reach=need_reach
    )
    if links is not None:
        _check_reach(links, client_names, rules, need_reach, findings)
    findings.raise_errors()
    return Territory(
        clients=client_names,
        sites=site_names,
        coordinates=coordinates,
        demand=np.array(CLIENTS.filled(clients, "Demand"), float),
        area_type=clients["Area type"].to_numpy(object),
        capacity=np.array(sites["Capacity"].fillna(np.inf), float),
        fixed_cost=np.array(SITES.filled(sites, "Fixed cost"), float),
        attractiveness=np.array(SITES.filled(sites, "Attractiveness"), float),
        site_region=site_region,
        shapes=shapes,
        rules=rules,
        distances=distances,
        unit=distances.unit,
        candidates=candidates_of(case),
        client_rows=located.rows["Clients"],
        client_of_row=located.client_of_row,
        site_rows=located.rows[site_table],
        review=located.review,
    )


def _check_positions(case: Case, at: Coordinates, findings: Findings) -> None:
    listed_sites = len(case.tables["Sites"])
    if at.geographic:
        check_degrees(at.clients, at.clients[:0], "Clients", findings)
        if listed_sites and not findings.failed:
            check_degrees(at.sites[:listed_sites], at.clients, "Sites", findings)
    if findings.failed or not at.complete or is_measured_by_name(case):
        return
    check_for_strays(at, listed_sites, findings)
    other = PLANAR if at.geographic else GEOGRAPHIC
    if case.tables["Clients"][other[0]].notna().any():
        text = f"Positions are from {listed(at.columns)}, so {listed(other)} are not used."
        findings.unused(text, "Clients", column=other[0], quiet=True)
    elif not at.geographic:
        check_for_degrees(case, at, findings)


def _read_rules(
    case: Case,
    sites: pd.DataFrame,
    site_table: str,
    shapes: tuple[Any, ...],
    coordinates: Coordinates,
    findings: Findings,
) -> tuple[SiteRules, np.ndarray]:
    table = case.tables["Regions"]
    names = name_index(table["Region"])
    named = sites["Region"].notna().to_numpy()
    region = np.where(
        named, positions(sites["Region"], names), containing(shapes, coordinates.sites)
    )
    labels = np.where(named, sites["Region"].to_numpy(object), np.append(names, "")[region])
    if len(names):
        findings.each(
            named & (region < 0) & ~sites["Region"].duplicated().to_numpy(),
            lambda row: (
                f'Region "{labels[row]}" is not in Regions, so it has no limits.'
                + suggestion(labels[row], names)
            ),
            site_table,
            "Region",
            "warning",
        )
    limited = (table["Max open"].notna() | (table["Min open"] > 0)).to_numpy()
    if limited.any() and (region < 0).all():
        text = "No site is in any of these regions. Fill in the sites' Region column."
        findings.warning(text, "Regions")
    most = np.append(table["Max open"].fillna(len(sites)).clip(upper=len(sites)), len(sites))
    rules = SiteRules(
        sites=name_index(sites["Site"]),
        site_table=site_table,
        regions=names,
        forced=np.array(sites["Status"].isin((MUST_OPEN, EXISTING))),
        closed=np.array(sites["Status"].isin((CLOSED, COMPETITOR))),
        existing=np.array(sites["Status"] == EXISTING),
        competitor=np.array(sites["Status"] == COMPETITOR),
        region=np.where(region < 0, len(names), region).astype(np.int64),
        least=np.append(REGIONS.filled(table, "Min open").clip(upper=1e15), 0).astype(np.int64),
        most=most.astype(np.int64),
    )
    rules.check(findings)
    return rules, labels


def _read_links(
    table: pd.DataFrame, clients: pd.Index, rules: SiteRules, findings: Findings
) -> Links | None:
    if not len(table):
        return None
    check_known(table["Site"], rules.sites, rules.site_table, "Links", findings)
    findings.raise_errors()
    return Links(
        (len(clients), len(rules.sites)),
        positions(table["Client"], clients),
        positions(table["Site"], rules.sites),
        {name: table[name].to_numpy(float) for name in LINK_MEASURES if table[name].notna().any()},
    )


def _check_reach(
    links: Links, clients: pd.Index, rules: SiteRules, needed: bool, findings: Findings
) -> None:
    listed_at_all = np.bincount(links.client, minlength=len(clients)) > 0
    reached = np.bincount(links.client[~rules.closed[links.site]], minlength=len(clients)) > 0

    def describe(row: int) -> str:
        why = "all its sites in Links are closed" if listed_at_all[row] else "it is not in Links"
        return f'No site can reach client "{clients[row]}": {why}. Add a link, or remove it.'

    findings.each(~reached, describe, "Clients", "Client", "error" if needed else "warning")
