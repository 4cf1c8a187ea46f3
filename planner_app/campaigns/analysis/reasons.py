"""Why a customer does not get an offer."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.messages import InputError
from ...core.result import Result
from ...core.text import cell_text, number_text, suggestion
from ..evaluate import TOLERANCE
from ..instance import Instance
from ..methods.finishing import offers_of
from ..results import totals_of
from ..rules import NO_RULE, Constraint, day_value
from ..tables import Type
from ..wording import conflict_sentence, day_text
from .sensitivity import prices

_OFFERS_PER_BATCH = 500_000


class Reason(IntEnum):
    """An offer is put down to the first of these that applies."""

    CONTACTED = 0
    PAST_CONTACT = 1
    UNPROFITABLE = 2
    CONFLICT = 3
    CONTACT_LIMIT = 4
    OUTBID = 5
    NO_ROOM = 6
    LEFT_OVER = 7

    @property
    def heading(self) -> str:
        return _HEADINGS[self]


_HEADINGS = (
    "Contacted",
    "Too close to a past contact",
    "Makes no profit",
    "Conflicts with another offer",
    "Contact limit reached",
    "Worth less than it would use",
    "No room left in a limit",
    "Could still be added",
)


@dataclass(frozen=True)
class _Verdicts:
    """`culprit` is the activity, the kind of past contact or the constraint's row behind each."""

    offers: np.ndarray
    reason: np.ndarray
    culprit: np.ndarray
    charge: np.ndarray  # for what the offer would use of the maximums


def reason_totals(result: Result, control: Control | None = None) -> pd.DataFrame:
    """For each activity, how many of its offers were taken, and why the others were not."""
    instance, control = result.instance, control or Control()
    judge, count = _Judge(result, control), len(instance.customers)
    totals = np.zeros(len(instance.activities) * len(Reason), np.int64)
    batches = 1 + len(instance.activity) // _OFFERS_PER_BATCH
    for done, customers in enumerate(np.array_split(np.arange(count), min(count, batches))):
        control.step("Finding out why offers were left", done / batches)
        found = judge.verdicts(customers)
        cells = instance.activity[found.offers] * len(Reason) + found.reason
        totals += np.bincount(cells, minlength=len(totals))
    frame = pd.DataFrame(totals.reshape(-1, len(Reason)), columns=_HEADINGS)
    frame.insert(0, "Activity", instance.activities)
    return frame


def customer_offers(
    result: Result, customer: object, control: Control | None = None
) -> pd.DataFrame:
    """Every offer of one customer in day order, with whether they get it and why not."""
    instance, name = result.instance, cell_text(customer)
    position = np.flatnonzero(instance.customers == name)
    if not len(position):
        hint = suggestion(name, instance.customers)
        raise InputError(f'There is no customer "{name}" in Eligibility.{hint}')
    found = _Judge(result, control or Control()).verdicts(position)
    activity = instance.activity[found.offers]
    columns = {
        "Activity": instance.activities[activity],
        "Day": [day_value(day, instance.dated) for day in instance.calendar.day[activity]],
        "Channel": [instance.calendar.channels.cells[one] for one in activity],
        "Expected profit": instance.profit[found.offers],
        "Gets it": np.where(found.reason == Reason.CONTACTED, "yes", "no"),
        "Why not": [_sentence(instance, found, index) for index in range(len(activity))],
    }
    return pd.DataFrame(columns).sort_values("Day", kind="stable", ignore_index=True)


class _Judge:
    def __init__(self, result: Result, control: Control) -> None:
        self.instance: Instance = result.instance
        self.taken: np.ndarray = result.plan.offers
        self.prices = prices(result, control)
        self.usages = totals_of(result.evaluation).usages

    def verdicts(self, customers: np.ndarray) -> _Verdicts:
        """For a run of consecutive customers."""
        instance, history = self.instance, self.instance.history
        offers, owner = offers_of(instance.first, customers)
        activity, profit = instance.activity[offers], instance.profit[offers]
        reason = np.full(len(offers), Reason.LEFT_OVER, np.int8)
        culprit = np.full(len(offers), -1, np.int32)

        def blame(applies: np.ndarray, why: Reason, on: np.ndarray | int = -1) -> None:
            new = applies & (reason == Reason.LEFT_OVER)
            reason[new], culprit[new] = why, on if isinstance(on, int) else on[new]

        edges = np.searchsorted(self.taken, instance.first[customers[0] : customers[-1] + 2])
        held = np.zeros(len(offers), bool)
        held[self.taken[edges[0] : edges[-1]] - offers[0]] = True
        blame(held, Reason.CONTACTED)
        for has, past in _each_of(history.first[customers[0] : customers[-1] + 2], owner):
            kind = history.kind[past]
            clash = has & (instance.past_conflicts[kind, activity] != NO_RULE)
            blame(clash, Reason.PAST_CONTACT, kind)
        blame(profit <= 0, Reason.UNPROFITABLE)
        for has, pick in _each_of(edges, owner):
            other = instance.activity[self.taken[pick]]
            blame(has & (instance.conflicts[other, activity] != NO_RULE), Reason.CONFLICT, other)
        for rule in instance.contact_rules:
            if not rule.type.is_minimum:
                counts = rule.covers(instance.calendar)[activity]
                had = np.bincount(owner[held & counts], minlength=len(customers))
                had += history.counts(rule, slice(customers[0], customers[-1] + 2))
                blame(counts & (had[owner] + 1 > rule.bound), Reason.CONTACT_LIMIT, rule.row)

        rest = np.flatnonzero(reason == Reason.LEFT_OVER)
        charge, dearest, full = np.zeros(len(offers)), culprit.copy(), culprit.copy()
        charge[rest], dearest[rest], full[rest] = self._against_limits(offers[rest])
        blame(charge > profit, Reason.OUTBID, dearest)
        blame(full >= 0, Reason.NO_ROOM, full)
        return _Verdicts(offers, reason, culprit, charge)

    def _against_limits(self, offers: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each offer's charge, the maximum that charges most, and one that has no room for it."""
        charge, highest = np.zeros((2, len(offers)))
        dearest, full = np.full((2, len(offers)), -1)
        for rule in self.instance.business_constraints:
            if not rule.type.is_minimum:
                use = self._use(rule, offers)
                cost = use * self.prices[rule.row]
                charge += cost
                dearest[cost > highest], highest = rule.row, np.maximum(highest, cost)
                room = rule.bound - self.usages[rule.row].used + TOLERANCE * max(1, rule.bound)
                full[use > max(0, room)] = rule.row
        return charge, dearest, full

    def _use(self, rule: Constraint, offers: np.ndarray) -> np.ndarray:
        instance = self.instance
        each = rule.covers(instance.calendar) * (instance.cost if rule.type is Type.BUDGET else 1.0)
        chance = instance.probability[offers] if rule.type.counts_sales else 1.0
        return each[instance.activity[offers]] * chance


def _each_of(first: np.ndarray, owner: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Steps through the owners' lists together: who still has an item, and its position."""
    start, count = first[owner], np.diff(first)[owner]
    for step in range(count.max(initial=0)):
        yield step < count, np.where(step < count, start + step, first[0])


def _sentence(instance: Instance, found: _Verdicts, index: int) -> str:
    reason, culprit = Reason(found.reason[index]), found.culprit[index]
    activity = instance.activity[found.offers[index]]
    if reason is Reason.PAST_CONTACT:
        kinds = instance.history.kinds
        rule = instance.conflict_rules[instance.past_conflicts[culprit, activity]]
        day = day_text(kinds.day[culprit], instance.dated)
        return (
            f"Was contacted by {kinds.channels.cells[culprit]} on {day}. {conflict_sentence(rule)}."
        )
    if reason is Reason.CONFLICT:
        rule = instance.conflict_rules[instance.conflicts[culprit, activity]]
        return f'Gets "{instance.activities[culprit]}" instead. {conflict_sentence(rule)}.'
    label = instance.constraints[culprit].label if culprit >= 0 else ""
    return {
        Reason.CONTACTED: "",
        Reason.UNPROFITABLE: "It is not expected to make a profit.",
        Reason.CONTACT_LIMIT: f'Has reached the contact limit "{label}".',
        Reason.OUTBID: f'What it would use of "{label}" earns about '
        f"{number_text(round(found.charge[index], 2))} with other customers.",
        Reason.NO_ROOM: f'A close call: "{label}" has no room left for it.',
        Reason.LEFT_OVER: "No rule stands in the way; this plan is not quite the best possible.",
    }[reason]
