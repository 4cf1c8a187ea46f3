"""A campaign case as frozen arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.memory import require_memory
from ..core.messages import Findings
from ..core.values import name_index, positions
from . import review
from .rules import (
    ConflictRule,
    Constraint,
    Contacts,
    conflicts_between,
    read_conflict_rules,
    read_constraints,
)
from .tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, ELIGIBILITY, HISTORY

_PART = 1 << 20


@dataclass(frozen=True, eq=False)
class History:
    """Customer c's past contacts are `kind[first[c]:first[c + 1]]`, each one of the `kinds`."""

    first: np.ndarray
    kind: np.ndarray
    kinds: Contacts

    def counts(self, constraint: Constraint, edges: slice = slice(None)) -> np.ndarray:
        """The past contacts that a contact rule counts, for each customer within `first[edges]`."""
        first = self.first[edges]
        counted = constraint.covers(self.kinds)[self.kind[first[0] : first[-1]]]
        return np.diff(np.concatenate([[0], np.cumsum(counted)])[first - first[0]])


@dataclass(frozen=True, eq=False)
class Instance:
    """Customer c's offers are those from `first[c]` up to `first[c + 1]`."""

    activities: pd.Index
    calendar: Contacts
    dated: bool
    cost: np.ndarray
    campaign: tuple[str, ...]
    customers: pd.Index
    first: np.ndarray
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray
    constraints: tuple[Constraint, ...]
    conflict_rules: tuple[ConflictRule, ...]
    history: History

    @cached_property
    def conflicts(self) -> np.ndarray:
        """Activity by activity: the rule that forbids the pair, or NO_RULE."""
        return conflicts_between(self.conflict_rules, self.calendar, self.calendar)

    @cached_property
    def past_conflicts(self) -> np.ndarray:
        """The same, for each kind of past contact by activity."""
        return conflicts_between(self.conflict_rules, self.history.kinds, self.calendar)

    @cached_property
    def audience(self) -> np.ndarray:
        """How many customers are eligible for each activity."""
        return self._summed(None).astype(np.int64)

    @cached_property
    def possible_sales(self) -> np.ndarray:
        """Each activity's expected sales if it reached all of them."""
        return self._summed(self.probability)

    def _summed(self, weights: np.ndarray | None) -> np.ndarray:
        totals = np.zeros(len(self.activities))
        # In parts, since bincount copies its input and keeps other threads waiting meanwhile.
        for start in range(0, len(self.activity), _PART):
            part = slice(start, start + _PART)
            amounts = None if weights is None else weights[part]
            totals += np.bincount(self.activity[part], amounts, len(totals))
        return totals

    @property
    def business_constraints(self) -> list[Constraint]:
        return [rule for rule in self.constraints if not rule.type.per_customer]

    @property
    def contact_rules(self) -> list[Constraint]:
        return [rule for rule in self.constraints if rule.type.per_customer]

    def customer_of(self, offers: np.ndarray) -> np.ndarray:
        """The owner of each of some offers, which must be in ascending order."""
        counts = np.diff(np.searchsorted(offers, self.first))
        return np.repeat(np.arange(len(self.customers), dtype=np.int32), counts)


def build(case: Case, findings: Findings) -> Instance:
    activities, offers = case.tables[ACTIVITIES.name], case.tables[ELIGIBILITY.name]
    review.check_days(case, findings)
    findings.raise_errors()
    require_memory(
        40 * len(activities) ** 2,
        f"Comparing {len(activities):,} activities with each other",
        "Plan a shorter period at a time.",
    )
    names = name_index(activities["Activity"])
    owner = offers["Customer"].array.codes
    order, first = _grouped(owner, len(offers["Customer"].cat.categories))
    has_offers = np.diff(first) > 0
    customers = offers["Customer"].cat.categories[has_offers]
    profit = offers["Expected profit"].to_numpy()
    instance = Instance(
        activities=names,
        calendar=Contacts.of(activities),
        dated=activities["Day"].dtype.kind == "M",
        cost=_frozen(activities["Cost"].to_numpy()),
        campaign=tuple(activities["Campaign"]),
        customers=customers,
        first=_frozen(first[np.append(has_offers, True)]),
        activity=_frozen(positions(offers["Activity"], names)[order]),
        profit=_frozen(profit[order]),
        probability=_frozen(offers["Response probability"].to_numpy()[order]),
        constraints=read_constraints(
            case.tables[CONSTRAINTS.name], max(profit.max(), -profit.min())
        ),
        conflict_rules=read_conflict_rules(case.tables[CONFLICT_RULES.name]),
        history=_history(case.tables[HISTORY.name], customers, findings),
    )
    known = (instance.calendar, instance.history.kinds)
    review.check_constraints(case, instance.constraints, known, findings)
    review.check_conflict_rules(instance.conflict_rules, known, findings)
    return instance


def _grouped(owner: np.ndarray, owners: int) -> tuple[np.ndarray | slice, np.ndarray]:
    """The order that brings each owner's rows together, and where each owner's rows begin.

    Rows that are in order already are not copied.
    """
    in_order = (owner[1:] >= owner[:-1]).all()
    order = slice(None) if in_order else np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], np.arange(owners, dtype=owner.dtype))
    return order, np.append(first, len(owner)).astype(np.int64)


def _history(frame: pd.DataFrame, customers: pd.Index, findings: Findings) -> History:
    owner = positions(frame["Customer"], customers) if len(frame) else np.zeros(0, np.int32)
    if len(frame) and (owner < 0).all():
        text = (
            "None of these customers is in Eligibility, so History has no effect. Check the names."
        )
        findings.warning(text, HISTORY.name, 0, "Customer")
    frame, owner = frame.loc[owner >= 0, ["Day", "Channel", "Target products"]], owner[owner >= 0]
    kind = frame.groupby(list(frame), dropna=False, sort=False).ngroup().to_numpy(np.int32)
    examples = frame.iloc[np.unique(kind, return_index=True)[1]]
    order, first = _grouped(owner, len(customers))
    return History(_frozen(first), _frozen(kind[order]), Contacts.of(examples))


def _frozen(array: np.ndarray) -> np.ndarray:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
