"""An instance in the form that the kernels read."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...core.kernels import kernel
from ..instance import Instance
from ..rules import NO_RULE, Constraint
from ..tables import Type

CAP = -1.0  # in place of a penalty, marks a maximum contact rule

# Half the evaluator's tolerance, so that sums taken in another order still pass.
SLACK = 5e-10


class Offers(NamedTuple):
    first: np.ndarray
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray
    barred: np.ndarray  # by a past contact


class Rules(NamedTuple):
    """What binds each customer alone. Activity a counts in `rule[first[a]:first[a + 1]]`."""

    conflict: np.ndarray
    clique: np.ndarray  # activities with the same number all conflict with each other
    rank: np.ndarray  # an order in which conflicting activities are close together
    first: np.ndarray
    rule: np.ndarray
    counted: np.ndarray  # the same, as activity by rule
    bound: np.ndarray
    penalty: np.ndarray  # CAP for a maximum, infinite for a hard minimum
    blanket: np.ndarray  # a maximum that counts every activity
    past: np.ndarray  # customer by rule


class Limits(NamedTuple):
    """What ties customers together, as `used <= limit`: a minimum is negated.

    Activity a counts in `row[first[a]:first[a + 1]]`, with the matching `per_contact` and
    `per_sale` weights.
    """

    limit: np.ndarray
    penalty: np.ndarray  # infinite if hard
    first: np.ndarray
    row: np.ndarray
    per_contact: np.ndarray
    per_sale: np.ndarray


@dataclass(frozen=True, eq=False)
class Model:
    offers: Offers
    rules: Rules
    limits: Limits
    per_contact: np.ndarray  # the limits' weights again, as activity by row
    per_sale: np.ndarray
    widest: int  # the most offers that one customer has
    price_scale: np.ndarray  # for each row, the price that would cancel a typical profit

    @property
    def customer_count(self) -> int:
        return len(self.offers.first) - 1

    @property
    def hard(self) -> np.ndarray:
        return np.isinf(self.limits.penalty)

    def with_limits(self, limit: np.ndarray) -> "Model":
        return replace(self, limits=self.limits._replace(limit=limit))

    def excess(self, used: np.ndarray) -> np.ndarray:
        over = used - self.limits.limit
        return np.where(over > SLACK * np.maximum(1, np.abs(self.limits.limit)), over, 0.0)

    def objective(self, value: float, used: np.ndarray) -> float:
        """From the customers' summed value; minus infinity if a hard limit is broken."""
        excess = self.excess(used)
        return float(value - self.limits.penalty[excess > 0] @ excess[excess > 0])


def compile_model(instance: Instance) -> Model:
    business = instance.business_constraints
    weights = _coverage(instance, business) * 1.0
    for index, rule in enumerate(business):
        weights[:, index] *= instance.cost if rule.type is Type.BUDGET else 1
        weights[:, index] *= -1 if rule.type.is_minimum else 1
    sales = np.array([rule.type.counts_sales for rule in business], bool)
    per_contact, per_sale = weights * ~sales, weights * sales
    first, activity, row = _by_activity(weights)
    limits = Limits(
        np.array([tight_limit(instance, rule) for rule in business], float),
        np.array([np.inf if rule.hard else rule.penalty for rule in business], float),
        first,
        row,
        per_contact[activity, row],
        per_sale[activity, row],
    )
    barred = np.zeros(len(instance.activity), np.bool_)
    offers = Offers(
        instance.first, instance.activity, instance.profit, instance.probability, barred
    )
    if len(instance.history.kind):
        clashes = instance.past_conflicts != NO_RULE
        _bar_after_history(offers, instance.history.first, instance.history.kind, clashes)
    some = slice(None, None, 1 + len(instance.profit) // 20_000)
    typical_use = np.abs(weights).sum(axis=0) / np.maximum(1, (weights != 0).sum(axis=0))
    typical_use *= np.where(sales, instance.probability[some].mean(), 1)
    typical_profit = np.abs(instance.profit[some]).mean() or 1.0
    return Model(
        offers=offers,
        rules=_rules(instance),
        limits=limits,
        per_contact=per_contact,
        per_sale=per_sale,
        widest=int(np.diff(instance.first).max()),
        price_scale=typical_profit / np.where(typical_use > 0, typical_use, 1),
    )


def tight_limit(instance: Instance, rule: Constraint) -> float:
    """The signed bound. A hard one is rounded to what whole contacts can reach, which loses no
    plan and tightens the bound on profit."""
    limit = -rule.bound if rule.type.is_minimum else rule.bound
    if not rule.hard or rule.type.counts_sales:
        return limit
    step = 1.0
    if rule.type is Type.BUDGET:
        millionths = instance.cost[rule.covers(instance.calendar)] * 1e6
        whole = np.round(millionths)
        if not whole.any() or whole.max() > 1e15 or not np.allclose(millionths, whole, 1e-13, 0):
            return limit
        step = np.gcd.reduce(whole.astype(np.int64)) / 1e6
    return float(np.floor((limit + SLACK * max(1, abs(limit))) / step) * step)


def _coverage(instance: Instance, rules: list[Constraint]) -> np.ndarray:
    covered = np.zeros((len(instance.activities), len(rules)), bool)
    for index, rule in enumerate(rules):
        covered[:, index] = rule.covers(instance.calendar)
    return covered


def _by_activity(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    activity, column = np.nonzero(matrix)
    return np.searchsorted(activity, np.arange(len(matrix) + 1)), activity, column.copy()


def _rules(instance: Instance) -> Rules:
    contact = instance.contact_rules
    counted = _coverage(instance, contact)
    bound, penalty = np.zeros((2, len(contact)))
    past = np.zeros((len(instance.customers), len(contact)), np.int16)
    for index, rule in enumerate(contact):
        if not rule.type.is_minimum:
            bound[index], penalty[index] = np.floor(rule.bound), CAP
        elif rule.hard:
            bound[index], penalty[index] = np.ceil(rule.bound), np.inf
        else:
            bound[index], penalty[index] = rule.bound, rule.penalty
        if len(instance.history.kind):
            past[:, index] = np.minimum(instance.history.counts(rule), np.iinfo(np.int16).max)
    conflict = instance.conflicts != NO_RULE
    component = connected_components(conflict, directed=False)[1]
    order = np.lexsort((instance.calendar.day, component))
    first, _, rule_numbers = _by_activity(counted)
    return Rules(
        conflict=conflict,
        clique=_clique_partition(conflict, order),
        rank=np.argsort(order),
        first=first,
        rule=rule_numbers,
        bound=bound,
        penalty=penalty,
        counted=counted,
        blanket=counted.all(axis=0) & (penalty == CAP),
        past=past,
    )


def grow_clique(conflict: np.ndarray, members: list[int], allowed: np.ndarray) -> list[int]:
    """Extend a clique from the allowed activities, by the best-connected one each time."""
    joinable = np.flatnonzero(allowed & conflict[members].all(axis=0))
    links = conflict[np.ix_(joinable, joinable)].sum(axis=0)
    for activity in joinable[np.argsort(-links, kind="stable")].tolist():
        if conflict[activity, members].all():
            members.append(activity)
    return members


def _clique_partition(conflict: np.ndarray, order: np.ndarray) -> np.ndarray:
    clique = np.full(len(conflict), -1, np.int64)
    for activity in order.tolist():
        if clique[activity] < 0:
            clique[grow_clique(conflict, [activity], clique < 0)] = activity
    return clique


@kernel
def _bar_after_history(
    offers: Offers, first_past: np.ndarray, kind: np.ndarray, clashes: np.ndarray
) -> None:
    for customer in range(len(first_past) - 1):
        for past in range(first_past[customer], first_past[customer + 1]):
            for offer in range(offers.first[customer], offers.first[customer + 1]):
                offers.barred[offer] |= clashes[kind[past], offers.activity[offer]]
