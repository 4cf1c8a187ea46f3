"""A balanced plan, to and from its tables."""

from dataclasses import dataclass

import numpy as np

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import plan_tables, read_open, read_service, single_service, with_columns
from .instance import Instance
from .placing import place_clients


@dataclass(frozen=True, eq=False)
class Plan:
    opened: np.ndarray
    site_of: np.ndarray  # by client; -1 for none
    divided: tuple[int, ...] = ()  # clients that a plan's tables list twice, or in part


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    """Without any Assignments, the clients are placed one by one."""
    territory = instance.territory
    opened = read_open(territory, tables["Open"], findings)
    site_of = np.full(len(territory.clients), -1)
    if not len(tables["Assignments"]):
        return Plan(opened, place_clients(instance, opened, site_of))
    service = read_service(territory, tables["Assignments"], findings)
    client, share = service.client[service.share > 0], service.share[service.share > 0]
    site_of[client] = service.site[service.share > 0]
    divided = np.union1d(client[abs(share - 1) > 1e-6], np.flatnonzero(np.bincount(client) > 1))
    return Plan(opened, site_of, tuple(divided.tolist()))


def write_plan(instance: Instance, plan: Plan) -> Tables:
    territory, opened = instance.territory, np.sort(plan.opened)
    service = single_service(territory, plan.site_of)
    tables = plan_tables(territory, opened, service)
    preference = instance.preference(service.client, service.site)
    brought = territory.demand[service.client] * preference
    tables["Assignments"] = tables["Assignments"].assign(Preference=preference, Load=brought)
    # The shared table counts whole demands, of which only a part turns up here.
    sites = tables["Open"].rename(columns={"Load": "Demand"})
    load = np.bincount(service.site, np.nan_to_num(brought), len(territory.sites))[opened]
    capacity = territory.capacity[opened]
    added = {"Load": load, "Capacity": capacity, "Utilisation": load / capacity}
    return tables | {"Open": with_columns(sites, "Demand", added)}
