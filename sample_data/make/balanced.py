"""The balanced sample."""

import numpy as np

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, as_clients, towns


def recycling_centres() -> tuple[Case, str]:
    places = towns("DE", ["02"]).query("49.1 < Latitude < 50.2 and 10.3 < Longitude < 11.8")
    people = places["Population"]
    clients = as_clients(places)
    clients["Area type"] = np.where(people >= 15_000, "urban", "rural")
    random = np.random.default_rng(7)
    has_centre = (people >= 10_000) | ((people >= 2_500) & (random.random(len(places)) < 0.42))
    sites = places[has_centre].rename(columns={"Name": "Site"})
    size = sites["Population"] * random.uniform(1.1, 1.5, len(sites))
    sites["Capacity"] = (size + random.uniform(2_000, 16_000, len(sites))).round(-3)
    sites["Status"] = np.where(sites["Site"] == "Ebermannstadt", "must open", "may open")
    about = (
        f"The districts around Nuremberg run {len(sites)} recycling centres and can afford 50. "
        "Which should stay, so that they are well and evenly used?\n"
        "Each town is sent to one centre. The farther that is, the fewer of its people go, by the "
        "urban and rural decay curves that Schmitt and Singh fitted to trips in Bavaria.\n"
        "Try closing a centre on the map, and look at Before and after.\n"
        f"The centres, their capacities and the budget are invented. {CREDIT}"
    )
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand", "Area type"]],
        "Sites": sites[["Site", *POSITION, "Capacity", "Status"]],
    }
    return Case("balanced", tables, {"Open": 50}), about
