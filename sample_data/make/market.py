"""The market sample: furniture stores for Poland, against two rival chains."""

import numpy as np
import pandas as pd

from planner_app.core.case import Case

from .capacitated import spread_out
from .towns import CREDIT, POSITION, as_clients, towns

_CHAINS = (  # name, Status, stores, square metres
    ("Store", "existing", 5, (8000, 10000, 12000)),
    ("Rival A", "competitor", 10, (14000, 18000, 22000)),
    ("Rival B", "competitor", 14, (4000, 6000, 8000)),
)


def furniture_stores() -> tuple[Case, str]:
    random = np.random.default_rng(4)
    places = spread_out(towns("PL", least_population=15_000), 11)
    larger = spread_out(places[places["Population"] >= 35_000], 28)

    def stores(rows: pd.DataFrame, name: str, status: str, area: object) -> pd.DataFrame:
        edge_of_town = (rows[POSITION] + random.normal(0, 0.04, (len(rows), 2))).round(4)
        edge_of_town.insert(0, "Site", (f"{name} " + rows["Name"]).str.strip())
        return edge_of_town.assign(Status=status, Attractiveness=area)

    sites = [
        stores(
            larger.sample(count, weights=np.sqrt(larger["Population"]), random_state=random),
            name,
            status,
            random.choice(areas, count),
        )
        for name, status, count, areas in _CHAINS
    ]
    sites.append(stores(larger, "", "may open", 10000))
    about = (
        f"A furniture chain has {len(sites[0])} stores in Poland, and its two rivals have "
        f"{len(sites[1]) + len(sites[2])}. It has plots on offer in {len(larger)} towns. Which "
        "four win most?\n"
        "Demand is people, and Attractiveness is floor space in square metres. People spread their "
        "shopping over all stores, and favour those that are large and near.\n"
        "Try dragging a new store next to one of ours, and see how much it takes from it. Or lower "
        "Decay, so that people travel farther.\n"
        f"The chains, their stores and the plots are invented. {CREDIT}"
    )
    tables = {
        "Clients": as_clients(places)[["Client", *POSITION, "Demand"]],
        "Sites": pd.concat(sites, ignore_index=True),
    }
    return Case("market", tables, {"New sites": 4, "Least distance": 5}), about
