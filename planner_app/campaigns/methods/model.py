"""The integer programme that every method solves, in the form that the kernels read.

An *item* is an offer on one of its days, and x[i] says whether item i is taken:

    maximise    sum profit[i] x[i]  -  penalties for what soft rules miss
    subject to  sum use[r, i] x[i] <= limit[r]     for each coupling row r        (`Limits`)
                no two conflicting items, and the contact rules, for each customer  (`Rules`)

Without the coupling rows it falls apart into one subproblem for each customer or household.
Customers are numbered so that the members of a household are neighbours.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel

CAP = -1.0  # in place of a penalty, marks a maximum contact rule
# In `Rules.past`, puts a customer beyond a minimum's reach; negated, beyond a maximum's.
EXEMPT = 30_000
# Half the evaluator's tolerance, so that sums taken in another order still pass.
SLACK = 5e-10


class Items(NamedTuple):
    """Customer c's items are those from `first[c]` up to `first[c + 1]`."""

    first: np.ndarray  # [customers + 1]
    joins: np.ndarray  # [customers]: is in the household of the customer before
    slot: np.ndarray  # [items]
    barred: np.ndarray  # [items]: by a past contact or a barrier
    offer: np.ndarray  # [items], or empty where items and offers are the same
    profit: np.ndarray  # [offers]
    probability: np.ndarray  # [offers]


class Ties(NamedTuple):
    """The conflicts and links of `Rules`, or a relaxation of them."""

    conflict: np.ndarray
    first: np.ndarray
    rule: np.ndarray


class Rules(NamedTuple):
    """What binds each customer alone. Slot s counts in the rules `rule[first[s]:first[s + 1]]`."""

    conflict: np.ndarray  # [slots, slots]; two days of one activity conflict too
    clique: np.ndarray  # [slots]: those with the same number all conflict with each other
    rank: np.ndarray  # [slots]: an order in which conflicting slots are close together
    first: np.ndarray  # [slots + 1]
    rule: np.ndarray  # [links]
    counted: np.ndarray  # [slots, rules]: the same links as a matrix
    bound: np.ndarray  # [rules]
    penalty: np.ndarray  # [rules]: CAP for a maximum, infinite for a hard minimum
    blanket: np.ndarray  # [rules]: a maximum that counts every slot
    past: np.ndarray  # [customers, rules]
    pooled: int  # the first so many rules are maximums for a household, with its whole past
    activity: np.ndarray  # [slots], or empty if there are no send windows
    any_day: Ties  # those that hold whichever days are picked


class Limits(NamedTuple):
    """The coupling rows, as `used <= limit`: a minimum is negated.

    Slot s has the links from `first[s]` up to `first[s + 1]`. A link leads to its `row`, or if it
    has a `grouping`, to `row + group[customer, grouping]`; a customer in group -1 does not count.
    """

    limit: np.ndarray  # [rows]
    penalty: np.ndarray  # [rows]: infinite if hard
    first: np.ndarray  # [slots + 1]
    row: np.ndarray  # [links]
    grouping: np.ndarray  # [links], or -1
    per_contact: np.ndarray  # [links]
    per_sale: np.ndarray  # [links]
    group: np.ndarray  # [customers, groupings]


@inner_kernel
def offer_of(items: Items, item: int) -> int:
    return as_index(items.offer[item]) if len(items.offer) else as_index(item)


@inner_kernel
def row_of(limits: Limits, link: int, customer: int) -> int:
    """Or -1."""
    if limits.grouping[link] < 0:
        return limits.row[link]
    group = limits.group[customer, limits.grouping[link]]
    return limits.row[link] + group if group >= 0 else -1


@dataclass(frozen=True, eq=False)
class Model:
    items: Items
    rules: Rules
    limits: Limits
    customer: np.ndarray  # [customers]: each one's number in the instance
    household_first: np.ndarray  # [households + 1]: where each one's members begin
    widest: int  # the most items that one customer has
    largest_household: int
    # The limits' weights again as [contact or sale, slots, rows], if the model is dense: it has few
    # rows, which treat all customers alike, and no households or send windows.
    weights: np.ndarray | None
    constraint: np.ndarray  # [rows]: the row of Constraints that each comes from
    contact_constraint: np.ndarray  # [contact rules]: the same
    unit: np.ndarray  # [rows]: of the user's amounts in one of the row's, so that tiny ones count
    typical_use: np.ndarray  # [rows]: by one item
    typical_profit: float

    @property
    def customer_count(self) -> int:
        return len(self.customer)

    @property
    def household_count(self) -> int:
        return len(self.household_first) - 1

    @property
    def slot_count(self) -> int:
        return len(self.rules.rank)

    @property
    def item_count(self) -> int:
        return len(self.items.slot)

    @property
    def hard(self) -> np.ndarray:
        return np.isinf(self.limits.penalty)

    @property
    def price_scale(self) -> np.ndarray:
        """For each row, the dual price that would cancel a typical profit."""
        return self.typical_profit / self.typical_use

    def with_limits(self, limit: np.ndarray) -> "Model":
        return replace(self, limits=self.limits._replace(limit=limit))

    def excess(self, used: np.ndarray) -> np.ndarray:
        over = used - self.limits.limit
        return np.where(over > SLACK * np.maximum(1, np.abs(self.limits.limit)), over, 0.0)

    def objective(self, value: float, used: np.ndarray) -> float:
        """From the customers' summed value; minus infinity if a hard limit is broken."""
        excess = self.excess(used)
        return float(value - self.limits.penalty[excess > 0] @ excess[excess > 0])

    def offers(self, items: np.ndarray) -> np.ndarray:
        return self.items.offer[items].astype(np.int64) if len(self.items.offer) else items

    def owners(self, items: np.ndarray) -> np.ndarray:
        """The customer of each of some items, which must be in ascending order."""
        counts = np.diff(np.searchsorted(items, self.items.first))
        return np.repeat(np.arange(self.customer_count), counts)

    def households(self, customers: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.household_first, customers, "right") - 1

    def chosen(self, offers: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """The mask over items for a plan's offers and slots."""
        slot_of = np.full(len(self.items.profit), -1, np.int32)
        slot_of[offers] = slots
        by_item = slot_of[self.items.offer] if len(self.items.offer) else slot_of[: self.item_count]
        return by_item == self.items.slot
