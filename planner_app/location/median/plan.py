"""A median plan to and from its tables."""

import numpy as np

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import nearest_service, plan_tables, read_open
from .instance import Instance


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> np.ndarray:
    return read_open(instance.territory, tables["Open"], findings)


def write_plan(instance: Instance, opened: np.ndarray) -> Tables:
    territory = instance.territory
    return plan_tables(territory, np.sort(opened), nearest_service(territory, opened))
