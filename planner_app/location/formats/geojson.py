"""A plan as GeoJSON (RFC 7946), for a GIS or a web map."""

import json
from pathlib import Path

from ...core.case import Tables
from ...core.problem import Export
from ..territory import Territory
from .features import NO_SYSTEM, plan_layers


def write_geojson(territory: Territory, tables: Tables, path: Path) -> list[str]:
    """Sites, clients, assignment lines and regions, told apart by the property `Kind`. Returns
    notes for the user."""
    import shapely

    layers, separator = plan_layers(territory, tables), ""
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for kind, attributes, shapes in layers:
            records = json.loads(attributes.to_json(orient="records", double_precision=12))
            for record, geometry in zip(records, shapely.to_geojson(shapes), strict=True):
                if kind == "site":  # a closed one has no figures
                    record = {name: value for name, value in record.items() if value is not None}
                properties = json.dumps({"Kind": kind, **record}, ensure_ascii=False)
                file.write(f'{separator}\n{{"type": "Feature", "geometry": {geometry}, ')
                file.write(f'"properties": {properties}}}')
                separator = ","
        file.write("\n]}\n")
    return [] if territory.coordinates.geographic else [NO_SYSTEM]


GEOJSON = Export(
    "GeoJSON",
    ".geojson",
    lambda result, path: write_geojson(result.instance.territory, result.tables, path),
)
