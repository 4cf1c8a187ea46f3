"""The report of a coverage plan."""

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Report, Sheet
from ...core.result import Result
from ...core.text import counted, number_text
from ..report import territory_sheets


def report(result: Result, control: Control) -> Report:
    territory = result.instance.territory
    sheets = territory_sheets(territory, result.tables)
    site, distance = territory.distances.nearest(result.plan)
    left_out = np.flatnonzero(distance > result.instance.radius)
    if not len(left_out):
        return Report(sheets, ("Every client is within the radius of an open site.",))
    left_out = left_out[np.argsort(-territory.demand[left_out], kind="stable")]
    table = pd.DataFrame(
        {
            "Client": territory.clients[left_out],
            "Demand": territory.demand[left_out],
            "Nearest open site": np.append(territory.sites, "")[site[left_out]],
            "Distance": np.where(site >= 0, distance, np.nan)[left_out],
        }
    )
    remark = (
        f"The plan leaves out {counted(len(table), 'client')} with a demand of "
        f"{number_text(table['Demand'].sum())}. The largest is {table['Client'][0]}."
    )
    text = "The clients with no open site within the radius, largest first."
    return Report((*sheets, Sheet("Not covered", table, text)), (remark,))
