"""A plan's totals for each activity and each constraint, as tables for reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..core.result import Evaluation, Result
from ..core.text import counted, number_text
from .evaluate import CampaignEvaluation, Usage
from .instance import Instance
from .rules import day_value
from .wording import constraint_sentence, price_sentence

_NEARLY_BEST = 0.01  # only a plan this close to the bound shows that a miss could not be helped


def totals_of(evaluation: Evaluation | None) -> CampaignEvaluation:
    assert isinstance(evaluation, CampaignEvaluation)
    return evaluation


def activity_results(result: Result) -> pd.DataFrame:
    instance: Instance = result.instance
    totals = totals_of(result.evaluation)
    columns = {
        "Activity": instance.activities,
        "Campaign": instance.campaign,
        "Day": [day_value(day, instance.dated) for day in instance.calendar.day],
        "Channel": instance.calendar.channels.cells,
        "Target products": instance.calendar.products.cells,
        "Eligible": instance.audience,
        "Contacts": totals.contacts,
        "Contact cost": totals.contacts * instance.cost,
        "Expected sales": totals.sales,
        "Expected profit": totals.profit,
    }
    return pd.DataFrame(columns).drop(columns=[] if any(instance.campaign) else ["Campaign"])


def most_pressing_first(result: Result) -> list[Usage]:
    """Missed targets, then the rest as they stand in the table."""
    return sorted(totals_of(result.evaluation).usages, key=lambda usage: not usage.missed)


def left_over(usage: Usage) -> float:
    """Room under a maximum, or the margin above a minimum."""
    rule = usage.constraint
    return max(0.0, usage.used - rule.bound if rule.type.is_minimum else rule.bound - usage.used)


def advice(result: Result, usage: Usage, prices: Mapping[int, float]) -> str:
    """What the constraint costs, or why it is missed."""
    rule, reach = usage.constraint, _reach_of(result.instance, usage)
    if usage.missed and rule.hard:
        return "This hard rule is broken. Solve again to meet it"
    if rule.type.per_customer:
        if usage.missed:
            short = counted(usage.customers, "customer")
            return f"Missed for {short} ({number_text(usage.penalty)} in penalties)"
        return "Met for every customer"
    if usage.missed:
        miss = f"Missed by {number_text(usage.missed)} ({number_text(usage.penalty)} in penalties)"
        if reach is not None and reach < rule.bound:
            return f"{miss}: all the offers together give only {number_text(reach)}"
        if result.gap is None or result.gap > _NEARLY_BEST:
            return f"{miss}: solving for longer may get closer"
        why = "the other rules allow no more, or " if rule.type.is_minimum else ""
        penalty = number_text(rule.penalty)
        return f"{miss}: {why}getting closer would cost over {penalty} for each one"
    return price_sentence(rule, prices[rule.row]) if rule.row in prices else ""


def _reach_of(instance: Instance, usage: Usage) -> float | None:
    """For a missed business minimum: its use if every offer were taken."""
    rule = usage.constraint
    if not usage.missed or not rule.type.is_minimum or rule.type.per_customer:
        return None
    amounts = instance.possible_sales if rule.type.counts_sales else instance.audience
    return float(amounts[rule.covers(instance.calendar)].sum())


def constraint_results(result: Result, prices: Mapping[int, float]) -> pd.DataFrame:
    instance, usages = result.instance, most_pressing_first(result)
    rules = [usage.constraint for usage in usages]
    columns = {
        "Constraint": [rule.label for rule in rules],
        "Hard": ["yes" if rule.hard else "no" for rule in rules],
        "Limit": [rule.bound for rule in rules],
        "Used": [usage.used for usage in usages],
        "Left": [left_over(usage) for usage in usages],
        "Missed": [usage.missed for usage in usages],
        "Penalty": [usage.penalty for usage in usages],
        "Price": [prices.get(rule.row, np.nan) for rule in rules],
        "What it means": [advice(result, usage, prices) for usage in usages],
        "Rule": [constraint_sentence(rule, instance.dated) for rule in rules],
    }
    return pd.DataFrame(columns)
