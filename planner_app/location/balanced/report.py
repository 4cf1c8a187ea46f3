"""The report of a balanced plan."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...core.control import Control
from ...core.report import Chart, Picture, Report, Sheet
from ...core.result import Result
from ...core.text import counted, number_text
from ..report import territory_sheets
from .analysis.outlook import all_kept, by_count
from .analysis.usage import ACCESS, AVERAGE, SPREAD, usage, utilisation_bands
from .evaluate import evaluate
from .instance import Instance
from .plan import Plan

_PERCENT = "0.0%"
_TOKEN_PREFERENCE = 0.01


def report(result: Result, control: Control) -> Report:
    instance, plan = result.instance, result.plan
    control.step("Comparing with keeping every site")
    before = all_kept(instance, control)
    plans = {"Before": before, "After": plan} if before else {"After": plan}
    sheets = (
        *map(_with_utilisation, territory_sheets(instance.territory, result.tables)),
        _before_and_after(instance, plans),
        _bands(instance, plans),
        _sites_kept(instance, plan, control),
    )
    return Report(sheets, tuple(_remarks(result, before)))


def _with_utilisation(sheet: Sheet | Picture) -> Sheet | Picture:
    if isinstance(sheet, Picture):
        return sheet
    charts = tuple(replace(chart, on_summary=False) for chart in sheet.charts)
    if sheet.name == "Open" and charts:
        charts = (Chart("Utilisation of each open site", "bar", "Site", ("Utilisation",)),)
    return replace(sheet, charts=charts)


def _before_and_after(instance: Instance, plans: dict[str, Plan]) -> Sheet:
    figures = {name: usage(instance, plan) for name, plan in plans.items()}
    frame = (
        pd.concat(figures, names=["Plan", "Area"])
        .swaplevel()
        .sort_index(level="Area", sort_remaining=False)
    )
    text = "Access and utilisation with every site open and in this plan, rural and urban apart."
    formats = dict.fromkeys(frame.columns[1:], _PERCENT)
    return Sheet("Before and after", frame.reset_index(), text, formats)


def _bands(instance: Instance, plans: dict[str, Plan]) -> Sheet:
    tables = {name: utilisation_bands(instance, plan) for name, plan in plans.items()}
    columns = {
        name if group == "All" else f"{group} {name.lower()}": table[group]
        for group in tables["After"]
        for name, table in tables.items()
    }
    frame = pd.DataFrame(columns).rename_axis("Utilisation").reset_index()
    chart = Chart("Sites by utilisation", "column", "Utilisation", tuple(plans), on_summary=True)
    return Sheet("Utilisation", frame, "How many open sites are used how much.", charts=(chart,))


def _sites_kept(instance: Instance, plan: Plan, control: Control) -> Sheet:
    plans = dict(by_count(instance, control)) | {len(plan.opened): plan}
    rows = []
    for count, other in sorted(plans.items()):
        row = {"Sites kept": count, "Imbalance": evaluate(instance, other).objective}
        for name, values in usage(instance, other)[[ACCESS, AVERAGE, SPREAD]].items():
            for group, value in values.items():
                row[name if group == "All" else f"{name}, {group.lower()}"] = value
        rows.append(row)
    frame = pd.DataFrame(rows)

    def lines(name: str) -> Chart:
        series = tuple(column for column in frame if column.startswith(name))
        return Chart(f"{name} by sites kept", "scatter", "Sites kept", series, name == ACCESS)

    text = "This plan beside other numbers of sites, each from a short search."
    formats = dict.fromkeys(frame.columns[2:], _PERCENT) | {"Imbalance": "#,##0.0"}
    return Sheet("Sites kept", frame, text, formats, (lines(ACCESS), lines(SPREAD)))


def _remarks(result: Result, before: Plan | None) -> Iterator[str]:
    instance, assignments = result.instance, result.tables["Assignments"]
    if before is not None:
        old, new = (100 * usage(instance, plan).loc["All"] for plan in (before, result.plan))
        yield (
            f"Keeping {len(result.plan.opened):,} of {counted(len(before.opened), 'site')} takes "
            f"access from {old[ACCESS]:.1f} % of people to {new[ACCESS]:.1f} %, and average "
            f"utilisation from {old[AVERAGE]:.1f} % to {new[AVERAGE]:.1f} %."
        )
    token = assignments[
        (assignments["Preference"] < _TOKEN_PREFERENCE) & (assignments["Demand"] > 0)
    ]
    if len(token):
        yield (
            f"For {counted(len(token), 'client')}, with a demand of "
            f"{number_text(token['Demand'].sum())}, the site is one that fewer than 1 in 100 "
            "would use. They need a nearer site, or more capacity at one."
        )
