"""The campaign plan's Excel report."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from ..core.control import Control
from ..core.report import Chart, Report, Sheet
from ..core.result import Result
from . import results
from .breakdowns import breakdowns, daily_load, results_by
from .tables import ASSIGNMENTS

# Each point of a curve is a solve, which is quick enough for every export only up to this size.
_WHAT_IF_OFFERS = 300_000
_WHAT_IF_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2)
_MOST_BARS = 15
_MOST_VALUES = 30  # of a customer column whose results are shown unasked
_MOST_CASES = 200


def report(result: Result, control: Control) -> Report:
    from . import analysis  # needs the kernels, which a plain start does not load

    prices = analysis.prices(result, control)
    control.step("Comparing with taking the best offers first")
    with ThreadPoolExecutor(1) as beside:
        gain = beside.submit(analysis.gain_over_greedy, result)
        reasons, funnel = analysis.totals_and_funnel(result, control)
        breakdown = _breakdown(result)
        remarks = [gain.result()]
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
        breakdown,
        Sheet("Funnel", funnel, "From the eligible offers to the contacts made, rule by rule."),
        Sheet(
            "Constraint results",
            constraints,
            "Each limit or target, how much is used, and what it costs.",
            {"Price": "#,##0.00"},
            alert="Missed",
        ),
        *_repeated_limits(result),
        Sheet("Why not", reasons, "Each activity's offers, by the reason that kept them out."),
    ]
    rules = result.instance.business_constraints
    dearest = max(rules, key=lambda rule: prices[rule.row] * rule.bound, default=None)
    if dearest and prices[dearest.row] * dearest.bound > 0:
        if result.instance.audience @ np.diff(result.instance.first_slot) <= _WHAT_IF_OFFERS:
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


def results_sheet(frame: pd.DataFrame) -> Sheet:
    """For what `results_by` gives."""
    description = (
        "Customers reached, contacts, cost, sales, profit, and profit for each unit spent."
    )
    formats = {"Contacts per customer": "0.00", "Return": "#,##0.00"}
    return Sheet("Results", frame, description, formats)


def _breakdown(result: Result) -> Sheet:
    instance = result.instance
    repeated = [rule.each_column for rule in instance.business_constraints if rule.each_column]
    few = breakdowns(instance, _MOST_VALUES)
    wanted = ["Channel", *["Campaign"] * any(instance.campaign), "Week"]
    wanted += [name for name in instance.people.columns if name in few or name in repeated]
    frames = {by: results_by(result, by).rename(columns={by: "Value"}) for by in wanted}
    stacked = pd.concat(frames, names=["By"]).reset_index(level="By").reset_index(drop=True)
    return results_sheet(stacked)


def _repeated_limits(result: Result) -> Iterator[Sheet]:
    instance = result.instance
    load = daily_load(instance, result.plan)
    if instance.picks_days or load["Capacity"].count():
        yield Sheet(
            "Daily load", load, "Each channel's contacts on each day, against its capacity."
        )
    if rules := [rule for rule in instance.business_constraints if rule.is_repeated]:
        frames = [results.worst_cases(result, rule, _MOST_CASES) for rule in rules]
        cases = pd.concat(frames, keys=[rule.label for rule in rules], names=["Constraint"])
        description = f"Each repeated limit case by case, the worst {_MOST_CASES} at most."
        cases = cases.reset_index(level="Constraint").reset_index(drop=True)
        yield Sheet("Repeated limits", cases, description, alert="Missed")
