"""A territory, placed in the map's world."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ....core.case import Case
from ....core.checking import check_case
from ....core.messages import Findings, InputError, Message
from ....core.solving import Prepared
from ....location.geometry.metrics import RoadNetwork, StraightLines
from ....location.locating import review_of
from ....location.pictures.schematic import picture_positions
from ....location.places.review import Review
from ....location.places.tables import LEAVE_OUT
from ....location.roads.tables import BY_DISTANCE
from ....location.tables import ONLY_SITES
from ....location.territory import Territory, build_territory
from ...widgets.map.content import Outlines
from ...widgets.map.viewport import Projection

_QUICK_CLIENTS, _QUICK_PAIRS = 25_000, 10_000


@dataclass(frozen=True, eq=False)
class Stage:
    territory: Territory
    projection: Projection
    clients: np.ndarray
    sites: np.ndarray
    regions: dict[int, Outlines]  # by row of Regions, for those with a shape

    @classmethod
    def of(cls, territory: Territory) -> Self:
        clients, sites = picture_positions(territory)
        real = territory.coordinates.complete
        projection = Projection()
        if real and territory.coordinates.geographic:
            projection = Projection.around(np.concatenate([clients, sites]))
        regions = {
            row: _outlines(shape, territory.rules.regions[row], projection)
            for row, shape in enumerate(territory.shapes)
            if shape is not None and real and not shape.is_empty
        }
        return cls(
            territory, projection, projection.to_world(clients), projection.to_world(sites), regions
        )

    @cached_property
    def candidates(self) -> np.ndarray:
        """By site, whether it is marked as one. Where every client is a candidate, their squares
        would hide the clients."""
        apart = self.territory.distances.site_as_client < 0
        every_client = np.count_nonzero(~apart) == len(self.clients)
        return apart | (self.territory.candidates == ONLY_SITES and not every_client)

    @property
    def straight_scale(self) -> float | None:
        """The case's unit in one km or one of X's, if its trips are the map's straight lines."""
        metric, listed = self.territory.distances.metric, self.territory.distances.listed
        return metric.scale if isinstance(metric, StraightLines) and not listed else None

    @property
    def on_road_map(self) -> bool:
        """Whether its trips are routes on a road map."""
        distances = self.territory.distances
        other = distances.metric is None or isinstance(
            distances.metric, StraightLines | RoadNetwork
        )
        return not (other or distances.listed)

    @property
    def scale_unit(self) -> str | None:
        """None where positions are only schematic."""
        if not self.territory.coordinates.complete:
            return None
        if self.projection.geographic:
            return "miles" if self.territory.unit == "miles" else "km"
        return self.territory.unit if self.straight_scale == 1 else ""

    def with_sites_of(self, territory: Territory) -> Self:
        """For a territory that differs only by sites that were added at a position."""
        if territory is self.territory:
            return self
        sites = self.projection.to_world(territory.coordinates.sites)
        return replace(self, territory=territory, sites=sites)


def _outlines(shape: Any, name: str, projection: Projection) -> Outlines:
    import shapely

    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    middle = projection.to_world(shapely.get_coordinates(shape.representative_point())[0])
    return Outlines([projection.to_world(ring) for ring in rings], "muted", name, middle)


def territory_of(prepared: Prepared) -> tuple[Territory | None, Review | None]:
    """What can be shown of a case, and the review of its addresses.

    A case with errors still has a territory if they lie in its settings, or in rows that cannot be
    placed. That one is for the picture alone, so no trip is measured for it.
    """
    if prepared.instance is not None:
        return prepared.instance.territory, prepared.instance.territory.review
    case, problem, review = prepared.case, prepared.problem, None
    faults: Sequence[Message] = prepared.messages
    if _has_addresses(case):
        faults = check_case(case, problem.tables, problem.settings)[1].messages
    if not len(case.tables["Clients"]) or any(
        fault.severity == "error" and fault.table in case.tables for fault in faults
    ):
        return None, None
    with suppress(InputError):
        review = review_of(case)
        unmeasured = {"Road map": None, "Speed": None, "Measure": BY_DISTANCE}
        case = case.with_settings(unmeasured | {"Unplaced": LEAVE_OUT} if review else unmeasured)
        territory = build_territory(
            case, Findings(), need_distances=False, need_reach=False, anywhere=True
        )
        return territory, review
    return None, review


def _has_addresses(case: Case) -> bool:
    tables = case.tables["Clients"], case.tables["Sites"]
    return any((table[["Town", "Postcode"]] != "").any(axis=None) for table in tables)


def is_quick(prepared: Prepared, staged: bool) -> bool:
    """Whether a picture can be made at once, rather than in a job."""
    tables = prepared.case.tables
    if prepared.instance is None:
        pairs = len(tables["Clients"]) * (len(tables["Sites"]) or len(tables["Clients"]))
        return pairs <= _QUICK_PAIRS and not _has_addresses(prepared.case)
    territory = prepared.instance.territory
    pairs = len(territory.clients) * len(territory.sites)
    if territory.distances.from_coordinates:
        return len(territory.clients) <= _QUICK_CLIENTS
    return pairs <= (100 * _QUICK_PAIRS if staged else _QUICK_PAIRS)
