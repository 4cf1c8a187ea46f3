"""The campaign plan's Excel report."""

import numpy as np
import pandas as pd

from ..core.control import Control
from ..core.report import Chart, Report, Sheet
from ..core.result import Result
from . import results
from .tables import ASSIGNMENTS

# Each point of a curve is a solve, which is quick enough for every export only up to this size.
_WHAT_IF_OFFERS = 300_000
_WHAT_IF_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2)
_MOST_BARS = 15


def report(result: Result, control: Control) -> Report:
    from . import analysis  # needs the kernels, which a plain start does not load

    prices = analysis.prices(result, control)
    control.step("Comparing with taking the best offers first")
    remarks = [analysis.gain_over_greedy(result)]
    activities = results.activity_results(result)
    usages = results.most_pressing_first(result)
    constraints = results.constraint_results(result, prices)
    for usage, (_, row) in zip(usages, constraints.iterrows(), strict=True):
        if (usage.missed or row["Price"] > 0) and len(remarks) <= 8:
            remarks.append(f"{row['Constraint']}. {row['What it means']}.")

    sheets = [
        Sheet(ASSIGNMENTS.name, result.tables[ASSIGNMENTS.name], "Every contact to make."),
        Sheet("Activity results", activities, "Contacts, cost, sales and profit of each activity."),
        _overview(activities),
        Sheet(
            "Constraint results",
            constraints,
            "Each limit or target, how much is used, and what it costs.",
            {"Price": "#,##0.00"},
            alert="Missed",
        ),
        Sheet(
            "Why not",
            analysis.reason_totals(result, control),
            "Each activity's offers, by the first reason that kept them out.",
        ),
    ]
    rules = result.instance.business_constraints
    dearest = max(rules, key=lambda rule: prices[rule.row] * rule.bound, default=None)
    if dearest and prices[dearest.row] * dearest.bound > 0:
        if len(result.instance.activity) <= _WHAT_IF_OFFERS:
            bounds = np.multiply(dearest.bound, _WHAT_IF_FACTORS).round(6)
            curve = analysis.what_if(result, dearest, bounds, control)
            sheets.append(what_if_sheet(dearest.label, curve))
        else:
            remarks.append("For a What if sheet at this size, draw a curve first and then export.")
    return Report(tuple(sheets), tuple(remarks))


def what_if_sheet(label: str, curve: pd.DataFrame) -> Sheet:
    chart = Chart(f"Profit against the bound of {label}", "scatter", "Bound", ("Profit",))
    description = f"The best profit after penalties with other bounds for {label}."
    return Sheet("What if", curve, description, {"Change": "+#,##0;-#,##0;0"}, (chart,))


def _overview(activities: pd.DataFrame) -> Sheet:
    by = "Campaign" if "Campaign" in activities else "Channel"
    amounts = ["Contacts", "Contact cost", "Expected sales", "Expected profit"]
    totals = activities.replace({by: {"": "(none)"}}).groupby(by, as_index=False)[amounts].sum()
    totals = totals.sort_values("Expected profit", ascending=False)
    title, few = f"Expected profit by {by.lower()}", len(totals) <= _MOST_BARS
    chart = Chart(title, "bar" if few else "column", by, ("Expected profit",), on_summary=True)
    return Sheet(
        f"{by} results", totals, f"The same totals for each {by.lower()}.", charts=(chart,)
    )
