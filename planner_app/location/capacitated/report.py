"""The report of a capacitated plan."""

from dataclasses import replace

import numpy as np

from ...core.case import Tables
from ...core.control import Control
from ...core.report import Chart, Picture, Report, Sheet
from ...core.result import Result
from ...core.text import counted, listed
from ..report import territory_sheets
from ..territory import Territory

_FULL = 0.99


def plan_sheets(territory: Territory, tables: Tables) -> tuple[Sheet | Picture, ...]:
    """The shared sheets, with each site's load set against its capacity, and its costs."""
    sheets = []
    for sheet in territory_sheets(territory, tables):
        if isinstance(sheet, Sheet) and sheet.name == "Open" and sheet.charts:
            load = Chart("Load against capacity", "bar", "Site", ("Load", "Capacity"), True)
            cost = Chart("Cost of each open site", "bar", "Site", ("Opening cost", "Service cost"))
            first = load if "Capacity" in sheet.frame else sheet.charts[0]
            sheet = replace(sheet, charts=(first, cost))
        sheets.append(sheet)
    return tuple(sheets)


def report(result: Result, control: Control) -> Report:
    opened, remarks = result.tables["Open"], []
    if "Utilisation" in opened and len(full := opened["Site"][opened["Utilisation"] >= _FULL]):
        remarks.append(f"At least {100 * _FULL:g} % full, with no room to grow: {listed(full)}.")
    if shared := int((np.bincount(result.plan.client) > 1).sum()):
        remarks.append(f"Served by more than one site: {counted(shared, 'client')}.")
    return Report(plan_sheets(result.instance.territory, result.tables), tuple(remarks))
