"""A capacitated case as arrays, and the faults that rule out every plan."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.case import Case
from ...core.messages import Findings
from ...core.schema import SETTINGS
from ...core.text import counted, number_text
from ..territory import Territory, build_territory
from .tables import SPLIT

_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    split: bool
    count: int | None

    def costs(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """What it costs to serve all of each client's demand from its site; infinite for a pair
        that cannot be used. The two broadcast together."""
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
    priced = bool(links["Cost"].notna().any())
    territory = build_territory(case, findings, need_distances=not priced)
    instance = Instance(territory, case.settings["Sourcing"] == SPLIT, case.settings["Open"])
    if priced and territory.links is not None and links["Cost"].isna().any():
        unknown = np.isnan(instance.costs(territory.links.client, territory.links.site))
        text = "Cost is blank. Enter it, or remove the row if the pair cannot be used."
        findings.each(unknown[np.argsort(territory.links.row)], lambda _: text, "Links", "Cost")
    if instance.count is not None:
        territory.rules.check_count(instance.count, findings)
    findings.raise_errors()
    _check_total_capacity(instance, findings)
    _check_each_client(instance, findings)
    return instance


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
