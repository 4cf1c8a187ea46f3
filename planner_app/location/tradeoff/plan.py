"""A front, to and from its tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.messages import Findings
from ..capacitated import plan as capacitated
from ..capacitated.evaluate import cost_parts
from ..capacitated.plan import Plan
from ..plans import read_open, read_service
from .evaluate import longest_time
from .instance import Instance
from .tables import OPEN

Front = Mapping[int, Plan]  # by point number


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Front:
    territory, open_rows, rows = instance.territory, tables["Open"], tables["Assignments"]
    service, opened = (
        read_service(territory, rows, findings),
        read_open(territory, open_rows, findings),
    )
    open_point = OPEN.filled(open_rows, "Point").to_numpy(int)
    point = OPEN.filled(rows, "Point").to_numpy(int)[rows["Site"].notna().to_numpy()]
    findings.each(
        pd.DataFrame({"Point": open_point, "Site": opened}).duplicated(),
        lambda row: f"This site is already open in point {open_point[row]}. Remove the row.",
        "Open",
        "Site",
    )
    client, site = service.client.astype(np.int64), service.site.astype(np.int64)
    return {
        number: Plan(np.sort(opened[open_point == number]), client, site, service.share).part(
            (point == number) & (service.share > 0)
        )
        for number in np.union1d(open_point, point).tolist() or [1]
    }


def front_table(instance: Instance, front: Front) -> pd.DataFrame:
    """The two objectives come first, and then what else there is to know of each plan."""
    opening, service = np.array([cost_parts(instance, plan) for plan in front.values()]).T
    columns = {
        "Total cost": opening + service,
        "Opening cost": opening,
        "Service cost": service,
        "Open sites": [len(plan.opened) for plan in front.values()],
    }
    if instance.bottleneck:
        columns["Longest time"] = [longest_time(instance, plan) for plan in front.values()]
    objectives = {name: columns[name] for name in instance.names}
    return pd.DataFrame({"Point": list(front)} | objectives | columns)


def write_plan(instance: Instance, front: Front) -> Tables:
    parts = []
    for number, plan in front.items():
        tables = capacitated.write_plan(instance, plan)
        if instance.bottleneck:
            order = np.lexsort((plan.site, plan.client))
            time = instance.times(plan.client[order], plan.site[order])
            tables["Assignments"]["Time"] = np.where(np.isinf(time), np.nan, time)
        for table in tables.values():
            table.insert(0, "Point", number)
        parts.append(tables)
    joined = {
        name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]
    }
    return {"Front": front_table(instance, front), **joined}
