"""From the History table to each customer's past contacts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.values import name_index, positions
from ..arrays import frozen, grouped
from ..conditions import People
from ..rules import Contacts, Labels
from ..tables import HISTORY

_LABELS = ["Channel", "Target products", "Campaign", "Sent as"]


@dataclass(frozen=True, eq=False)
class History:
    """Customer c's past contacts are those from `first[c]` up to `first[c + 1]`. The contacts of
    people with no offers follow, since they count for a household or a budget."""

    first: np.ndarray
    kind: np.ndarray  # one of the `kinds`
    person: np.ndarray  # the row of Customers, or -1
    spent: np.ndarray
    sales: np.ndarray
    kinds: Contacts  # a kind that was held out has no day, and so counts in no rule
    sent_as: np.ndarray  # by kind: the activity, or -1
    example: np.ndarray  # by kind: a row of the table


def read_history(
    frame: pd.DataFrame, customers: pd.Index, people: People, calendar: Contacts, findings: Findings
) -> History:
    def rows_in(names: pd.Index) -> np.ndarray:
        return positions(frame["Customer"], names) if len(frame) else np.zeros(0, np.int32)

    owner, person = rows_in(customers), rows_in(name_index(people.frame["Customer"]))
    if len(frame) and (owner < 0).all() and (person < 0).all():
        text = "None of these customers has an offer, so History has no effect. Check the names."
        findings.warning(text, HISTORY.name, 0, "Customer")
    keys = ["Day", *(name for name in (*_LABELS, "Held out") if frame[name].count())]
    kind = frame.groupby(keys, dropna=False, sort=False).ngroup().to_numpy(np.int32)
    example = np.flatnonzero(~pd.Index(kind).duplicated())
    example = example[np.argsort(kind[example])]
    examples = frame.iloc[example]
    kinds = _completed(examples, calendar)
    held_out = examples["Held out"].fillna(False).to_numpy(bool)
    order, first = grouped(np.where(owner < 0, len(customers), owner), len(customers) + 1)
    return History(
        first=frozen(first[:-1]),
        kind=frozen(kind[order]),
        person=person[order],
        spent=frame["Spent"].to_numpy()[order],
        sales=frame["Expected sales"].to_numpy()[order],
        kinds=replace(kinds, day=np.where(held_out, np.nan, kinds.day)),
        sent_as=positions(examples["Sent as"], pd.Index(calendar.activities.cells, dtype="str")),
        example=example,
    )


def _completed(examples: pd.DataFrame, calendar: Contacts) -> Contacts:
    """With the blanks filled in from the activity or campaign that a row names."""

    def joined(labels: Labels, rows: np.ndarray) -> str:
        return "; ".join(labels.take(np.flatnonzero(rows)).names)

    def complete(channel: str, products: str, campaign: str, activity: str) -> tuple[str, ...]:
        known = calendar.activities.having(activity)
        if not known.any():
            known = calendar.campaigns.having(campaign)
        if not known.any() and (known := calendar.activities.having(campaign)).any():
            campaign, activity = "", campaign
        return (
            channel or joined(calendar.channels, known),
            products or joined(calendar.products, known),
            campaign or joined(calendar.campaigns, known),
            activity,
        )

    given = list(map(tuple, examples[_LABELS].astype("str").fillna("").to_numpy().tolist()))
    completed = {cells: complete(*cells) for cells in set(given)}
    frame = pd.DataFrame([completed[cells] for cells in given], columns=[*_LABELS[:3], "Activity"])
    return Contacts.of(frame.assign(Day=examples["Day"].to_numpy()))
