"""Real towns for the location samples, from the GeoNames extract that the base map ships."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner_app.location.geometry.geodesy import kilometres, unit_vectors
from planner_app.location.pictures import basemap

POSITION = ["Latitude", "Longitude"]
CREDIT = "Towns, their positions and populations: GeoNames (geonames.org), CC BY 4.0."


def towns(country: str, states: Sequence[str] = (), least_population: int = 0) -> pd.DataFrame:
    """Name, State, Latitude, Longitude and Population, largest first, each name once.

    `country` is an ISO code and `states` are GeoNames' first-level codes, such as `02` for Bavaria.
    """
    table = basemap.towns()
    wanted = (table["Country"] == country) & (table["Population"] >= least_population)
    if states:
        wanted &= table["State"].isin(states)
    return table[wanted].drop(columns="Country").drop_duplicates("Name", ignore_index=True)


def as_clients(places: pd.DataFrame) -> pd.DataFrame:
    return places.rename(columns={"Name": "Client", "Population": "Demand"})


def between(places: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    """Kilometres from each of the places to each of the others."""
    start, end = (unit_vectors(some[POSITION[::-1]].to_numpy()) for some in (places, others))
    return kilometres(start[:, None], end)
