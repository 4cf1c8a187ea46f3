"""The center sample: air ambulance bases for mainland France, built in three steps."""

import numpy as np

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, as_clients, towns

ABOUT = f"""An air ambulance service flies from Paris and Lyon. It can fund five bases now, seven \
in the next budget and nine in the one after.
A base that is built stays. Which towns should get one, and when, so that the longest flight is \
short at every step?
Bases may go to towns of 20,000 people or more. The service and its plans are invented.
{CREDIT}"""

CORSICA_FROM_LONGITUDE = 8.3


def air_ambulance_bases() -> tuple[Case, str]:
    places = towns("FR", least_population=10_000).query(f"Longitude < {CORSICA_FROM_LONGITUDE}")
    clients = as_clients(places)
    sites = places.query("Population >= 20_000").rename(columns={"Name": "Site"})
    status = np.where(sites["Site"].isin(["Paris", "Lyon"]), "must open", "may open")
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand"]],
        "Sites": sites[["Site", *POSITION]].assign(Status=status),
    }
    return Case("center", tables, {"Open": "5; 7; 9", "Regret": "absolute"}), ABOUT
