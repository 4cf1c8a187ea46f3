"""Make the base map from three public packages; see CREDITS.md.

python resources/basemap/make_basemap.py COUNTRIES_10M_JSON WORLD_50M_JSON CITIES1000_JSON
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

HERE = Path(__file__).parent
STEPS_PER_DEGREE = 500
TOLERANCES = {"fine": 0.002, "medium": 0.02, "coarse": 0.12}  # degrees
# The samples draw on the villages of these countries.
WITH_VILLAGES = ("AT", "CH", "DE", "DK", "FR", "GB", "IE", "NL")


def rings(topology: dict, name: str) -> list[np.ndarray]:
    """Every ring of a TopoJSON object's polygons, in degrees."""
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    found = []
    for shape in topology["objects"][name]["geometries"]:
        polygons = [shape["arcs"]] if shape["type"] == "Polygon" else shape.get("arcs", [])
        for ring in (ring for polygon in polygons for ring in polygon):
            points = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])
            if points[:, 1].max() > -60:  # Mercator has no room for Antarctica
                points[:, 0] = np.unwrap(points[:, 0], period=360)
                found.append(points + ((360, 0) if points[:, 0].mean() < -180 else (0, 0)))
    return found


def packed(layer: str, outlines: list[np.ndarray]) -> dict[str, np.ndarray]:
    """Each level of detail as steps from point to point, which compress well."""
    arrays = {}
    for level, tolerance in TOLERANCES.items():
        lines = shapely.simplify(
            [shapely.linestrings(ring) for ring in outlines], tolerance, preserve_topology=False
        )
        lines = lines[shapely.get_num_points(lines) > 3]
        points = np.round(shapely.get_coordinates(lines) * STEPS_PER_DEGREE).astype(np.int32)
        arrays[f"{layer}_{level}_steps"] = np.diff(points, axis=0, prepend=np.int32(0)).T.copy()
        arrays[f"{layer}_{level}_sizes"] = shapely.get_num_points(lines)
    return arrays


def towns(cities: dict) -> pd.DataFrame:
    columns = {"name": "Name", "countrycode": "Country", "admin1code": "State"}
    columns |= {name: name.title() for name in ("latitude", "longitude", "population")}
    table = pd.DataFrame(cities.values())[list(columns)].rename(columns=columns)
    least = np.where(table["Country"].isin(WITH_VILLAGES), 1_000, 15_000)
    table = table[table["Population"] >= least].sort_values("Population", ascending=False)
    table = table.round(3).reset_index(drop=True)
    return table[~districts(table)]


def districts(table: pd.DataFrame) -> np.ndarray:
    """GeoNames lists boroughs beside their city, whose population already includes them."""
    from scipy.spatial import KDTree

    north = np.radians(table["Latitude"].to_numpy())
    east = np.radians(table["Longitude"].to_numpy())
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    km = 6371 * np.column_stack(unit)
    reach = np.minimum(0.009 * np.sqrt(table["Population"].to_numpy()), 25)
    inside = np.zeros(len(table), bool)
    for town, near in enumerate(KDTree(km).query_ball_point(km, reach)):
        if not inside[town]:
            inside[[other for other in near if other > town]] = True
    return inside


def main(countries: dict, world: dict, cities: dict) -> None:
    np.savez_compressed(
        HERE / "outlines.npz",
        steps_per_degree=STEPS_PER_DEGREE,
        **packed("countries", rings(countries, "countries")),
        **packed("lakes", rings(world, "lakes")),
        **packed("states", rings(world, "subunits")),
    )
    towns(cities).to_parquet(HERE / "towns.parquet", compression="zstd", index=False)


if __name__ == "__main__":
    main(*(json.loads(Path(name).read_bytes()) for name in sys.argv[1:]))
