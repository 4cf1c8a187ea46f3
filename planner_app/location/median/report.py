"""The report of a median plan."""

import numpy as np

from ...core.control import Control
from ...core.report import Report
from ...core.result import Result
from ...core.text import number_text
from ..plans import with_columns
from ..report import territory_sheets


def report(result: Result, control: Control) -> Report:
    territory, opened = result.instance.territory, result.tables["Open"]
    remarks = []
    if len(result.plan) > 1:
        site, distance = territory.distances.nearest_lists(2, result.plan)
        served = (site[:, 0] >= 0) & (territory.demand > 0)
        detour = territory.demand[served] * np.diff(distance[served]).ravel()
        loss = np.bincount(site[served, 0], detour, len(territory.sites))[np.sort(result.plan)]
        # Blank where a client would have nowhere to go.
        added = {"Added if closed": np.where(np.isfinite(loss), loss, np.nan)}
        opened = with_columns(opened, "Longest distance", added)
        if np.isfinite(loss.min()):
            remarks.append(
                f"{opened['Site'][loss.argmin()]} would be missed least: closing it adds "
                f"{number_text(loss.min())} to demand × distance."
            )
    return Report(territory_sheets(territory, result.tables | {"Open": opened}), tuple(remarks))
