"""What a capacitated plan costs, and the rules that it breaks."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import Findings, Message
from ...core.text import amount_text
from .instance import Instance, amounts
from .plan import Plan

# Room for shares that were rounded on their way through a file.
_CAPACITY_SLACK = 1e-6
_SHARE_SLACK = 1e-5


def cost_parts(instance: Instance, plan: Plan) -> tuple[float, float]:
    """The opening cost and the service cost."""
    cost = instance.costs_at_any_distance(plan.client, plan.site)
    usable = np.isfinite(cost)
    opening = instance.territory.fixed_cost[plan.opened].sum()
    return float(opening), float(cost[usable] @ plan.share[usable])


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    territory = instance.territory
    opening, service = cost_parts(instance, plan)
    figures = [
        Figure("Total cost", opening + service, better="lower"),
        Figure("Opening cost", opening, better="lower"),
        Figure("Service cost", service, better="lower"),
        Figure("Open sites", len(plan.opened)),
    ]
    if 0 < (capacity := territory.capacity[plan.opened].sum()) < np.inf:
        figures.append(Figure("Capacity used", 100 * plan.loads(territory).sum() / capacity, "%"))
    return Evaluation(opening + service, tuple(figures), broken_rules(instance, plan))


def broken_rules(instance: Instance, plan: Plan) -> tuple[Message, ...]:
    territory, found = instance.territory, Findings()
    load, capacity = plan.loads(territory), territory.capacity

    def overloaded(site: int) -> str:
        needed, available, excess = amounts(load[site], capacity[site])
        return (
            f'"{territory.sites[site]}" has a load of {needed}, which is {excess} above its '
            f"capacity of {available}."
        )

    shared = territory.demand[plan.client] * (plan.share != 1)
    over = load > capacity + _CAPACITY_SLACK * (
        capacity + np.bincount(plan.site, shared, len(load))
    )
    found.each(over, overloaded, territory.site_table, "Capacity")

    def clients_with(faulty: np.ndarray, fault: str) -> None:
        site = np.full(len(territory.clients), -1)
        site[plan.client[faulty]] = plan.site[faulty]
        found.each(
            site >= 0,
            lambda row: (
                f'Client "{territory.clients[row]}" is served by "{territory.sites[site[row]]}"'
                + fault
            ),
            "Clients",
            "Client",
        )

    clients_with(~np.isin(plan.site, plan.opened), ", which is not open.")
    unlinked = np.isinf(instance.costs_at_any_distance(plan.client, plan.site))
    clients_with(unlinked, ", a pair that is not in Links.")
    if instance.max_distance < np.inf:
        far = territory.distances.pairs(plan.client, plan.site) > instance.max_distance
        limit = amount_text(instance.max_distance, territory.unit)
        clients_with(far & ~unlinked, f", which is beyond Max distance ({limit}).")
    if not instance.split:
        several = np.bincount(plan.client)[plan.client] > 1
        clients_with(several, " and by another site, but Sourcing is single.")

    served = np.bincount(plan.client, plan.share, len(territory.clients))

    def ill_served(row: int) -> str:
        how = f"gets {100 * served[row]:g} % of its demand" if served[row] else "is not served"
        return f'Client "{territory.clients[row]}" {how}.'

    found.each(np.abs(served - 1) > _SHARE_SLACK, ill_served, "Clients", "Client")
    return (*found.messages, *territory.rules.broken(plan.opened, instance.count))
