"""A campaign case as frozen arrays.

An *offer* is an activity that a customer may get. A *slot* is an activity on one of the days on
which it may be sent; without send windows, slots and activities are the same.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.messages import Findings
from ..core.values import name_index, names_from, positions
from .arrays import frozen
from .conditions import People
from .preparing import account, review
from .preparing.barriers import Barrier, check_conditions, withhold
from .preparing.history import History, read_history
from .preparing.offers import read_offers
from .preparing.windows import read_slots
from .rules import (
    ConflictRule,
    Constraint,
    Contacts,
    conflicts_between,
    read_conflict_rules,
    read_constraints,
)
from .tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, CUSTOMERS, HISTORY

ALREADY_SENT = -2  # among the `past_conflicts`: the customer has had this very activity

_PART = 1 << 20


@dataclass(frozen=True, eq=False)
class Instance:
    # By activity
    activities: pd.Index
    calendar: Contacts  # each on its Day
    dated: bool
    cost: np.ndarray
    campaign: tuple[str, ...]
    has_window: np.ndarray
    control_share: np.ndarray
    # By slot, in the order of activity and then day
    slots: Contacts
    slot_activity: np.ndarray
    # By customer. Customer c's offers are those from `first[c]` up to `first[c + 1]`.
    customers: pd.Index
    person: np.ndarray  # the row among `people`, or -1
    first: np.ndarray
    # By offer
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray
    withheld: np.ndarray  # by which of the `barriers`, counted from 1; 0 if it may be made

    people: People
    barriers: tuple[Barrier, ...]
    constraints: tuple[Constraint, ...]
    conflict_rules: tuple[ConflictRule, ...]
    history: History
    # What `repeats` has worked out. It does not depend on bounds or profits, so variants share it.
    memo: dict[Any, Any] = field(default_factory=dict)

    @cached_property
    def first_slot(self) -> np.ndarray:
        """Activity a's slots are those from `first_slot[a]` up to `first_slot[a + 1]`."""
        edges = np.searchsorted(self.slot_activity, np.arange(len(self.activities) + 1))
        return edges.astype(np.int32)

    @property
    def picks_days(self) -> bool:
        return len(self.slots) > len(self.activities)

    @cached_property
    def conflicts(self) -> np.ndarray:
        """Slot by slot: the rule that forbids the pair, or NO_RULE."""
        return conflicts_between(self.conflict_rules, self.slots, self.slots)

    @cached_property
    def past_conflicts(self) -> np.ndarray:
        """The same, or ALREADY_SENT, for each kind of past contact by slot."""
        found = conflicts_between(self.conflict_rules, self.history.kinds, self.slots)
        same = self.history.sent_as[:, None] == self.slot_activity
        found[same & self.has_window[self.slot_activity]] = ALREADY_SENT
        return found

    @cached_property
    def eligible(self) -> np.ndarray:
        """How many offers each activity has."""
        return self._summed(None, False).astype(np.int64)

    @cached_property
    def audience(self) -> np.ndarray:
        """How many of those no barrier keeps back."""
        return self._summed(None, True).astype(np.int64) if self.barriers else self.eligible

    @cached_property
    def possible_sales(self) -> np.ndarray:
        """Each activity's expected sales if it reached all of its audience."""
        return self._summed(self.probability, bool(self.barriers))

    def _summed(self, weights: np.ndarray | None, allowed_only: bool) -> np.ndarray:
        totals = np.zeros(len(self.activities))
        # In parts, since bincount copies its input and keeps other threads waiting meanwhile.
        for start in range(0, len(self.activity), _PART):
            part = slice(start, start + _PART)
            kept = self.withheld[part] == 0 if allowed_only else slice(None)
            amounts = None if weights is None else weights[part][kept]
            totals += np.bincount(self.activity[part][kept], amounts, len(totals))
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
    tables, activities = case.tables, case.tables[ACTIVITIES.name]
    review.check_days(case, findings)
    findings.raise_errors()
    calendar, people = Contacts.of(activities), People(tables[CUSTOMERS.name])
    slot_activity, slot_day = read_slots(activities, findings)
    offers = read_offers(tables, findings)
    columns = check_conditions(tables, read_constraints(tables[CONSTRAINTS.name]), people, findings)
    person = np.full(len(offers.customers), -1, np.int32)
    if len(people):
        everyone = names_from(np.arange(len(person), dtype=np.int32), offers.customers)
        person = positions(everyone, name_index(people.frame["Customer"]))
    barriers, withheld = withhold(
        tables, offers, calendar, people, person if columns else None, findings
    )
    profit = offers.profit[withheld == 0] if barriers else offers.profit
    usual_penalty = max(profit.max(initial=0), -profit.min(initial=0))
    instance = Instance(
        activities=name_index(activities["Activity"]),
        calendar=calendar,
        dated=activities["Day"].dtype.kind == "M",
        cost=frozen(activities["Cost"].to_numpy()),
        campaign=tuple(activities["Campaign"]),
        has_window=activities["Last day"].notna().to_numpy(),
        control_share=activities["Control share"].fillna(0).to_numpy(),
        slots=calendar.on_days(slot_activity, slot_day),
        slot_activity=slot_activity,
        customers=offers.customers,
        person=person,
        first=offers.first,
        activity=offers.activity,
        profit=offers.profit,
        probability=offers.probability,
        withheld=frozen(withheld),
        people=people,
        barriers=barriers,
        constraints=read_constraints(tables[CONSTRAINTS.name], usual_penalty),
        conflict_rules=read_conflict_rules(tables[CONFLICT_RULES.name]),
        history=read_history(tables[HISTORY.name], offers.customers, people, calendar, findings),
    )
    rules, conflicts, history = instance.constraints, instance.conflict_rules, instance.history
    review.check_rules(case, rules, conflicts, (instance.slots, history.kinds), findings)
    account.of_history(history, calendar, rules, conflicts, findings)
    account.of_activities(tables, instance.slots, slot_activity, rules, findings)
    account.of_own_columns(tables, columns, findings)
    account.of_customer_values(people, columns, rules, findings)
    return instance
