"""Real towns for the location samples, from the GeoNames extract that the base map ships."""

from collections.abc import Sequence

import pandas as pd

from planner_app.location.pictures import basemap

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
