"""The mobile sample."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, towns

# Where each clinic stands, and what a kilometre of moving it costs.
CLINICS = {
    "Van 1": ("Vienna", 60),
    "Van 2": ("Vienna", 60),
    "Van 3": ("Baden", 60),
    "Van 4": ("Krems an der Donau", 60),
    "Van 5": ("Eisenstadt", 60),
    "Van 6": ("Wels", 60),
    "Trailer 1": ("Wiener Neustadt", 150),
    "Trailer 2": ("Amstetten", 150),
    "Trailer 3": ("Leoben", 150),
    "Scanner 1": ("Graz", 400),
    "Scanner 2": ("Linz", 400),
    "Scanner 3": ("Salzburg", 400),
}


def mobile_clinics() -> tuple[Case, str]:
    places = towns("AT", least_population=2_500)
    random = np.random.default_rng(3)
    westward = np.interp(places["Longitude"], [10, 13.5, 16.5], [1.4, 2.2, 0.7])
    visits = places["Population"] ** 0.6 / 25 * westward * random.uniform(0.7, 1.3, len(places))
    clients = places.rename(columns={"Name": "Client"}).assign(Demand=visits.round())
    sites = places[places["Population"] >= 5_000].rename(columns={"Name": "Site"})
    km = sites[POSITION].to_numpy() * (111, 75)
    beside_a_larger = np.tril(cdist(km, km) < 12, -1).any(axis=1)
    sites = sites[~beside_a_larger | sites["Site"].isin([site for site, _ in CLINICS.values()])]
    facilities = pd.DataFrame(
        [(name, *clinic) for name, clinic in CLINICS.items()],
        columns=["Facility", "Site", "Move cost"],
    )
    about = (
        "A health service placed twelve mobile clinics when most of its patients lived in the east "
        "of Austria. Demand has since shifted west and south. Which should move, and where?\n"
        "A kilometre of one visit costs 1. A kilometre of moving costs 60 for a van, 150 for a "
        "trailer and 400 for a scanner.\n"
        "Try dragging a clinic, and watch the saving over staying put.\n"
        f"The service, its clinics and the visits (Demand) are invented. {CREDIT}"
    )
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand"]],
        "Sites": sites[["Site", *POSITION]],
        "Facilities": facilities,
    }
    return Case("mobile", tables), about
