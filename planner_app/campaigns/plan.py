"""A campaign plan, and its form as a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.messages import Findings, Message
from ..core.text import counted
from ..core.values import names_from, positions
from .instance import Instance
from .rules import day_numbers, day_value
from .tables import ASSIGNMENTS, CONTACT, CONTROL


@dataclass(frozen=True, eq=False)
class Plan:
    offers: np.ndarray  # those chosen, in ascending order
    strays: tuple[Message, ...] = ()  # rows of a user's plan that are no offer
    slots: np.ndarray | None = None  # of each offer; if None, its activity's first
    held_out: np.ndarray | None = None  # of each offer; if None, drawn with the `seed`
    seed: int = 0


class Picks:
    """A plan's contacts as columns, in the order of its offers."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.customer = instance.customer_of(plan.offers)
        self.activity = instance.activity[plan.offers]
        self.slot = instance.first_slot[self.activity] if plan.slots is None else plan.slots
        self.profit = instance.profit[plan.offers]
        self.probability = instance.probability[plan.offers]

    @cached_property
    def cost(self) -> np.ndarray:
        return self.instance.cost[self.activity]

    @cached_property
    def slot_contacts(self) -> np.ndarray:
        return np.bincount(self.slot, minlength=len(self.instance.slots))

    @cached_property
    def slot_sales(self) -> np.ndarray:
        return np.bincount(self.slot, self.probability, len(self.instance.slots))

    @cached_property
    def held_out(self) -> np.ndarray:
        """Who is in a control group. The draw goes by the names of customer and activity, so that
        solving again, or with tomorrow's scores, keeps nearly the same customers in it."""
        if self.plan.held_out is not None:
            return self.plan.held_out
        instance, held = self.instance, np.zeros(len(self.activity), bool)
        if not instance.control_share.any():
            return held
        customer_codes, activity_codes = (
            pd.util.hash_array(names.to_numpy(object), categorize=False)
            for names in (instance.customers, instance.activities + f" {self.plan.seed}")
        )
        for activity in np.flatnonzero(instance.control_share):
            rows = np.flatnonzero(self.activity == activity)
            luck = pd.util.hash_array(
                customer_codes[self.customer[rows]] ^ activity_codes[activity]
            )
            size = int(instance.control_share[activity] * len(rows) + 0.5)
            held[rows[np.argsort(luck)[:size]]] = True
        return held


def write_plan(instance: Instance, plan: Plan) -> Tables:
    picks = Picks(instance, plan)
    days = pd.Series([day_value(day, instance.dated) for day in instance.slots.day])
    columns = {
        "Customer": names_from(picks.customer, instance.customers),
        "Activity": names_from(picks.activity, instance.activities),
        "Day": days.to_numpy()[picks.slot],
        "Channel": pd.Categorical(instance.calendar.channels.cells).take(picks.activity),
        "Expected profit": picks.profit,
        "Response probability": picks.probability,
        "Group": names_from(picks.held_out.astype(np.int8), pd.Index([CONTACT, CONTROL])),
    }
    return {ASSIGNMENTS.name: pd.DataFrame(columns, copy=False)}


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    rows = tables[ASSIGNMENTS.name]
    activity = positions(rows["Activity"], instance.activities)
    offer = _find_offers(instance, positions(rows["Customer"], instance.customers), activity)
    slot = _find_slots(instance, activity, rows["Day"])

    def pair(row: int) -> str:
        return (
            f'Customer "{rows["Customer"].iloc[row]}" and activity "{rows["Activity"].iloc[row]}"'
        )

    strays = Findings()
    if len(gone := np.flatnonzero(offer < 0).tolist()):
        text = f"{pair(gone[0])} are not a pair in Eligibility or Scores."
        more = f" So it is with {counted(len(gone) - 1, 'more contact')} of the plan."
        strays.error(text + more * (len(gone) > 1), "Plan", gone[0])
    twice = pd.Index(offer).duplicated() & (offer >= 0)
    strays.each(twice, lambda row: f"{pair(row)} are listed twice.", "Plan")
    no_day = (offer >= 0) & (slot < 0)
    strays.each(no_day, lambda row: f"{pair(row)} need a Day on which it may be sent.", "Plan")
    kept = np.flatnonzero((offer >= 0) & ~twice & ~no_day)
    kept = kept[np.argsort(offer[kept], kind="stable")]
    held_out = (rows["Group"] == CONTROL).to_numpy()[kept]
    has_groups = held_out.any() and instance.control_share[activity[kept][held_out]].all()
    return Plan(offer[kept], tuple(strays.messages), slot[kept], held_out if has_groups else None)


def _find_offers(instance: Instance, customer: np.ndarray, activity: np.ndarray) -> np.ndarray:
    """Walks down all the customers' offers in step, which needs no index over every offer."""
    found = np.full(len(customer), -1, np.int64)
    rows = np.flatnonzero((customer >= 0) & (activity >= 0))
    offer, end = instance.first[customer[rows]], instance.first[1:][customer[rows]]
    while len(rows):
        hit = instance.activity[offer] == activity[rows]
        found[rows[hit]] = offer[hit]
        going = ~hit & (offer + 1 < end)
        rows, offer, end = rows[going], offer[going] + 1, end[going]
    return found


def _find_slots(instance: Instance, activity: np.ndarray, days: pd.Series) -> np.ndarray:
    """Or -1. An activity with no Last day is on its own Day, so a plan follows when it is moved."""
    slot, day = instance.first_slot[activity], day_numbers(days)
    for one in np.flatnonzero(instance.has_window):
        start, end = instance.first_slot[one : one + 2]
        rows = np.flatnonzero((activity == one) & ~(np.isnan(day) & (end - start == 1)))
        found = pd.Index(instance.slots.day[start:end]).get_indexer(day[rows])
        slot[rows] = np.where(found < 0, -1, start + found)
    return slot
