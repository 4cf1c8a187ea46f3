"""A coverage plan to and from its tables."""

import numpy as np

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import (
    nearest_service,
    plan_tables,
    read_open,
    read_service,
    single_service,
    with_columns,
)
from .allocation import Allocation, Plan, allocation_of
from .instance import Instance


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    """Assignments matter only with capacities, and are worked out if there are none."""
    territory, rows = instance.territory, tables["Assignments"]
    opened = read_open(territory, tables["Open"], findings)
    if not instance.capacitated:
        return opened
    if not len(rows):
        return allocation_of(instance, opened)
    rows = rows.assign(Site=rows["Site"].where(rows["Covered"].fillna(True).astype(bool)))
    given = rows["Site"].notna()
    shared = given & (rows["Client"].where(given).duplicated() | (rows["Share"].fillna(1) != 1))
    text = "With Use capacity, one site takes a client's whole demand. Give it one row."
    findings.each(shared, lambda _: text, "Assignments", "Client")
    service, site_of = read_service(territory, rows, findings), np.full(len(territory.clients), -1)
    site_of[service.client] = service.site
    return Allocation(opened, site_of)


def write_plan(instance: Instance, plan: Plan) -> Tables:
    """Every client is listed with its nearest open site, and whether that covers it. With
    capacities only the covered are listed, each with its own site."""
    territory, allocation = instance.territory, allocation_of(instance, plan)
    opened = np.sort(allocation.opened)
    if instance.capacitated:
        service = single_service(territory, allocation.site_of)
    else:
        service = nearest_service(territory, opened)
    tables, covered = (
        plan_tables(territory, opened, service),
        allocation.site_of[service.client] >= 0,
    )
    demand = territory.demand[service.client] * covered
    added = {"Demand covered": np.bincount(service.site, demand, len(territory.sites))[opened]}
    if instance.capacitated:
        capacity = np.where(np.isinf(territory.capacity), np.nan, territory.capacity)[opened]
        used = added["Demand covered"] / np.where(capacity > 0, capacity, np.nan)
        added |= {"Capacity": capacity, "Utilisation": used}
    tables["Open"] = with_columns(tables["Open"], "Load", added)
    tables["Assignments"]["Covered"] = np.where(covered, "yes", "no")
    return tables
