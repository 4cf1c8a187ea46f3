"""What a balanced plan is worth, and the rules it breaks."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import Findings, Message
from ...core.text import number_text
from .instance import Instance
from .plan import Plan

_TOLERANCE = 1e-6


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    territory, capacity = instance.territory, instance.territory.capacity
    client = np.flatnonzero(plan.site_of >= 0)
    site = plan.site_of[client]
    preference = instance.preference(client, site)
    load = np.bincount(site, territory.demand[client] * np.nan_to_num(preference), len(capacity))
    objective = float(capacity @ (1 - load / capacity) ** 2)
    use = 100 * load[plan.opened] / capacity[plan.opened] if len(plan.opened) else np.zeros(1)
    figures = (
        Figure("Imbalance", objective, better="lower"),
        Figure(
            "People with access", 100 * load.sum() / (territory.demand.sum() or 1), "%", "higher"
        ),
        Figure("Average utilisation", float(use.mean()), "%", "higher"),
        Figure("Utilisation spread", float(use.std()), "points", "lower"),
        Figure("Open sites", len(plan.opened)),
    )
    broken = territory.rules.broken(plan.opened, instance.count, at_most=True)
    return Evaluation(
        objective, figures, broken + _broken(instance, plan, load, client[np.isnan(preference)])
    )


def _broken(
    instance: Instance, plan: Plan, load: np.ndarray, unlinked: np.ndarray
) -> tuple[Message, ...]:
    territory, site_of, found = instance.territory, plan.site_of, Findings()
    everyone = np.arange(len(site_of))
    faults = {
        "has no site": site_of < 0,
        "is sent to {site}, which is not open": (site_of >= 0) & ~np.isin(site_of, plan.opened),
        "is sent to {site}, which it has no link to": np.isin(everyone, unlinked),
        "must go wholly to one site": np.isin(everyone, plan.divided),
    }
    for fault, faulty in faults.items():

        def describe(row: int, fault: str = fault) -> str:
            site = f'"{territory.sites[site_of[row]]}"'
            return f'Client "{territory.clients[row]}" {fault.format(site=site)}.'

        found.each(faulty, describe, "Clients", "Client")
    found.each(
        load > territory.capacity * (1 + _TOLERANCE),
        lambda row: (
            f'"{territory.sites[row]}" is over capacity: its load is {number_text(load[row])}, '
            f"and its Capacity is {number_text(territory.capacity[row])}."
        ),
        territory.site_table,
        "Capacity",
    )
    return tuple(found.messages)
