"""A plan beside today's network: what each new site adds, and whom it takes from which old one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.text import amount_text
from .plans import Service, nearest_service
from .territory import Territory

NOBODY = "(no site today)"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`figures` has Figure, Today, Plan and Change. `sites` has a row for each existing or new
    site, and `transfers` one for each pair of sites between which demand moves."""

    today: Service
    figures: pd.DataFrame
    sites: pd.DataFrame
    transfers: pd.DataFrame


def compare_with_today(
    territory: Territory,
    opened: np.ndarray,
    service: Service | None = None,
    radius: float | None = None,
) -> Comparison | None:
    """Today each client goes to its nearest existing site; in the plan too, unless a `service` says
    otherwise. With a `radius`, only a site within it serves. None if there is no such network.

    A site is credited with the change for the clients that it serves in the plan, so the sites'
    changes add up to the plan's, but for clients whom only one of the two networks serves.
    """
    existing = np.flatnonzero(territory.rules.existing)
    if not len(existing) or not territory.distances.known:
        return None
    today = _within(nearest_service(territory, existing), radius)
    old_site, old_distance = np.full(len(territory.clients), -1), np.zeros(len(territory.clients))
    old_site[today.client], old_distance[today.client] = today.site, today.distance
    plan = _within(service or nearest_service(territory, opened), radius)
    trips = pd.DataFrame(
        {
            "From": old_site[plan.client],
            "To": plan.site,
            "Clients": 1,
            "Demand": territory.demand[plan.client] * plan.share,
        }
    )
    was_served = trips["From"] >= 0
    trips["Gained"] = trips["Demand"].where(~was_served, 0)
    trips["Change"] = trips["Demand"] * (plan.distance - old_distance[plan.client]) * was_served
    both = np.concatenate([np.setdiff1d(opened, existing), existing])
    figures = pd.DataFrame(
        {
            "Today": _figures(territory, today, len(existing)),
            "Plan": _figures(territory, plan, len(opened)),
        }
    )
    figures["Change"] = figures["Plan"] - figures["Today"]
    return Comparison(
        today,
        figures.rename_axis("Figure").reset_index(),
        _sites(territory, both, today, trips),
        _transfers(territory, trips),
    )


def today_remarks(territory: Territory, opened: np.ndarray) -> list[str]:
    """For a report's summary, if both networks serve the same demand."""
    if (compared := compare_with_today(territory, opened)) is None:
        return []
    _, served, _, average, _ = compared.figures[["Today", "Plan"]].to_numpy()
    if not np.isclose(*served) or np.isclose(*average):
        return []
    today, plan = (amount_text(value, territory.unit) for value in average)
    return [f"The average {territory.distances.word} goes from {today} today to {plan}."]


def _within(service: Service, radius: float | None) -> Service:
    near = np.isfinite(service.distance) & (radius is None or service.distance <= radius)
    return Service(
        service.client[near], service.site[near], service.share[near], service.distance[near]
    )


def _figures(territory: Territory, service: Service, count: int) -> dict[str, float]:
    demand, word = territory.demand[service.client] * service.share, territory.distances.word
    unit, total = f" ({territory.unit})" if territory.unit else "", demand @ service.distance
    return {
        "Open sites": count,
        "Demand served": demand.sum(),
        f"Demand × {word}": total,
        f"Average {word}{unit}": total / (demand.sum() or 1),
        f"Longest {word}{unit}": service.distance.max(initial=0),
    }


def _sites(
    territory: Territory, sites: np.ndarray, today: Service, trips: pd.DataFrame
) -> pd.DataFrame:
    totals = trips.groupby("To").sum().reindex(sites, fill_value=0)
    load_today = np.bincount(today.site, territory.demand[today.client], len(territory.sites))
    return pd.DataFrame(
        {
            "Site": territory.sites[sites],
            "Status": np.where(territory.rules.existing[sites], "existing", "new"),
            "Load today": load_today[sites],
            "Load": totals["Demand"].to_numpy(),
            "Newly served": totals["Gained"].to_numpy(),
            f"Change in demand × {territory.distances.word}": totals["Change"].to_numpy(),
        }
    )


def _transfers(territory: Territory, trips: pd.DataFrame) -> pd.DataFrame:
    moved = trips[trips["From"] != trips["To"]]
    pairs = moved.groupby(["To", "From"], as_index=False)[["Clients", "Demand"]].sum()
    pairs = pairs.sort_values(["To", "Demand"], ascending=[True, False], ignore_index=True)
    names = np.append(territory.sites.to_numpy(object), NOBODY)
    sites = {"Site": names[pairs["To"]], "Taken from": names[pairs["From"]]}
    return pd.DataFrame(sites).join(pairs[["Clients", "Demand"]])
