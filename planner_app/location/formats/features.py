"""A plan as layers of shapes with their attributes, for the GIS formats to write."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.messages import InputError
from ..plans import with_planned_sites
from ..territory import Territory

NO_SYSTEM = (
    "X and Y are written as they are, since their coordinate system is not known, so a GIS will "
    "not put them in the right place. Enter the Coordinate system and export again."
)


class Layer(NamedTuple):
    kind: str  # site, client, assignment or region
    attributes: pd.DataFrame
    shapes: np.ndarray  # a shapely geometry for each row


def plan_layers(territory: Territory, tables: Tables) -> list[Layer]:
    """Those that have rows. On the globe, nothing reaches across the 180th meridian.

    Raises InputError if a place has no coordinates.
    """
    if not territory.coordinates.complete:
        raise InputError("A GIS file needs coordinates for every client and site. Export to Excel.")
    layers = _layers(with_planned_sites(territory, tables["Open"]), tables)
    return [layer for layer in layers if len(layer.shapes)]


def _layers(territory: Territory, tables: Tables) -> Iterator[Layer]:
    import shapely

    at, rules, rows = territory.coordinates, territory.rules, tables["Assignments"]
    opened = tables["Open"].drop_duplicates("Site").set_index("Site")
    sites = pd.DataFrame({"Site": territory.sites, "Open": territory.sites.isin(opened.index)})
    if (rules.existing | rules.competitor).any():
        statuses = np.select([rules.existing, rules.competitor], ["existing", "competitor"], "")
        sites["Status"] = statuses
    sites = sites.join(opened.drop(columns=list(sites), errors="ignore"), on="Site")
    # Beside a list of sites, a client's place is one only if it opens.
    shown = (sites.index < len(territory.site_rows)) | sites["Open"].to_numpy()
    yield Layer("site", sites[shown].reset_index(drop=True), shapely.points(at.sites[shown]))

    rows = rows[territory.sites.get_indexer(rows["Site"]) >= 0].reset_index(drop=True)
    largest_last = rows.sort_values("Share", kind="stable") if "Share" in rows else rows
    serving = largest_last.drop_duplicates("Client", keep="last").set_index("Client")["Site"]
    clients = pd.DataFrame({"Client": territory.clients, "Demand": territory.demand})
    yield Layer("client", clients.join(serving, on="Client"), shapely.points(at.clients))

    starts = at.clients[territory.clients.get_indexer(rows["Client"])]
    ends = at.sites[territory.sites.get_indexer(rows["Site"])]
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    for row in np.flatnonzero(at.geographic & (np.abs(starts - ends)[:, 0] > 180)):
        lines[row] = _cut_line(starts[row], ends[row])
    yield Layer("assignment", rows, lines)

    drawn = [row for row, shape in enumerate(territory.shapes) if shape is not None]
    outlines = [territory.shapes[row] for row in drawn]
    outlines = [_cut_area(shape) if at.geographic else shape for shape in outlines]
    regions = pd.DataFrame({"Region": rules.regions[drawn]})
    yield Layer("region", regions, shapely.orient_polygons(np.array(outlines, object)))


def _cut_line(start: np.ndarray, end: np.ndarray) -> Any:
    """The short way between two points on either side of the 180th meridian, in two parts."""
    import shapely

    edge = np.copysign(180, start[0])
    along = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    latitude = start[1] + along * (end[1] - start[1])
    return shapely.MultiLineString([[start, (edge, latitude)], [(-edge, latitude), end]])


def _cut_area(shape: Any) -> Any:
    import shapely.affinity

    if max(-shape.bounds[0], shape.bounds[2]) <= 180:
        return shape
    world = shapely.box(-180, -90, 180, 90)
    parts = [shapely.affinity.translate(shape, turn) & world for turn in (-360, 0, 360)]
    return shapely.union_all([part for part in parts if part.area])
