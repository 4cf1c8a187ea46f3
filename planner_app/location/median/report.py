"""The report of a median plan."""

import numpy as np

from ...core.control import Control
from ...core.report import Report
from ...core.result import Result
from ...core.text import number_text
from ..baseline import today_remarks
from ..plans import with_columns
from ..report import territory_sheets
from .free_sites import sites_of


def report(result: Result, control: Control) -> Report:
    territory, sites = sites_of(result.instance, result.plan)
    opened, word = result.tables["Open"], territory.distances.word
    remarks = today_remarks(territory, sites)
    if len(sites) > 1:
        site, distance = territory.distances.nearest_lists(2, sites)
        served = site[:, 0] >= 0
        first, second = distance[served].T
        stranded = np.isinf(second) | (second > result.instance.max_distance)
        detour = territory.demand[served] * np.where(stranded, 0, second - first)
        detour[stranded] = np.inf
        loss = np.bincount(site[served, 0], detour, len(territory.sites))[np.sort(sites)]
        # Blank where a client would have nowhere to go.
        added = {"Added if closed": np.where(np.isfinite(loss), loss, np.nan)}
        opened = with_columns(opened, f"Longest {word}", added)
        if np.isfinite(loss.min()):
            remarks.append(
                f"{opened['Site'][loss.argmin()]} would be missed least: closing it adds "
                f"{number_text(loss.min())} to demand × {word}."
            )
    return Report(territory_sheets(territory, result.tables | {"Open": opened}), tuple(remarks))
