"""A plan's totals for each activity and each constraint, as tables for reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..core.evaluation import Evaluation
from ..core.messages import InputError
from ..core.result import Result
from ..core.text import counted, listed, number_text, slug
from .evaluate import CampaignEvaluation, Usage, cases_of
from .instance import Instance
from .plan import Picks
from .repeats import repeats_of
from .rules import Constraint, day_value
from .wording import constraint_sentence, price_sentence

_NEARLY_BEST = 0.01  # only a plan this close to the bound shows that a miss could not be helped


def totals_of(evaluation: Evaluation | None) -> CampaignEvaluation:
    assert isinstance(evaluation, CampaignEvaluation)
    return evaluation


def find_constraint(instance: Instance, name: Constraint | str | int) -> Constraint:
    """By its name, or by its number from 1."""
    if isinstance(name, Constraint):
        return name
    for rule in instance.constraints:
        if slug(name) == slug(rule.label):
            return rule
    if str(name).isdecimal() and 1 <= int(name) <= len(instance.constraints):
        return instance.constraints[int(name) - 1]
    known = listed((f'"{rule.label}"' for rule in instance.constraints), "or", most=20)
    raise InputError(f'There is no constraint "{name}". Give its number from 1, or one of {known}.')


def activity_results(result: Result) -> pd.DataFrame:
    instance: Instance = result.instance
    totals = totals_of(result.evaluation)
    last_days = instance.slots.day[instance.first_slot[1:] - 1]
    columns = {
        "Activity": instance.activities,
        "Campaign": instance.campaign,
        "Day": [day_value(day, instance.dated) for day in instance.calendar.day],
        "Last day": [day_value(day, instance.dated) for day in last_days],
        "Channel": instance.calendar.channels.cells,
        "Target products": instance.calendar.products.cells,
        "Eligible": instance.audience,
        "Contacts": totals.contacts,
        "Contact cost": totals.contacts * instance.cost,
        "Expected sales": totals.sales,
        "Expected profit": totals.profit,
    }
    idle = ["Campaign"] * (not any(instance.campaign)) + ["Last day"] * (not instance.picks_days)
    return pd.DataFrame(columns).drop(columns=idle)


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
            short = counted(usage.customers, f"{rule.each} group" if rule.pools else "customer")
            return f"Missed for {short} ({number_text(usage.penalty)} in penalties)"
        if not rule.type.is_minimum and usage.used > rule.bound:
            return "Met: those whose past contacts are already over it get no more"
        return f"Met for every {rule.each if rule.pools else 'customer'}"
    if usage.missed and rule.is_repeated:
        return (
            f"Missed in {usage.cases_missed:,} of {counted(usage.cases, 'case')} "
            f"({number_text(usage.penalty)} in penalties), most of all in {usage.worst}"
        )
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
    if not usage.missed or not rule.type.is_minimum or rule.counts_history:
        return None
    amounts = instance.possible_sales if rule.type.counts_sales else instance.audience
    counts = np.logical_or.reduceat(rule.covers(instance.slots), instance.first_slot[:-1])
    return float(amounts[counts].sum())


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
    if any(rule.is_repeated for rule in rules):
        columns["Worst case"] = [u.worst if u.constraint.is_repeated else "" for u in usages]
    return pd.DataFrame(columns)


def worst_cases(
    result: Result, constraint: Constraint | str | int, most: int = 100
) -> pd.DataFrame:
    """The cases of a repeated limit that miss it most, and then those with the least left."""
    rule = find_constraint(result.instance, constraint)
    repeats, sign = repeats_of(result.instance, rule), -1 if rule.type.is_minimum else 1
    rows = []
    for part, cases in enumerate(cases_of(Picks(result.instance, result.plan), rule)):
        for at in np.lexsort((-sign * cases.used, -cases.missed))[:most]:
            used, missed = float(cases.used[at]), float(cases.missed[at])
            left = max(0.0, sign * (rule.bound - used))
            rows.append((repeats.name(part, cases.groups[at]), rule.bound, used, left, missed))
    rows.sort(key=lambda row: (-row[4], -sign * row[2]))
    return pd.DataFrame(rows[:most], columns=["Case", "Limit", "Used", "Left", "Missed"])
