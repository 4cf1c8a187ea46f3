"""The obnoxious sample: landfills for Austria, shared between the states."""

import numpy as np
import pandas as pd

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, as_clients, towns

ABOUT = f"""Austria needs seven new landfills, as far as possible from where people live.
Left alone, all seven would go to the far west. So the states have agreed that none takes more \
than two.
The plots and the agreement are invented. Each plot lies a few kilometres from a real village.
{CREDIT}"""

STATES = {
    "01": "Burgenland",
    "02": "Carinthia",
    "03": "Lower Austria",
    "04": "Upper Austria",
    "05": "Salzburg",
    "06": "Styria",
    "07": "Tyrol",
    "08": "Vorarlberg",
}
PLOTS_A_STATE = 15


def landfills() -> tuple[Case, str]:
    random = np.random.default_rng(4)
    places = towns("AT")
    clients = places.query("Population >= 2000")
    clients = as_clients(clients)
    villages = places[(places["Population"] < 2000) & places["State"].isin(STATES)]
    chosen = villages.sample(frac=1, random_state=random).groupby("State").head(PLOTS_A_STATE)
    chosen = chosen.sort_values(["State", "Name"])
    sites = pd.DataFrame(
        {
            "Site": "Near " + chosen["Name"],
            "Latitude": (chosen["Latitude"] + random.uniform(-0.02, 0.02, len(chosen))).round(4),
            "Longitude": (chosen["Longitude"] + random.uniform(-0.03, 0.03, len(chosen))).round(4),
            "Region": chosen["State"].map(STATES),
        }
    )
    regions = pd.DataFrame({"Region": STATES.values(), "Max open": 2})
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand"]],
        "Sites": sites,
        "Regions": regions,
    }
    return Case("obnoxious", tables, {"Open": 7}), ABOUT
