"""The report of a coverage plan."""

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Report
from ...core.result import Result
from ...core.text import counted, number_text
from ..report import plan_sheet, territory_sheets
from .allocation import allocation_of


def report(result: Result, control: Control) -> Report:
    instance, allocation = result.instance, allocation_of(result.instance, result.plan)
    territory = instance.territory
    sheets = territory_sheets(
        territory, result.tables, instance.radius, baseline=not instance.capacitated
    )
    left_out = np.flatnonzero(allocation.site_of < 0)
    if not len(left_out):
        return Report(sheets, ("Every client is within the radius of an open site.",))
    left_out = left_out[np.argsort(-territory.demand[left_out], kind="stable")]
    site, distance = (found[left_out] for found in territory.distances.nearest(allocation.opened))
    table = pd.DataFrame(
        {
            "Client": territory.clients[left_out],
            "Demand": territory.demand[left_out],
            "Nearest open site": np.append(territory.sites, "")[site],
            territory.distances.column: np.where(site >= 0, distance, np.nan),
        }
    )
    remarks = [
        f"The plan leaves out {counted(len(table), 'client')} with a demand of "
        f"{number_text(table['Demand'].sum())}. The largest is {table['Client'][0]}."
    ]
    if instance.capacitated:
        no_room = distance <= instance.radius
        table["Why"] = np.where(no_room, "no room", "too far")
        remarks.append(
            f"A demand of {number_text(table['Demand'][no_room].sum())} is within the radius of an "
            "open site, but finds no room."
        )
    text = "The clients that no open site covers, largest first."
    return Report((*sheets, plan_sheet(territory, "Not covered", table, text)), tuple(remarks))
