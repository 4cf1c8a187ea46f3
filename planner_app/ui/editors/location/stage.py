"""A territory, placed in the map's world."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ....core.messages import Findings, InputError
from ....core.solving import Prepared
from ....location.geometry.metrics import StraightLines
from ....location.pictures.schematic import picture_positions
from ....location.territory import Territory, build_territory
from ...widgets.map.content import Outlines
from ...widgets.map.viewport import Projection

_QUICK_CLIENTS = 25_000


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

    @property
    def shows_candidates(self) -> bool:
        """Not where every client is one, since their squares would hide the clients."""
        namesakes = np.count_nonzero(self.territory.distances.site_as_client >= 0)
        return bool(namesakes < len(self.clients) or len(self.sites) > namesakes)

    @property
    def shows_distances(self) -> bool:
        """Whether the case's distances are the straight lines on the map."""
        distances = self.territory.distances
        return isinstance(distances.metric, StraightLines) and not distances.listed

    @property
    def scale_unit(self) -> str | None:
        """None where positions are only schematic."""
        if not self.territory.coordinates.complete:
            return None
        if self.projection.geographic:
            return "km"
        return self.territory.unit if self.shows_distances else ""

    def with_site(self, name: str, xy: np.ndarray, like: int) -> Self:
        """See `Territory.with_site`."""
        sites = np.concatenate([self.sites, self.projection.to_world(xy[None])])
        return replace(self, territory=self.territory.with_site(name, xy, like), sites=sites)


def _outlines(shape: Any, name: str, projection: Projection) -> Outlines:
    import shapely

    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    middle = projection.to_world(shapely.get_coordinates(shape.representative_point())[0])
    return Outlines([projection.to_world(ring) for ring in rings], "muted", name, middle)


def territory_of(prepared: Prepared) -> Territory | None:
    """A case with errors in its settings alone still has a territory to show."""
    if prepared.instance is not None:
        return prepared.instance.territory
    case = prepared.case
    faulty = any(m.severity == "error" and m.table in case.tables for m in prepared.messages)
    if len(case.tables["Clients"]) and not faulty:
        with suppress(InputError):
            return build_territory(
                case, Findings(), need_distances=False, need_reach=False, anywhere=True
            )
    return None


def is_quick(prepared: Prepared, staged: bool) -> bool:
    """Whether a picture can be made at once, rather than in a job."""
    tables = prepared.case.tables
    clients, sites = len(tables["Clients"]), len(tables["Sites"]) or len(tables["Clients"])
    if clients * sites <= 10_000:
        return True
    if prepared.instance is None:
        return False
    if prepared.instance.territory.distances.from_coordinates:
        return clients <= _QUICK_CLIENTS
    return staged and clients * sites <= 1_000_000
