"""A capacitated plan, to and from its tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import Service, plan_tables, read_open, read_service, with_columns
from ..territory import Territory
from .instance import Instance


@dataclass(frozen=True, eq=False)
class Plan:
    """The open sites, and an entry for each pair of client and site in use."""

    opened: np.ndarray
    client: np.ndarray
    site: np.ndarray
    share: np.ndarray

    @classmethod
    def single(cls, opened: np.ndarray, site_of: np.ndarray) -> "Plan":
        return cls(opened, np.arange(len(site_of)), site_of, np.ones(len(site_of)))

    def service(self, territory: Territory) -> Service:
        distance = territory.distances.pairs(self.client, self.site)
        return Service(self.client, self.site, self.share, distance)

    def loads(self, territory: Territory) -> np.ndarray:
        served = territory.demand[self.client] * self.share
        return np.bincount(self.site, served, len(territory.sites)).astype(float)

    def part(self, entries: np.ndarray) -> "Plan":
        """The plan with only these entries, in this order."""
        return Plan(self.opened, self.client[entries], self.site[entries], self.share[entries])


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    service = read_service(instance.territory, tables["Assignments"], findings)
    opened = read_open(instance.territory, tables["Open"], findings)
    client, site = service.client.astype(np.int64), service.site.astype(np.int64)
    return Plan(np.sort(opened), client, site, service.share).part(service.share > 0)


def write_plan(instance: Instance, plan: Plan) -> Tables:
    territory, plan = instance.territory, plan.part(np.lexsort((plan.site, plan.client)))
    shared = instance.split or bool((plan.share != 1).any())
    tables = plan_tables(territory, plan.opened, plan.service(territory), shares=shared)
    cost = instance.costs_at_any_distance(plan.client, plan.site) * plan.share
    cost[np.isinf(cost)] = np.nan
    tables["Assignments"]["Service cost"] = cost
    opened, capacity = tables["Open"], territory.capacity[plan.opened]
    added = {}
    if np.isfinite(capacity).any():
        added["Capacity"] = np.where(np.isfinite(capacity), capacity, np.nan)
        added["Utilisation"] = opened["Load"] / pd.Series(added["Capacity"]).replace(0, np.nan)
    added["Opening cost"] = territory.fixed_cost[plan.opened]
    by_site = np.bincount(plan.site, np.nan_to_num(cost), len(territory.sites))
    added["Service cost"] = by_site[plan.opened]
    return tables | {"Open": with_columns(opened, "Load", added)}
