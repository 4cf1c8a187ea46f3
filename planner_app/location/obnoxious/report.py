"""The report of an obnoxious plan: the shared sheets, and who lives nearest."""

import numpy as np

from ...core.control import Control
from ...core.report import Report, Sheet
from ...core.result import Result
from ...core.text import amount_text
from ..plans import with_columns
from ..report import territory_sheets

_NEIGHBOURS_LISTED = 50


def report(result: Result, control: Control) -> Report:
    territory, tables = result.instance.territory, result.tables
    measure = territory.distances.column
    affected = tables["Assignments"].query("Demand > 0").sort_values(measure, kind="stable")
    if affected.empty:
        return Report(territory_sheets(territory, tables))
    shortest = tables["Open"]["Site"].map(affected.groupby("Site")[measure].min())
    opened = with_columns(tables["Open"], "Load", {f"Shortest {measure.lower()}": shortest})
    share = affected["Demand"].cumsum() / affected["Demand"].sum()
    neighbours = Sheet(
        "Nearest clients",
        affected.assign(**{"Share this near": share}).head(_NEIGHBOURS_LISTED),
        "The clients closest to an open site.",
        {"Share this near": "0.0%"},
    )
    first, tenth = affected.iloc[0], affected[measure].iloc[np.argmax(share >= 0.1)]
    remarks = (
        f"The nearest client is {first['Client']}, "
        f"{amount_text(first[measure], territory.unit)} from {first['Site']}.",
        f"90 % of the demand is at least {amount_text(tenth, territory.unit)} from any site.",
    )
    return Report((*territory_sheets(territory, tables | {"Open": opened}), neighbours), remarks)
