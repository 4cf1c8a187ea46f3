"""Rolling forward: the case that remains once part of a plan has been carried out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.messages import InputError
from ...core.result import Result
from ...core.values import convert_one, positions
from ..evaluate import planned_use
from ..instance import Instance
from ..plan import Picks, Plan
from ..preparing.offers import score_columns
from ..rules import Constraint, day_numbers, day_value, is_all
from ..tables import ACTIVITIES, CONSTRAINTS, ELIGIBILITY, HISTORY, SCORES
from ..wording import day_text


def roll_forward(result: Result, until: object) -> Case:
    """The case that remains once the plan has been carried out up to and including a day.

    Those contacts join History, finished activities go with their offers, and an open send window
    starts on its next day. Each business constraint's bound falls by what was used; a repeated one
    counts History instead. A constraint whose period or campaigns are over goes too.

    Raises InputError unless the day lies within the calendar.
    """
    instance: Instance = result.instance
    tables, last_day = dict(result.case.tables), _day_number(instance, until)
    is_past = instance.slots.day <= last_day
    if is_past.all() or not is_past.any():
        first, last = (day_text(f(instance.slots.day), instance.dated) for f in (min, max))
        raise InputError(f"Choose a day from {first} on and before {last}, the last activity's.")
    past_slots = np.add.reduceat(is_past.astype(int), instance.first_slot[:-1])
    is_over = past_slots == np.diff(instance.first_slot)
    picks = Picks(instance, result.plan)
    done, held_out = is_past[picks.slot], picks.held_out
    made = Picks(
        instance, Plan(result.plan.offers[done & ~held_out], (), picks.slot[done & ~held_out])
    )

    # A control group is remembered for as long as its activity could still reach it.
    contacts = _as_history(picks, np.flatnonzero(done & ~(held_out & is_over[picks.activity])))
    earlier = [tables[HISTORY.name]] if len(tables[HISTORY.name]) else []
    tables[HISTORY.name] = pd.concat([*earlier, contacts], ignore_index=True)
    tables[CONSTRAINTS.name] = _constraints_left(tables[CONSTRAINTS.name], made, last_day)

    before = tables[ACTIVITIES.name]
    activities = before.copy()
    for row in np.flatnonzero((past_slots > 0) & ~is_over):
        next_day = instance.slots.day[instance.first_slot[row] + past_slots[row]]
        activities.loc[row, "Day"] = day_value(next_day, instance.dated)
    tables[ACTIVITIES.name] = activities = activities[~is_over].reset_index(drop=True)

    offers = tables[ELIGIBILITY.name]
    named = positions(offers["Activity"], instance.activities)
    stays = np.where(named < 0, offers["Activity"].isin(activities["Campaign"]), ~is_over[named])
    tables[ELIGIBILITY.name] = offers[stays].reset_index(drop=True)
    if len(scores := tables[SCORES.name]):
        then, now = (score_columns(a, list(scores.columns[1:])) for a in (before, activities))
        tables[SCORES.name] = scores.drop(columns=list({*then} - {*now, None}))
    return replace(result.case, tables=tables, origins={}, remarks=())


def _as_history(picks: Picks, rows: np.ndarray) -> pd.DataFrame:
    instance, activity = picks.instance, picks.activity[rows]
    days = pd.Series([day_value(day, instance.dated) for day in instance.slots.day])
    labels = {
        "Channel": instance.calendar.channels.cells,
        "Target products": instance.calendar.products.cells,
        "Campaign": instance.campaign,
        "Sent as": instance.activities,
    }
    columns = {
        "Customer": instance.customers[picks.customer[rows]],
        "Day": days.to_numpy()[picks.slot[rows]],
        **{name: pd.Categorical(cells).take(activity) for name, cells in labels.items()},
    }
    if picks.held_out[rows].any():
        columns["Held out"] = pd.array(picks.held_out[rows], "boolean")
    if any(rule.counts_history or _needs_history(rule) for rule in instance.business_constraints):
        columns |= {"Spent": picks.cost[rows], "Expected sales": picks.probability[rows]}
    return pd.DataFrame(columns)


def _needs_history(rule: Constraint) -> bool:
    """One bound cannot say what is left of each case, unless no case outlasts a day."""
    return rule.is_repeated and rule.every != "day" and not rule.counts_history


def _constraints_left(frame: pd.DataFrame, made: Picks, last_day: float) -> pd.DataFrame:
    instance, frame = made.instance, frame.copy()
    starts = np.array([rule.start for rule in instance.constraints])
    stays = np.array([rule.end > last_day for rule in instance.constraints], bool)
    for rule in instance.business_constraints:
        if _needs_history(rule):
            frame.loc[rule.row, "Count history"] = True
            starts[rule.row] = max(rule.start, instance.slots.day.min())
        elif not (rule.is_repeated or rule.counts_history):
            left = rule.bound - planned_use(made, rule, 0).sum()
            frame.loc[rule.row, "Bound"] = (
                float(f"{left:.12g}") if left > 1e-9 * rule.bound else 0.0
            )
        ahead = rule.covers(instance.slots) & (instance.slots.day > last_day)
        stays[rule.row] &= is_all(rule.campaigns) or ahead.any()
    if np.isfinite(starts).any():
        days = [day_value(day, instance.dated) if np.isfinite(day) else None for day in starts]
        frame["Start day"] = pd.Series(days)
    return frame[stays].reset_index(drop=True)


def _day_number(instance: Instance, day: object) -> float:
    try:
        value = convert_one(day, ACTIVITIES["Day"])
    except ValueError as fault:
        raise InputError(str(fault)) from fault
    if value is None or isinstance(value, pd.Timestamp) != instance.dated:
        wanted = "a date, such as 2027-03-31" if instance.dated else "a day number"
        raise InputError(f"Give the last day to roll forward as {wanted}.")
    return float(day_numbers(pd.Series([value]))[0])
