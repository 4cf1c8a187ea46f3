"""A campaign plan, and its form as a table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.messages import Findings, Message
from ..core.values import names_from, positions
from .instance import Instance
from .rules import day_value
from .tables import ASSIGNMENTS


@dataclass(frozen=True, eq=False)
class Plan:
    """The chosen offers in ascending order, and any rows of a user's plan that are no offer."""

    offers: np.ndarray
    strays: tuple[Message, ...] = ()


def write_plan(instance: Instance, plan: Plan) -> Tables:
    activity = instance.activity[plan.offers]
    days = pd.Series([day_value(day, instance.dated) for day in instance.calendar.day])
    owner = instance.customer_of(plan.offers)
    columns = {
        "Customer": names_from(owner, instance.customers),
        "Activity": names_from(activity, instance.activities),
        "Day": days.to_numpy()[activity],
        "Channel": pd.Categorical(instance.calendar.channels.cells).take(activity),
        "Expected profit": instance.profit[plan.offers],
        "Response probability": instance.probability[plan.offers],
    }
    return {ASSIGNMENTS.name: pd.DataFrame(columns, copy=False)}


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    rows = tables[ASSIGNMENTS.name]
    customer = positions(rows["Customer"], instance.customers)
    offer = _find_offers(instance, customer, positions(rows["Activity"], instance.activities))

    def pair(row: int) -> str:
        return (
            f'Customer "{rows["Customer"].iloc[row]}" and activity "{rows["Activity"].iloc[row]}"'
        )

    strays = Findings()
    strays.each(offer < 0, lambda row: f"{pair(row)} are not a pair in Eligibility.", "Plan")
    twice = pd.Index(offer).duplicated() & (offer >= 0)
    strays.each(twice, lambda row: f"{pair(row)} are listed twice.", "Plan")
    return Plan(np.sort(offer[(offer >= 0) & ~twice]), tuple(strays.messages))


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
