"""A capacitated case as arrays, and the faults that rule out every plan."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...core.case import SETTINGS, Case
from ...core.messages import Findings
from ...core.text import amount_text, counted, listed, number_text
from ..candidates import open_count
from ..roads.tables import read_limit
from ..tables import MAX_DISTANCE
from ..territory import Territory, build_territory
from .tables import SPLIT

_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    split: bool
    count: int | None
    max_distance: float = field(default=np.inf, kw_only=True)

    def costs(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """What it costs to serve all of each client's demand from its site; infinite for a pair
        that cannot be used. The two broadcast together."""
        cost = self.costs_at_any_distance(clients, sites)
        if self.max_distance < np.inf:
            cost[self.territory.distances.pairs(clients, sites) > self.max_distance] = np.inf
        return cost

    def costs_at_any_distance(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        who, where = np.broadcast_arrays(clients, sites)
        links = self.territory.links
        if links is None or "Cost" not in links.values:
            return self._by_distance(np.asarray(clients), np.asarray(sites))
        cost = links.pairs("Cost", who, where)
        if (blank := np.isnan(cost)).any():
            cost[blank] = self._by_distance(who[blank], where[blank])
        return cost

    def _by_distance(self, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
        distance = self.territory.distances.pairs(clients, sites)
        demand = self.territory.demand[clients]
        return np.multiply(demand, distance, out=distance, where=~np.isinf(distance))


def build(case: Case, findings: Findings) -> Instance:
    links = case.tables["Links"]
    has_costs = bool(links["Cost"].notna().any())
    limited = case.settings[MAX_DISTANCE.name] is not None
    territory = build_territory(case, findings, need_distances=limited or not has_costs)
    limit = read_limit(case, MAX_DISTANCE.name, territory.unit, findings)
    instance = Instance(
        territory,
        case.settings["Sourcing"] == SPLIT,
        open_count(case, territory.rules, findings),
        max_distance=np.inf if limit is None else limit,
    )
    if has_costs and territory.links is not None and links["Cost"].isna().any():
        unknown = np.isnan(instance.costs(territory.links.client, territory.links.site))
        text = "Cost is blank. Enter it, or remove the row if the pair cannot be used."
        findings.each(unknown[np.argsort(territory.links.row)], lambda _: text, "Links", "Cost")
    findings.raise_errors()
    _check_total_capacity(instance, findings)
    _check_each_client(instance, findings)
    _check_max_distance(instance, findings)
    _account_for_costs(instance, findings)
    return instance


def _check_max_distance(instance: Instance, findings: Findings) -> None:
    """Only a warning, since it takes solving to find the least limit that would work."""
    territory, limit = instance.territory, instance.max_distance
    if limit == np.inf:
        return
    distance = territory.distances.nearest(territory.rules.allowed)[1]
    if len(beyond := np.flatnonzero(distance > limit)):
        names = (f'"{name}"' for name in territory.clients[beyond[np.argsort(-distance[beyond])]])
        findings.warning(
            f"There is no site within Max distance ({amount_text(limit, territory.unit)}) of "
            f"{listed(names)}, so there is no plan. Solve to see the least limit that would work.",
            SETTINGS,
            column=MAX_DISTANCE.name,
        )


def _account_for_costs(instance: Instance, findings: Findings) -> None:
    territory, links = instance.territory, instance.territory.links
    by_distance = f"its demand × the {territory.distances.word}"
    by_distance += f" in {territory.unit}" * bool(territory.unit)
    if links is None or "Cost" not in links.values:
        findings.used(
            f"Serving a client costs {by_distance}, in the unit of Fixed cost.", "Clients"
        )
    elif (blank := np.isnan(links.values["Cost"])).any() and not findings.failed:
        text = f"Cost is blank in {counted(int(blank.sum()), 'row')}, starting here. Serving such a"
        row = int(links.row[blank].min())
        findings.assumed(f"{text} client costs {by_distance}.", "Links", row, "Cost")
    if instance.count is None and not territory.fixed_cost[territory.rules.allowed].any():
        findings.assumed(
            "No site has a Fixed cost and their number is free, so every site that helps opens.",
            territory.site_table,
            quiet=True,
        )


def amounts(needed: float, available: float) -> tuple[str, str, str]:
    """The two numbers and their difference, with enough digits to tell them apart."""
    texts = number_text(needed), number_text(available)
    if texts[0] == texts[1]:
        texts = f"{needed:,.12g}", f"{available:,.12g}"
    return *texts, number_text(needed - available)


def _check_total_capacity(instance: Instance, findings: Findings) -> None:
    territory, rules = instance.territory, instance.territory.rules
    demand, capacity = territory.demand.sum(), territory.capacity

    def falls_short(sites: np.ndarray) -> str:
        if demand <= capacity[sites].sum() * (1 + _ROUNDING):
            return ""
        needed, available, missing = amounts(demand, capacity[sites].sum())
        return (
            f"Total demand is {needed}, but {{}} can hold only {available}: {missing} too little."
        )

    if text := falls_short(rules.allowed):
        which = "the sites that are not closed" if rules.closed.any() else "all sites together"
        cure = "Raise a Capacity, add a site, or lower the demand."
        findings.error(f"{text.format(which)} {cure}", territory.site_table, column="Capacity")
    elif instance.count is not None or rules.regional:
        if text := falls_short(rules.largest(capacity, rules.most_open)):
            which = "the largest sites that the regions allow"
            cure = "Raise a Max open or a Capacity."
            findings.error(f"{text.format(which)} {cure}", "Regions", column="Max open")
        elif instance.count and (text := falls_short(rules.largest(capacity, instance.count))):
            which = f"{counted(instance.count, 'site')}, chosen for size alone,"
            cure = "Raise Open or a Capacity, or leave Open blank."
            findings.error(f"{text.format(which)} {cure}", SETTINGS, column="Open")


def _check_each_client(instance: Instance, findings: Findings) -> None:
    territory, rules, links = instance.territory, instance.territory.rules, instance.territory.links
    capacity = np.where(rules.closed | (rules.most[rules.region] == 0), 0, territory.capacity)
    combine = np.add if instance.split else np.maximum
    if links is None and instance.split:
        return  # the total has been checked
    room = np.full(len(territory.clients), capacity.max() if links is None else 0.0)
    if links is not None:
        combine.at(room, links.client, capacity[links.site])

    def describe(row: int) -> str:
        needed, available, _ = amounts(territory.demand[row], room[row])
        start = f'Client "{territory.clients[row]}" has a demand of {needed}, but'
        if instance.split:
            return (
                f"{start} the sites that it may use hold only {available} together. Raise a "
                "Capacity, or add a link."
            )
        return (
            f"{start} the largest site that it may use holds only {available}. Raise a Capacity, "
            "or set Sourcing to split so that several sites can share it."
        )

    findings.each(territory.demand > room * (1 + _ROUNDING), describe, "Clients", "Demand")
