"""A plan as GeoJSON, for a GIS."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.case import Tables
from ...core.messages import InputError
from ...core.problem import Export
from ...core.result import Result
from ..territory import Territory


def write_geojson(territory: Territory, tables: Tables, path: Path) -> None:
    """Sites, clients, assignment lines and regions, told apart by the property `Kind`."""
    if not territory.coordinates.complete:
        raise InputError("GeoJSON needs coordinates for every client and site. Export to Excel.")
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for index, (geometry, properties) in enumerate(_features(territory, tables)):
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            file.write(("," if index else "") + "\n" + json.dumps(feature, ensure_ascii=False))
        file.write("\n]}\n")


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=12))


def _features(territory: Territory, tables: Tables) -> Iterator[tuple[Any, dict[str, Any]]]:
    site_at = dict(zip(territory.sites, territory.coordinates.sites.tolist(), strict=True))
    client_at = dict(zip(territory.clients, territory.coordinates.clients.tolist(), strict=True))
    opened = {row["Site"]: row for row in _records(tables["Open"])}
    assignments = _records(tables["Assignments"])
    serving = {row["Client"]: row["Site"] for row in assignments}
    for name, at in site_at.items():
        site = {"Kind": "site", "Site": name, "Open": name in opened, **opened.get(name, {})}
        yield {"type": "Point", "coordinates": at}, site
    for (name, at), demand in zip(client_at.items(), territory.demand.tolist(), strict=True):
        client = {"Kind": "client", "Client": name, "Demand": demand, "Site": serving.get(name)}
        yield {"type": "Point", "coordinates": at}, client
    for row in assignments:
        if row["Site"] in site_at:
            ends = [client_at[row["Client"]], site_at[row["Site"]]]
            yield {"type": "LineString", "coordinates": ends}, {"Kind": "assignment", **row}
    for name, shape in zip(territory.rules.regions, territory.shapes, strict=True):
        if shape is not None:
            import shapely

            outline = shapely.orient_polygons(shape).__geo_interface__
            yield outline, {"Kind": "region", "Region": name}


def _write_result(result: Result, path: Path) -> None:
    write_geojson(result.instance.territory, result.tables, path)


GEOJSON = Export("GeoJSON", ".geojson", _write_result)
