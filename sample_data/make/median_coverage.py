"""The median and coverage samples."""

import numpy as np
import pandas as pd

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, as_clients, between, towns

SALES_AREAS = {
    "North": ("03", "04", "06", "10", "12"),
    "East": ("11", "13", "14", "15", "16"),
    "West": ("05", "07", "08", "09"),
    "South": ("01", "02"),
}


def parcel_depots() -> tuple[Case, str]:
    places = towns("DE", least_population=20_000)
    per_head = np.random.default_rng(4).uniform(0.008, 0.012, len(places))
    clients = places[POSITION].assign(Demand=(places["Population"] * per_head).round())
    clients.insert(0, "Client", places["Name"])
    large = places[places["Population"] >= 60_000]
    area = {state: name for name, states in SALES_AREAS.items() for state in states}
    sites = large[POSITION].assign(
        Region=large["State"].map(area),
        Status=np.where(large["Name"] == "Kassel", "must open", "may open"),
    )
    sites.insert(0, "Site", large["Name"])
    regions = pd.DataFrame({"Region": list(SALES_AREAS), "Max open": 3, "Min open": 1})
    about = (
        "A parcel service delivers to every German town of 20,000 people or more. It wants eight "
        "depots that keep the average parcel's trip short.\n"
        "It owns a depot in Kassel, which must stay, and wants one to three in each sales area.\n"
        "Try dragging a depot, or freeing Kassel to see what keeping it costs.\n"
        f"The company and its parcels a day (Demand) are invented. {CREDIT}"
    )
    tables = {"Clients": clients, "Sites": sites, "Regions": regions}
    return Case("median", tables, {"Open": 8}), about


def ambulance_stations() -> tuple[Case, str]:
    places = towns("IE")
    clients = as_clients(places)
    large = places[places["Population"] >= 5_000]
    remote = between(places, large).min(axis=1) > 30
    sites = places[places.index.isin(large.index) | remote].rename(columns={"Name": "Site"})
    about = (
        "An ambulance service can staff twelve stations in Ireland. A crew reaches a town in time "
        "if it is within 35 km. Which stations protect the most people?\n"
        "Try the chart against the number of sites to see what a thirteenth would add, or clear "
        "Open to find the fewest that reach everyone.\n"
        f"The service and its budget are invented. {CREDIT}"
    )
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand"]],
        "Sites": sites[["Site", *POSITION]],
    }
    return Case("coverage", tables, {"Radius": 35, "Open": 12}), about
