"""What a plan covers, and the rules it breaks."""

import numpy as np

from ...core.case import SETTINGS
from ...core.evaluation import Evaluation, Figure
from ...core.messages import Findings
from ...core.text import number_text
from ..search.outcomes import limit_text
from .allocation import FULL, Allocation, Plan, allocation_of
from .instance import Instance, share_text
from .tables import TARGET_SHARE


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    territory, allocation = instance.territory, allocation_of(instance, plan)
    opened, covered, found = allocation.opened, allocation.site_of >= 0, Findings()
    if instance.capacitated:
        _check_allocation(instance, allocation, found)
    demand = float(territory.demand[covered].sum())
    share = Figure("Share covered", 100 * demand / (territory.demand.sum() or 1), "%", "higher")
    left_out = Figure("Clients left out", int((~covered).sum()), "", "lower")
    broken = territory.rules.broken(opened, instance.count)
    if instance.count is not None:
        figures = Figure("Demand covered", demand, "", "higher"), share, left_out
        sites = Figure("Open sites", len(opened))
        return Evaluation(demand, (*figures, sites), (*broken, *found.messages))

    last, radius = left_out, limit_text(territory, instance.radius)
    if instance.share is None:
        found.each(
            ~covered,
            lambda row: (
                f'Client "{territory.clients[row]}" has no open site within Radius {radius}.'
            ),
            "Clients",
            "Client",
        )
        distance = territory.distances.nearest(opened)[1]
        longest = distance[np.isfinite(distance)].max(initial=0)
        last = Figure(f"Longest {territory.distances.word}", longest, territory.unit, "lower")
    elif not instance.is_enough(covered):
        text = (
            f"The plan covers {share_text(share.value / 100)} of the demand; Target share is "
            f"{100 * instance.share:g} %."
        )
        found.error(text, SETTINGS, column=TARGET_SHARE.name)
    if not len(opened) and not found.failed:
        found.error("The plan opens no site.")
    figures = Figure("Open sites", len(opened), "", "lower"), share, last
    return Evaluation(len(opened), figures, (*broken, *found.messages))


def _check_allocation(instance: Instance, allocation: Allocation, found: Findings) -> None:
    territory, site_of = instance.territory, allocation.site_of
    clients, too_far = np.flatnonzero(site_of >= 0), np.zeros(len(site_of), bool)
    too_far[clients] = territory.distances.pairs(clients, site_of[clients]) > instance.radius

    def report(faulty: np.ndarray, fault: str) -> None:
        def describe(row: int) -> str:
            site = territory.sites[site_of[row]]
            return f'Client "{territory.clients[row]}" is given to "{site}", which is {fault}.'

        found.each(faulty, describe, "Clients", "Client")

    report((site_of >= 0) & ~np.isin(site_of, allocation.opened), "not open")
    report(too_far, f"not within Radius {limit_text(territory, instance.radius)}")
    load = np.bincount(site_of[clients], territory.demand[clients], len(territory.sites))
    found.each(
        load > territory.capacity * FULL,
        lambda site: (
            f'"{territory.sites[site]}" covers a demand of {number_text(load[site])}; its Capacity '
            f"is {number_text(territory.capacity[site])}."
        ),
        territory.site_table,
        "Capacity",
    )
