"""Putting a plan to work: lists for the channels, and tomorrow's case."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.control import Control
from ...core.messages import InputError
from ...core.result import Result
from ...core.text import file_stem
from ...core.values import convert_one, positions
from ...files.reports.csv_writing import write_csv
from ..evaluate import evaluate
from ..instance import Instance
from ..plan import Plan
from ..rules import day_numbers
from ..tables import ACTIVITIES, ASSIGNMENTS, CONSTRAINTS, ELIGIBILITY, HISTORY
from ..wording import day_text

By = Literal["activity", "channel"]


def contact_lists(result: Result, by: By = "activity") -> dict[str, pd.DataFrame]:
    """Whom to contact, by day and with the most promising customers first."""
    contacts = result.tables[ASSIGNMENTS.name]
    return {
        str(name): rows.sort_values(["Day", "Expected profit"], ascending=[True, False])
        for name, rows in contacts.groupby(by.capitalize(), observed=True)
    }


def write_contact_lists(
    result: Result,
    folder: Path | str,
    by: By = "activity",
    control: Control | None = None,
    on_note: Callable[[str], object] = lambda note: None,
) -> list[Path]:
    """One CSV file for each list. A note warns of a name that Excel would take for a formula."""
    written: list[Path] = []
    for name, rows in contact_lists(result, by).items():
        stem = f"contacts_{file_stem(name)[:80]}"
        path, copies = Path(folder) / f"{stem}.csv", 1
        while path in written:
            path = path.with_stem(f"{stem}_{(copies := copies + 1)}")
        for note in write_csv(rows, path, control or Control()):
            on_note(note)
        written.append(path)
    return written


def roll_forward(result: Result, until: object) -> Case:
    """The case that remains once the plan has been carried out up to and including a day.

    Those contacts join History, their activities and offers go, and each business constraint's
    bound falls by what they used. A constraint whose period is over goes too.
    """
    instance: Instance = result.instance
    tables, last_day = dict(result.case.tables), _day_number(instance, until)
    is_past = instance.calendar.day <= last_day
    if is_past.all() or not is_past.any():
        first, last = (day_text(f(instance.calendar.day), instance.dated) for f in (min, max))
        raise InputError(f"Choose a day from {first} on and before {last}, the last activity's.")
    made = result.plan.offers[is_past[instance.activity[result.plan.offers]]]

    activities = tables[ACTIVITIES.name]
    contacts = activities[["Day", "Channel", "Target products"]].astype(
        {"Channel": "category", "Target products": "category"}
    )
    contacts = contacts.iloc[instance.activity[made]].reset_index(drop=True)
    contacts.insert(0, "Customer", instance.customers[instance.customer_of(made)])
    earlier = [tables[HISTORY.name]] if len(tables[HISTORY.name]) else []
    tables[HISTORY.name] = pd.concat([*earlier, contacts], ignore_index=True)

    offers = tables[ELIGIBILITY.name]
    offers = offers[~is_past[positions(offers["Activity"], instance.activities)]]
    tables[ELIGIBILITY.name] = offers.reset_index(drop=True)
    tables[ACTIVITIES.name] = activities[~is_past].reset_index(drop=True)

    usages = evaluate(instance, Plan(made)).usages
    spent = [0.0 if usage.constraint.type.per_customer else usage.used for usage in usages]
    constraints = tables[CONSTRAINTS.name]
    constraints = constraints.assign(Bound=np.maximum(constraints["Bound"] - spent, 0).round(9))
    still_open = day_numbers(constraints["End day"]) > last_day
    tables[CONSTRAINTS.name] = constraints[still_open].reset_index(drop=True)
    return replace(result.case, tables=tables, origins={}, remarks=())


def _day_number(instance: Instance, day: object) -> float:
    try:
        value = convert_one(day, ACTIVITIES["Day"])
    except ValueError as fault:
        raise InputError(str(fault)) from fault
    if value is None or isinstance(value, pd.Timestamp) != instance.dated:
        wanted = "a date, such as 2027-03-31" if instance.dated else "a day number"
        raise InputError(f"Give the last day to roll forward as {wanted}.")
    return float(day_numbers(pd.Series([value]))[0])
