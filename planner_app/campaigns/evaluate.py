"""What a campaign plan earns, and which rules it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.messages import Message
from ..core.result import Evaluation, Figure
from ..core.text import counted, number_text
from .instance import Instance
from .plan import Plan
from .rules import NO_RULE, Constraint
from .tables import CONFLICT_RULES, CONSTRAINTS, Type

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Usage:
    """For a contact rule, `used` is the most (or, for a minimum, fewest) contacts that a customer
    has, and `missed` is summed over the `customers` who miss it."""

    constraint: Constraint
    used: float
    missed: float
    customers: int = 0

    @property
    def penalty(self) -> float:
        return 0.0 if self.constraint.hard else self.missed * self.constraint.penalty


@dataclass(frozen=True, eq=False, kw_only=True)
class CampaignEvaluation(Evaluation):
    """With the use of each constraint, and totals for each activity."""

    usages: tuple[Usage, ...]
    contacts: np.ndarray
    sales: np.ndarray
    profit: np.ndarray


def evaluate(instance: Instance, plan: Plan) -> CampaignEvaluation:
    customer, activity = instance.customer_of(plan.offers), instance.activity[plan.offers]
    contacts, sales, profit = (
        np.bincount(activity, weights, len(instance.activities))
        for weights in (None, instance.probability[plan.offers], instance.profit[plan.offers])
    )
    usages = tuple(
        _contact_usage(instance, rule, customer, activity)
        if rule.type.per_customer
        else _business_usage(instance, rule, contacts, sales)
        for rule in instance.constraints
    )
    broken = [_breach(usage) for usage in usages if usage.constraint.hard and usage.missed]
    broken += [*_conflicts(instance, customer, activity), *plan.strays]
    penalty = sum(usage.penalty for usage in usages)
    objective = float(profit.sum() - penalty)
    figures = (
        Figure("Profit after penalties" if penalty else "Expected profit", objective, "", "higher"),
        Figure("Contacts", len(activity)),
        Figure("Expected sales", sales.sum(), better="higher"),
        Figure("Contact cost", contacts @ instance.cost),
        Figure("Targets missed", sum(usage.missed > 0 for usage in usages), better="lower"),
    )
    return CampaignEvaluation(
        objective, figures, (*broken,), usages=usages, contacts=contacts, sales=sales, profit=profit
    )


def _business_usage(
    instance: Instance, rule: Constraint, contacts: np.ndarray, sales: np.ndarray
) -> Usage:
    amounts = sales if rule.type.counts_sales else contacts
    if rule.type is Type.BUDGET:
        amounts = contacts * instance.cost
    used = float(amounts[rule.covers(instance.calendar)].sum())
    missed = rule.bound - used if rule.type.is_minimum else used - rule.bound
    return Usage(rule, used, missed if missed > TOLERANCE * max(1, rule.bound) else 0.0)


def _contact_usage(
    instance: Instance, rule: Constraint, customer: np.ndarray, activity: np.ndarray
) -> Usage:
    counts = rule.covers(instance.calendar)[activity]
    planned = np.bincount(customer[counts], minlength=len(instance.customers))
    total = planned + instance.history.counts(rule)
    if rule.type.is_minimum:
        used, missed = total.min(), np.maximum(rule.bound - total, 0)
    else:
        # History alone may be over the limit; the plan answers only for what it adds.
        used, missed = total.max(), np.clip(total - rule.bound, 0, planned)
    return Usage(rule, float(used), float(missed.sum()), int(np.count_nonzero(missed)))


def _breach(usage: Usage) -> Message:
    rule = usage.constraint
    if rule.type.per_customer:
        text = f"{rule.label} is broken for {counted(usage.customers, 'customer')}."
    else:
        text = (
            f"{rule.label} is broken by {number_text(usage.missed)}: the plan has "
            f"{number_text(usage.used)} against a bound of {number_text(rule.bound)}."
        )
    return Message(text, table=CONSTRAINTS.name, row=rule.row, column="Bound")


def _conflicts(instance: Instance, customer: np.ndarray, activity: np.ndarray) -> Iterator[Message]:
    """One message for each rule that is broken, with an example."""
    examples: dict[int, str] = {}

    def note(rules: np.ndarray, picks: np.ndarray, others: np.ndarray | None) -> None:
        at = np.flatnonzero(rules != NO_RULE)
        for index in at[np.unique(rules[at], return_index=True)[1]]:
            pick, names = picks[index], instance.activities
            other = "a past contact" if others is None else f'"{names[activity[others[index]]]}"'
            examples.setdefault(
                int(rules[index]),
                f'customer "{instance.customers[customer[pick]]}" has "{names[activity[pick]]}" '
                f"and {other}",
            )

    picks, apart = np.arange(len(activity)), 1
    while len(picks := picks[picks + apart < len(activity)]):
        picks = picks[customer[picks] == customer[picks + apart]]
        note(instance.conflicts[activity[picks], activity[picks + apart]], picks, picks + apart)
        apart += 1

    history = instance.history
    picks = np.arange(len(activity) if len(history.kind) else 0)
    past, end = history.first[customer[picks]], history.first[1:][customer[picks]]
    while (going := past < end).any():
        picks, past, end = picks[going], past[going], end[going]
        note(instance.past_conflicts[history.kind[past], activity[picks]], picks, None)
        past = past + 1

    for position, example in sorted(examples.items()):
        row = instance.conflict_rules[position].row
        yield Message(f"This rule is broken: {example}.", table=CONFLICT_RULES.name, row=row)
