"""The towns, states and countries that ship with Planner; see resources/basemap."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...core.shipped import shipped
from ..geometry import geodesy
from .spelling import place_keys

if TYPE_CHECKING:
    from scipy.spatial import KDTree

STEPS_PER_DEGREE = 1000
_FOLDER = shipped("resources") / "basemap"


@cache
def towns() -> pd.DataFrame:
    """Name, Country, State (GeoNames' code), Population, Longitude and Latitude."""
    columns = ["Name", "Country", "State", "Population", "Longitude", "Latitude"]
    table = pd.read_parquet(_FOLDER / "gazetteer.parquet", columns=columns)
    table[["Longitude", "Latitude"]] /= STEPS_PER_DEGREE
    return table


@cache
def _town_keys() -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """Every key, its town, and whether it is the town's own name, which comes first."""
    cells = pq.read_table(_FOLDER / "gazetteer.parquet", columns=["Keys"])["Keys"]
    lists = pc.split_pattern(cells.combine_chunks(), "|")
    town = pc.list_parent_indices(lists).to_numpy()
    return lists.flatten().cast(pa.large_string()), town, np.diff(town, prepend=-1) > 0


def towns_named(keys: pd.Series) -> pd.DataFrame:
    """The `towns` that bear any of these `place_keys`, with the Key and whether it is their Own
    name rather than another that they are known by."""
    known, town, own = _town_keys()
    wanted = pc.is_in(known, pa.array(keys.unique(), pa.large_string()))
    at = np.flatnonzero(wanted.to_numpy(zero_copy_only=False))
    found = towns().take(town[at]).reset_index(drop=True)
    return found.assign(Key=pd.Series(known.take(at), dtype="str"), Own=own[at])


@cache
def areas() -> pd.DataFrame:
    """Country, State, Name and Key: a row for each spelling. State is "" for a whole country."""
    return pd.read_parquet(_FOLDER / "areas.parquet")


def country_codes(names: pd.Series) -> pd.Series:
    """ISO's two letters for each name or code; "" for a blank and NaN for an unknown one."""
    countries = areas()[areas()["State"] == ""].drop_duplicates("Key")
    codes = place_keys(names).map(countries.set_index("Key")["Country"])
    # Keys drop the e of AE, which codes cannot spare.
    codes = codes.astype("str").mask(
        names.str.upper().isin(countries["Country"]), names.str.upper()
    )
    return codes.mask(names == "", "")


@cache
def _area_names() -> dict[str, str]:
    distinct = areas().drop_duplicates(["Country", "State"])
    return distinct["Name"].set_axis(distinct["Country"] + distinct["State"]).to_dict()


def country_name(code: str) -> str:
    return _area_names().get(code, code)


def label(town: str, state: str, country: str) -> str:
    """`Portland, Oregon, US` for one of the `towns`."""
    return ", ".join(filter(None, (town, state and _area_names().get(country + state), country)))


@cache
def _tree() -> "KDTree":
    from scipy.spatial import KDTree

    points = geodesy.unit_vectors(towns()[["Longitude", "Latitude"]].to_numpy())
    return KDTree(points, balanced_tree=False)


def nearest(lon_lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the row of the nearest of the `towns`, and about how many km away it is."""
    chord, town = _tree().query(geodesy.unit_vectors(lon_lat))
    return town, chord * geodesy.EQUATOR_KM
