"""The report of a mobile plan."""

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Chart, Report
from ...core.result import Result
from ...core.text import counted, number_text
from ..report import plan_sheet, territory_sheets
from .instance import Instance

_COSTS = ("Moving cost", "Travel cost", "Total cost")


def report(result: Result, control: Control) -> Report:
    instance, moves = result.instance, result.tables["Moves"]
    territory = instance.territory
    compared = _compared(instance, result.plan)
    chart = Chart("Staying put and moving", "column", "Plan", _COSTS, on_summary=True)
    sheets = (
        plan_sheet(territory, "Moves", moves, "Where each facility goes."),
        plan_sheet(territory, "Before and after", compared, "The plan beside staying put.", chart),
        *territory_sheets(territory, result.tables, baseline=False),
    )
    moved = int((moves["From"] != moves["To"]).sum())
    staying, total = compared["Total cost"]
    remarks = []
    if not moved:
        remarks.append("Every facility stays where it is.")
    elif total < staying:
        remarks.append(
            f"Moving {moved:,} of {counted(len(moves), 'facility', 'facilities')} saves "
            f"{number_text(staying - total)}, or {100 * (1 - total / staying):.1f} % of the cost "
            "of staying put."
        )
    return Report(sheets, tuple(remarks))


def _compared(instance: Instance, plan: np.ndarray) -> pd.DataFrame:
    """A figure is blank where a client or a move has no link."""
    demand, rows = instance.territory.demand, []
    for name, moves in (("Staying put", instance.origin), ("This plan", plan)):
        trip = instance.territory.distances.nearest(np.unique(instance.places(moves)))[1]
        trip, moved = (
            np.where(np.isinf(d), np.nan, d) for d in (trip, instance.distance_moved(moves))
        )
        moving, travel = instance.move_cost @ moved, demand @ trip
        costs = dict(zip(_COSTS, (moving, travel, moving + travel), strict=True))
        word = instance.territory.distances.word
        trips = {f"Average {word}": travel / (demand.sum() or 1), f"Longest {word}": trip.max()}
        rows.append({"Plan": name, **costs, **trips})
    return pd.DataFrame(rows)
