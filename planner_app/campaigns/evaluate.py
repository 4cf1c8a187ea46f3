"""What a campaign plan earns, and which rules it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.evaluation import Evaluation, Figure
from ..core.messages import Message
from ..core.text import counted, number_text
from .instance import ALREADY_SENT, Instance
from .plan import Picks, Plan
from .repeats import past_use, repeats_of
from .rules import NO_RULE, Constraint
from .tables import CONFLICT_RULES, CONSTRAINTS, HISTORY, Type

# Of the bound. Uses are sums of amounts that are never negative, so a bound of 0 needs none.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Usage:
    """`used` is that of the limit's worst case: the most, or for a minimum the least. `missed` is
    summed over all cases, of which a contact rule has at least one for each customer."""

    constraint: Constraint
    used: float
    missed: float
    customers: int = 0  # or households, who miss a contact rule
    cases: int = 1
    cases_missed: int = 0
    worst: str = ""  # the worst case's name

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


class Cases(NamedTuple):
    """The cases of one part of a limit."""

    groups: np.ndarray
    used: np.ndarray
    missed: np.ndarray


def evaluate(instance: Instance, plan: Plan) -> CampaignEvaluation:
    picks, starts = Picks(instance, plan), instance.first_slot[:-1]
    contacts, sales = (np.add.reduceat(x, starts) for x in (picks.slot_contacts, picks.slot_sales))
    profit = np.bincount(picks.activity, picks.profit, len(instance.activities))
    usages = tuple(_usage(picks, rule) for rule in instance.constraints)
    broken = [_breach(usage) for usage in usages if usage.constraint.hard and usage.missed]
    broken += [*_conflicts(picks), *_withheld(picks), *plan.strays]
    penalty = sum(usage.penalty for usage in usages)
    objective = float(profit.sum() - penalty)
    figures = (
        Figure("Profit after penalties" if penalty else "Expected profit", objective, "", "higher"),
        Figure("Contacts", len(plan.offers)),
        Figure("Expected sales", sales.sum(), better="higher"),
        Figure("Contact cost", contacts @ instance.cost),
        Figure("Targets missed", sum(usage.missed > 0 for usage in usages), better="lower"),
    )
    return CampaignEvaluation(
        objective, figures, (*broken,), usages=usages, contacts=contacts, sales=sales, profit=profit
    )


def planned_use(picks: Picks, rule: Constraint, part: int) -> np.ndarray:
    """What the plan uses of one part of a limit, by group."""
    instance, repeats = picks.instance, repeats_of(picks.instance, rule)
    groups, slots = repeats.groups, repeats.slots[part]
    if groups.is_everyone:
        amounts = picks.slot_sales if rule.type.counts_sales else picks.slot_contacts
        if rule.type is Type.BUDGET:
            amounts = amounts * instance.cost[instance.slot_activity]
        return amounts[slots].sum(keepdims=True)
    rows = np.flatnonzero(slots[picks.slot])
    if rule.type is Type.BUDGET or rule.type.counts_sales:
        amounts = picks.probability if rule.type.counts_sales else picks.cost
        return groups.totals(groups.of_customer[picks.customer[rows]], amounts[rows])
    return groups.totals(groups.of_customer[picks.customer[rows]])


def cases_of(picks: Picks, rule: Constraint) -> Iterator[Cases]:
    """For each part of a limit in turn."""
    repeats = repeats_of(picks.instance, rule)
    everyone = np.arange(len(repeats.groups))
    for part in range(len(repeats.parts)):
        planned = planned_use(picks, rule, part)
        used = planned + past_use(picks.instance, rule, part)
        # History alone may be over a maximum; the plan answers only for what it adds.
        missed = (
            rule.bound - used if rule.type.is_minimum else np.minimum(used - rule.bound, planned)
        )
        missed[missed <= TOLERANCE * rule.bound] = 0
        owed = slice(None) if repeats.owed is None else repeats.owed[part]
        yield Cases(everyone[owed], used[owed], missed[owed])


def _usage(picks: Picks, rule: Constraint) -> Usage:
    repeats, sign = repeats_of(picks.instance, rule), -1 if rule.type.is_minimum else 1
    worst, name, missed, count, misses = (-np.inf, 0.0), "", 0.0, 0, 0
    missing = np.zeros(len(repeats.groups), bool)
    for part, cases in enumerate(cases_of(picks, rule)):
        if not len(cases.groups):
            continue
        failing = cases.groups[cases.missed > 0]
        at = int((cases.missed if len(failing) else sign * cases.used).argmax())
        if (rank := (cases.missed[at], sign * cases.used[at])) > worst:
            worst, name = rank, repeats.name(part, cases.groups[at])
        missed, count = missed + cases.missed.sum(), count + len(cases.groups)
        misses += len(failing)
        missing[failing] = True
    customers = int(missing.sum()) * rule.type.per_customer
    return Usage(rule, float(abs(worst[1])), float(missed), customers, count, misses, name)


def _breach(usage: Usage) -> Message:
    rule = usage.constraint
    amounts = f"{number_text(usage.used)} against a bound of {number_text(rule.bound)}"
    if rule.type.per_customer:
        who = counted(usage.customers, f"{rule.each} group" if rule.pools else "customer")
        text = f"{rule.label} is broken for {who}. The worst is {usage.worst}, with {amounts}."
    elif rule.is_repeated:
        text = (
            f"{rule.label} is broken in {counted(usage.cases_missed, 'case')}, by "
            f"{number_text(usage.missed)} in all. The worst is {usage.worst}, with {amounts}."
        )
    else:
        text = f"{rule.label} is broken by {number_text(usage.missed)}: the plan has {amounts}."
    return Message(text, table=CONSTRAINTS.name, row=rule.row, column="Bound")


def _having(picks: Picks, pick: int) -> str:
    customer, activity = picks.customer[pick], picks.activity[pick]
    instance = picks.instance
    return f'customer "{instance.customers[customer]}" has "{instance.activities[activity]}"'


def _withheld(picks: Picks) -> Iterator[Message]:
    """One message for each barrier that is broken, with an example."""
    if not picks.instance.barriers:
        return
    numbers = picks.instance.withheld[picks.plan.offers]
    at = np.flatnonzero(numbers)
    for number, first, count in zip(*np.unique(numbers[at], True, False, True), strict=True):
        barrier = picks.instance.barriers[number - 1]
        text = (
            f"{counted(count, 'contact')} must not be made ({barrier.label}): "
            f"{_having(picks, at[first])}."
        )
        yield Message(text, table=barrier.table, row=barrier.row)


def _conflicts(picks: Picks) -> Iterator[Message]:
    """One message for each rule that is broken, with an example."""
    instance, customer, slot = picks.instance, picks.customer, picks.slot
    examples: dict[int, str] = {}

    def note(rules: np.ndarray, rows: np.ndarray, others: np.ndarray | None) -> None:
        at = np.flatnonzero(rules != NO_RULE)
        for index in at[np.unique(rules[at], return_index=True)[1]]:
            other = "a past contact"
            if others is not None:
                other = f'"{instance.activities[picks.activity[others[index]]]}"'
            examples.setdefault(int(rules[index]), f"{_having(picks, rows[index])} and {other}")

    rows, apart = np.arange(len(slot)), 1
    while len(rows := rows[rows + apart < len(slot)]):
        rows = rows[customer[rows] == customer[rows + apart]]
        note(instance.conflicts[slot[rows], slot[rows + apart]], rows, rows + apart)
        apart += 1

    history = instance.history
    rows = np.arange(len(slot) if len(history.kind) else 0)
    past, end = history.first[customer[rows]], history.first[1:][customer[rows]]
    while (going := past < end).any():
        rows, past, end = rows[going], past[going], end[going]
        note(instance.past_conflicts[history.kind[past], slot[rows]], rows, None)
        past = past + 1

    for position, example in sorted(examples.items()):
        if position == ALREADY_SENT:
            yield Message(f"An activity is sent twice: {example}.", table=HISTORY.name)
        else:
            row = instance.conflict_rules[position].row
            yield Message(f"This rule is broken: {example}.", table=CONFLICT_RULES.name, row=row)
