"""A plan's results by channel, campaign, period or customer column, and its load day by day."""

import numpy as np
import pandas as pd

from ..core import values
from ..core.messages import InputError
from ..core.result import Result
from ..core.schema import Field, Kind
from ..core.text import slug
from .conditions import BLANK, ConditionError
from .instance import Instance
from .plan import Picks, Plan
from .repeats import repeats_of
from .rules import EACH_LABEL, day_value, period_starts
from .tables import Type
from .wording import period_text


def breakdowns(instance: Instance, most_values: int = 500) -> list[str]:
    """What `results_by` can usefully be given. A column with more values names individuals."""
    people = instance.people
    own = [
        name for name in people.columns if len(people.column(name).cat.categories) <= most_values
    ]
    usual = ["Channel", "Campaign", "Activity", "Day", "Week", *["Month"] * instance.dated]
    return usual + [name for name in own if slug(name) not in map(slug, usual)]


def results_by(result: Result, by: str) -> pd.DataFrame:
    """A row for each value of one of the `breakdowns` that has contacts. Return is the expected
    profit for each unit of cost. Raises InputError if there is no such column."""
    picks = Picks(result.instance, result.plan)
    key, names = _keys(picks, by)

    def total(amounts: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(key, amounts, len(names))

    # They are nearly in order, where the stable sort is the quickest.
    pairs = np.sort(picks.customer.astype(np.int64) * len(names) + key, kind="stable")
    reached = np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] % len(names), minlength=len(names))
    contacts, cost, profit = pd.Series(total()), pd.Series(total(picks.cost)), total(picks.profit)
    columns = {
        by: names,
        "Customers reached": reached,
        "Contacts": contacts,
        "Contacts per customer": contacts / reached,
        "Contact cost": cost,
        "Expected sales": total(picks.probability),
        "Expected profit": profit,
        "Return": profit / cost.mask(cost == 0),
    }
    if result.instance.control_share.any():
        columns["Contacts held out"] = total(picks.held_out).astype(np.int64)
    return pd.DataFrame(columns)[contacts > 0].reset_index(drop=True)


def _keys(picks: Picks, by: str) -> tuple[np.ndarray, list[str]]:
    """Each contact's position among the names, which are in their natural order."""
    instance, word = picks.instance, slug(by)
    if word in EACH_LABEL:
        cells = pd.Index(getattr(instance.calendar, EACH_LABEL[word]).cells, dtype="str")
        key = pd.factorize(cells.str.lower())[0]
        return key[picks.activity], list(cells[np.unique(key, return_index=True)[1]])
    if word in ("day", "week") or (word == "month" and instance.dated):
        starts = period_starts(instance.slots.day, word, instance.dated)
        starts, key = np.unique(starts, return_inverse=True)
        return key[picks.slot], [period_text(day, word, instance.dated) for day in starts]
    try:
        codes, names = instance.people.codes(by)
    except ConditionError as fault:
        raise InputError(f"Results are by channel, campaign, week or a column. {fault}") from fault
    numbers = values.convert(pd.Series(names), Field("", Kind.NUMBER, ""))[0]
    order = np.lexsort((names.str.lower().to_numpy(object), numbers))
    rank = np.append(np.argsort(order), len(names))
    return rank[np.append(codes, -1)[instance.person[picks.customer]]], [*names[order], BLANK]


def daily_load(instance: Instance, plan: Plan | None = None) -> pd.DataFrame:
    """For each channel and each day on which it may be used: its contacts, and as Capacity the
    lowest Maximum assignment for that day alone that counts all of them, with its name."""
    slots = instance.slots
    contacts = np.zeros(len(slots), int) if plan is None else Picks(instance, plan).slot_contacts
    capacities = [
        (rule.bound, rule.label, part)
        for rule in instance.constraints
        if rule.type is Type.MAXIMUM_ASSIGNMENT
        and (rule.every == "day" or rule.within == 1 or rule.start == rule.end)
        and repeats_of(instance, rule).groups.is_everyone
        for part in repeats_of(instance, rule).slots
    ]
    rows = []
    for channel in slots.channels.names:
        of_channel = slots.channels.having(channel)
        for day in np.unique(slots.day[of_channel]):
            own = np.flatnonzero(of_channel & (slots.day == day))
            limits = ((bound, label) for bound, label, part in capacities if part[own].all())
            capacity = min(limits, default=(np.nan, ""))
            rows.append((day_value(day, instance.dated), channel, contacts[own].sum(), *capacity))
    frame = pd.DataFrame(rows, columns=["Day", "Channel", "Contacts", "Capacity", "Limit"])
    return frame.sort_values("Day", kind="stable", ignore_index=True)
