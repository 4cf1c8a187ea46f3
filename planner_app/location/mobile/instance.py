"""A mobile case as arrays. A plan is the array of each facility's new site, or -1 for none."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.messages import Findings
from ...core.text import counted, suggestion
from ...core.values import name_index, positions
from ..geometry.metrics import StraightLines
from ..territory import Territory, build_territory
from .tables import FACILITIES


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    facilities: pd.Index
    origin: np.ndarray
    move_cost: np.ndarray  # per unit of distance

    @cached_property
    def move_distance(self) -> np.ndarray:
        """Facilities by sites: from Links where they list the pair, else by road or in a straight
        line. Infinite where nothing leads there."""
        distances, at = self.territory.distances, self.territory.coordinates
        places, place_of = np.unique(self.origin, return_inverse=True)
        metric = distances.metric
        if metric is None and not (np.isnan(at.sites).any() or np.isnan(distances.straight_scale)):
            metric = StraightLines(at.sites, at.sites, at.geographic, distances.straight_scale)
        apart = distances.between_sites(places)
        if distances.listed and not np.isfinite(apart).all():
            direct = replace(distances, links=None, metric=metric).between_sites(places)
            apart = np.where(np.isfinite(apart), apart, direct)
        return np.where(np.isnan(apart), np.inf, apart)[place_of]

    @cached_property
    def staying_cost(self) -> float:
        """What it costs if nothing moves; infinite if a client is then out of reach."""
        distance = self.territory.distances.nearest(np.unique(self.origin))[1]
        return float(self.territory.demand @ distance) if np.isfinite(distance).all() else np.inf

    def places(self, plan: np.ndarray) -> np.ndarray:
        """Where each facility ends up. One that the plan leaves out stays."""
        return np.where(plan >= 0, plan, self.origin)

    def distance_moved(self, plan: np.ndarray) -> np.ndarray:
        return self.move_distance[np.arange(len(plan)), self.places(plan)]


def build(case: Case, findings: Findings) -> Instance:
    territory, table = build_territory(case, findings), case.tables["Facilities"]
    facilities, origin = name_index(table["Facility"]), positions(table["Site"], territory.sites)

    def unknown(row: int) -> str:
        name = table["Site"].iloc[row]
        hint = suggestion(name, territory.sites)
        return (
            f'Facility "{facilities[row]}" stands at an unknown site: "{name}" is not in '
            f"{territory.site_table}. Add it there or correct it here.{hint}"
        )

    findings.each(origin < 0, unknown, "Facilities", "Site")
    if (needed := territory.rules.fewest_open) > len(table):
        findings.error(
            f"Status and Regions call for {needed:,} open sites, but the case has only "
            f"{counted(len(table), 'facility', 'facilities')}. Add a facility, change a Status, or "
            "lower a Min open.",
            "Facilities",
        )
    findings.raise_errors()
    move_cost = np.array(FACILITIES.filled(table, "Move cost"), float)
    instance = Instance(territory, facilities, origin.astype(np.int64), move_cost)
    if territory.rules.existing.any():
        findings.assumed(
            "A site whose Status is existing keeps a facility. To let its facility move away, "
            "clear that Status.",
            territory.site_table,
            int(territory.rules.existing.argmax()),
            "Status",
        )
    if territory.distances.metric is None:
        _check_moves(instance, findings)
    return instance


def _check_moves(instance: Instance, findings: Findings) -> None:
    territory, origin = instance.territory, instance.origin
    unlisted = territory.distances.site_as_client[origin] < 0
    unmeasured = np.isnan(territory.coordinates.sites + territory.distances.straight_scale).any()
    if unlisted.any() and unmeasured:
        findings.error(
            "Nothing gives the distances between sites, so moves cannot be priced. Give every site "
            "coordinates, add Roads, or list each facility's site in Clients (with a Demand of 0) "
            "and in Links.",
            "Facilities",
            int(unlisted.argmax()),
            "Site",
        )
        return
    findings.each(
        np.isinf(instance.move_distance[:, territory.rules.allowed]).all(axis=1),
        lambda row: (
            f'Facility "{instance.facilities[row]}" must leave a closed site, but no link leads '
            "from there to another. Add one, or change the Status."
        ),
        "Facilities",
        "Site",
    )
