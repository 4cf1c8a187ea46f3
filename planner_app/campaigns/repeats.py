"""A limit as the cases in which it must hold: one for each part and each group.

A *part* is a set of slots, such as the calls of one week. A *group* is a set of customers: everyone
in a segment or a branch, or for a contact limit one customer or household.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.memory import require_memory
from ..core.text import slug
from .conditions import BLANK
from .instance import Instance
from .rules import EACH_LABEL, Constraint, Labels, period_starts
from .tables import Type
from .wording import day_text, period_text


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups are numbered from 0; a customer or past contact that does not count is in -1."""

    of_customer: np.ndarray
    of_past: np.ndarray
    names: pd.Index
    is_everyone: bool = False  # there is one group, and no condition

    def __len__(self) -> int:
        return len(self.names)

    def totals(self, groups: np.ndarray, amounts: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(groups + 1, amounts, len(self) + 1)[1:]


@dataclass(frozen=True, eq=False)
class Repeats:
    parts: tuple[str, ...]  # their names; empty for the only one
    slots: np.ndarray  # part by slot
    kinds: np.ndarray  # part by kind of past contact
    groups: Groups
    owed: np.ndarray | None  # part by group: where a minimum applies, if not everywhere

    def name(self, part: int, group: int) -> str:
        return ", ".join(filter(None, (self.groups.names[group], self.parts[part])))


def repeats_of(instance: Instance, rule: Constraint) -> Repeats:
    key = rule.type, rule.start, rule.end, rule.channels, rule.products, rule.campaigns
    how = rule.customers, rule.each, rule.every, rule.within, rule.counts_history
    if (key, how) not in instance.memo:
        parts = list(_parts(instance, rule))
        inside = np.array([mask for _, mask in parts], bool)
        inside = inside.reshape(len(parts), len(instance.slots) + len(instance.history.kinds))
        slots, kinds = np.split(inside, [len(instance.slots)], axis=1)
        repeats = Repeats(tuple(n for n, _ in parts), slots, kinds, _groups(instance, rule), None)
        instance.memo[key, how] = replace(repeats, owed=_owed(instance, rule, repeats))
    return instance.memo[key, how]


def past_use(instance: Instance, rule: Constraint, part: int) -> np.ndarray:
    """What History has used of one part, by group."""
    history, repeats = instance.history, repeats_of(instance, rule)
    if not repeats.kinds[part].any():
        return np.zeros(len(repeats.groups), np.int64)
    counted = np.flatnonzero(repeats.kinds[part][history.kind])
    amounts = None
    if rule.type is Type.BUDGET or rule.type.counts_sales:
        amounts = np.nan_to_num(
            (history.sales if rule.type.counts_sales else history.spent)[counted]
        )
    return repeats.groups.totals(repeats.groups.of_past[counted], amounts)


def _parts(instance: Instance, rule: Constraint) -> Iterator[tuple[str, np.ndarray]]:
    """Each part's name, and a mask over the slots followed by the kinds of past contact."""
    slots, kinds = instance.slots, instance.history.kinds
    inside = np.append(rule.covers(slots), rule.covers(kinds) & rule.counts_history)
    if not rule.is_repeated:
        yield "", inside
        return
    day, planned = np.append(slots.day, kinds.day), np.arange(len(inside)) < len(slots)
    values = [(name, inside & mask) for name, mask in _values(instance, rule)]
    span = max(rule.start, slots.day.min()), min(rule.end, slots.day.max())
    for value, mask in values:
        for period, in_period, days in _periods(instance, rule, day, mask, span):
            for window, part in _windows(instance, rule, day, in_period, days):
                if (part & planned).any():
                    yield ", ".join(filter(None, (value, window or period))), part


def _values(instance: Instance, rule: Constraint) -> Iterator[tuple[str, np.ndarray | bool]]:
    """Of the label that Each names. Contacts with no Campaign share one value, as blanks do in a
    column of Customers."""
    if not (attribute := EACH_LABEL.get(slug(rule.each))):
        yield "", True
        return
    labels: Labels = getattr(instance.slots, attribute)
    past: Labels = getattr(instance.history.kinds, attribute)
    masks = {name: np.append(labels.having(name), past.having(name)) for name in labels.names}
    if attribute == "campaigns" and "" in instance.campaign:
        named = Labels(instance.campaign, False)
        loose = [masks.pop(name) for name in labels.names if not named.having(name).any()]
        sent_as = zip(past.cells, instance.history.kinds.activities.cells, strict=True)
        blank = [False] * len(labels.cells)
        blank += [cell in ("", own) and not named.having(cell).any() for cell, own in sent_as]
        masks[BLANK] = np.any([np.array(blank), *loose], axis=0)
    yield from masks.items()


Span = tuple[float, float]


def _periods(
    instance: Instance, rule: Constraint, day: np.ndarray, mask: np.ndarray, span: Span
) -> Iterator[tuple[str, np.ndarray, Span]]:
    if not rule.every:
        yield "", mask, span
        return
    start = period_starts(np.nan_to_num(day), rule.every, instance.dated)
    for first in np.unique(start[mask]):
        ahead = first + np.arange(31)
        last = ahead[period_starts(ahead, rule.every, instance.dated) == first][-1]
        days = max(first, span[0]), min(last, span[1])
        yield period_text(first, rule.every, instance.dated), mask & (start == first), days


def _windows(
    instance: Instance, rule: Constraint, day: np.ndarray, mask: np.ndarray, span: Span
) -> Iterator[tuple[str, np.ndarray]]:
    """A minimum holds in each run of days within the `span`. A maximum holds in all runs, and so
    needs only those that begin with a contact and are not part of the run before."""
    if not rule.within:
        yield "", mask
        return
    if rule.type.is_minimum:
        starts = np.arange(span[0], max(span[0], span[1] - rule.within + 1) + 1)
    else:
        starts = np.unique(day[mask])
        reach = np.searchsorted(starts, starts + rule.within)
        starts = starts[np.diff(reach, prepend=0) > 0]
    for start in starts:
        name = f"{rule.within} days from {day_text(start, instance.dated)}"
        yield name, mask & (day >= start) & (day < start + rule.within)


def _groups(instance: Instance, rule: Constraint) -> Groups:
    key = rule.customers, slug(rule.each_column), rule.type.per_customer
    if key not in instance.memo:
        instance.memo[key] = _new_groups(instance, rule)
    return instance.memo[key]


def _new_groups(instance: Instance, rule: Constraint) -> Groups:
    people, history, count = instance.people, instance.history, len(instance.customers)
    own = np.arange(count, dtype=np.int32)
    past_owner = np.full(len(history.kind), -1, np.int32)
    past_owner[: history.first[-1]] = np.repeat(own, np.diff(history.first))
    column = slug(rule.each_column)
    if column == "customer" or (rule.type.per_customer and not column):
        mine, past, names = own, past_owner, instance.customers
    elif not column:
        mine, past, names = np.zeros_like(own), np.zeros_like(past_owner), pd.Index([""])
    else:
        codes, names = people.codes(rule.each)
        blank = codes < 0
        alone = people.column("Customer")[blank].astype("str") if rule.pools else [BLANK]
        codes[blank] = len(names) + np.arange(len(alone))
        names = names.append(pd.Index(alone, dtype="str"))
        mine, past = (np.append(codes, -1)[rows] for rows in (instance.person, history.person))
    if rule.customers:
        passes = np.append(people.passes(rule.customers), False)
        mine = np.where(passes[instance.person], mine, -1)
        past = np.where(passes[history.person], past, -1)
    if column:
        present = np.bincount(mine + 1, minlength=len(names) + 1)[1:] > 0
        number = np.append(np.where(present, np.cumsum(present) - 1, -1), -1)
        mine, past, names = number[mine], number[past], names[present]
    is_everyone = not (column or rule.customers or rule.type.per_customer)
    return Groups(mine.astype(np.int32, copy=False), past.astype(np.int32), names, is_everyone)


def _owed(instance: Instance, rule: Constraint, repeats: Repeats) -> np.ndarray | None:
    """A repeated minimum passes over cases in which no contact may be made at all. Any minimum
    passes over customers whom the barriers keep from what it counts."""
    groups = repeats.groups
    is_personal = rule.type.per_customer and bool(instance.barriers or rule.customers)
    if not (rule.type.is_minimum and (rule.is_repeated or is_personal)):
        return None
    require_memory(len(repeats.parts) * len(groups), f"{rule.label}", "Repeat it less often.")
    allowed, starts = instance.withheld == 0, instance.first[:-1]

    def having(offers: np.ndarray) -> np.ndarray:
        return groups.totals(groups.of_customer[np.logical_or.reduceat(offers, starts)]) > 0

    owed = np.zeros((len(repeats.parts), len(groups)), bool)
    for part, slots in enumerate(repeats.slots):
        counted = np.logical_or.reduceat(slots, instance.first_slot[:-1])[instance.activity]
        owed[part] = having(counted & allowed)
        if not rule.is_repeated:
            owed[part] |= having(allowed) & ~having(counted)
    return owed
