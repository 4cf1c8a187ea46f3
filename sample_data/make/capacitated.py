"""The capacitated and tradeoff samples."""

import numpy as np
import pandas as pd

from planner_app.core.case import Case

from .towns import CREDIT, POSITION, between, towns


def spread_out(places: pd.DataFrame, least_km: float) -> pd.DataFrame:
    """The largest places, less any that is close to a larger one."""
    apart, kept = between(places, places) >= least_km, []
    for place in range(len(places)):
        if apart[place, kept].all():
            kept.append(place)
    return places.iloc[kept].reset_index(drop=True)


def warehouses() -> tuple[Case, str]:
    random = np.random.default_rng(6)
    places = spread_out(towns("FR", least_population=22_000).query("Longitude < 8.3"), 22)
    pallets = np.sqrt(places["Population"]) / 9 * random.uniform(0.8, 1.2, len(places))
    clients = places.rename(columns={"Name": "Client"}).assign(Demand=pallets.round())
    sites = spread_out(places[places["Population"] >= 45_000], 85).rename(columns={"Name": "Site"})
    capacity = random.choice([400, 600, 800, 1000], len(sites))
    rent = (18_000 + 45 * capacity) * random.uniform(0.85, 1.15, len(sites))
    sites = sites[["Site", *POSITION]].assign(
        **{"Capacity": capacity, "Fixed cost": rent.round(-2)}
    )
    about = (
        f"A retailer has stores in {len(clients)} French towns, and {len(sites)} warehouses are on "
        "offer. Each store is supplied by one warehouse. Which should it lease?\n"
        "Demand and Capacity are pallets a week. Fixed cost is euros a week, and moving a pallet "
        "costs one euro a kilometre.\n"
        "Try dragging a store to another warehouse, or closing a warehouse and reassigning the "
        "clients, or setting Sourcing to split.\n"
        f"The retailer, its volumes and the rents are invented. {CREDIT}"
    )
    tables = {"Clients": clients[["Client", *POSITION, "Demand"]], "Sites": sites}
    return Case("capacitated", tables, {"Sourcing": "single"}), about


def delivery_times() -> tuple[Case, str]:
    random = np.random.default_rng(2)
    places = spread_out(towns("GB", ["ENG", "WLS", "SCT"], least_population=45_000), 24)
    orders = np.sqrt(places["Population"]) / 14 * random.uniform(0.8, 1.2, len(places))
    clients = places.rename(columns={"Name": "Client"}).assign(Demand=orders.round())
    sites = spread_out(places, 70).rename(columns={"Name": "Site"})
    capacity = random.choice([700, 900, 1200], len(sites))
    rent = (6000 + 5 * capacity) * random.uniform(0.85, 1.15, len(sites))
    sites = sites[["Site", *POSITION]].assign(
        **{"Capacity": capacity, "Fixed cost": rent.round(-2)}
    )
    road_km = between(clients, sites) * random.uniform(1.2, 1.35, (len(clients), len(sites)))
    links = pd.DataFrame(
        {
            "Client": clients["Client"].repeat(len(sites)).to_numpy(),
            "Site": np.tile(sites["Site"], len(clients)),
            "Cost": (0.12 * road_km * clients[["Demand"]].to_numpy()).round().ravel(),
            "Time": (15 + 0.8 * road_km).round().ravel(),
        }
    )
    about = (
        f"A supplier of spare parts delivers to workshops in {len(clients)} British towns. More "
        "depots cost more, but shorten the worst delivery time. What does each minute cost?\n"
        "Demand and Capacity are orders a week, costs are pounds a week, and Time is minutes.\n"
        "Click a point of the front to see its plan. Set Against to opening cost to weigh rent "
        "against transport instead.\n"
        f"The supplier, its orders, costs and driving times are invented. {CREDIT}"
    )
    tables = {
        "Clients": clients[["Client", *POSITION, "Demand"]],
        "Sites": sites,
        "Links": links[links["Time"] <= 240],
    }
    return Case("tradeoff", tables, {"Against": "bottleneck"}), about
