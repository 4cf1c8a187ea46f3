"""A coverage plan to and from its tables."""

import numpy as np

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import nearest_service, plan_tables, read_open, with_columns
from .instance import Instance


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> np.ndarray:
    return read_open(instance.territory, tables["Open"], findings)


def write_plan(instance: Instance, opened: np.ndarray) -> Tables:
    """Every client is listed with its nearest open site, and whether that covers it."""
    territory, opened = instance.territory, np.sort(opened)
    service = nearest_service(territory, opened)
    tables = plan_tables(territory, opened, service)
    covered = service.distance <= instance.radius
    demand = territory.demand[service.client] * covered
    by_site = np.bincount(service.site, demand, len(territory.sites))[opened]
    tables["Open"] = with_columns(tables["Open"], "Load", {"Demand covered": by_site})
    tables["Assignments"]["Covered"] = np.where(covered, "yes", "no")
    return tables
