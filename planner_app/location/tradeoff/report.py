"""The report of a front."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ...core.case import Tables
from ...core.control import Control
from ...core.report import Chart, Report, Sheet
from ...core.result import Result
from ...core.text import listed, number_text
from ..capacitated.report import plan_sheets
from ..report import plan_sheet
from ..territory import Territory
from .analysis.changes import changes

Notes = TypeVar("Notes")


def report(result: Result, control: Control) -> Report:
    instance, tables, plans = result.instance, result.tables, list(result.plan.values())
    (first, second), sites = instance.names, instance.territory.sites
    front = tables["Front"].copy()
    if len(plans) == 1:
        sheets = plan_sheets(instance.territory, tables)
        return Report((*sheets, Sheet("Front", front, "The plan's two objectives.")))
    steps = [changes(old, new) for old, new in itertools.pairwise(plans)]
    front["Opens"] = ["", *("; ".join(sites[step.opened]) for step in steps)]
    front["Closes"] = ["", *("; ".join(sites[step.closed]) for step in steps)]
    front["Clients moved"] = [0, *(len(step.moved) for step in steps)]
    chart = Chart(f"{first} against {second.lower()}", "scatter", second, (first,), True)
    about = (
        "No plan here is beaten on both counts. The last columns compare each with the one above."
    )
    territory = instance.territory
    sheets = (
        Sheet("Front", front, about, charts=(chart,)),
        plan_sheet(territory, "Open", tables["Open"], "The open sites of every point."),
        plan_sheet(
            territory, "Assignments", tables["Assignments"], "Who is served from where, by point."
        ),
    )
    start, end = front.iloc[0], front.iloc[-1]
    remarks = [
        f"Along the front, {second.lower()} goes from {number_text(start[second])} to "
        f"{number_text(end[second])}, and {first.lower()} from {number_text(start[first])} to "
        f"{number_text(end[first])}."
    ]
    uses = tables["Open"]["Site"].value_counts(sort=False)
    if len(always := uses.index[uses == len(plans)]):
        remarks.append(f"Open in every plan: {listed(always)}.")
    return Report(sheets, tuple(remarks))


def write_first_point(
    write: Callable[[Territory, Tables, Path], Notes], result: Result, path: Path
) -> Notes:
    first = next(iter(result.plan))
    tables = {name: table[table["Point"] == first] for name, table in result.tables.items()}
    return write(result.instance.territory, tables, path)
