"""From limits to the model's coupling rows: one row for each part and group of a limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.memory import require_memory
from ..instance import Instance
from ..repeats import past_use, repeats_of
from ..rules import Constraint
from ..tables import Type
from .model import SLACK, Limits

_BYTES_PER_ROW = 200


class Coupled(NamedTuple):
    """A limit that needs coupling rows, for these of its groups."""

    rule: Constraint
    groups: np.ndarray


class Coupling(NamedTuple):
    """See `Model` for the arrays beside the limits."""

    limits: Limits
    constraint: np.ndarray
    unit: np.ndarray
    typical_use: np.ndarray


def couple(instance: Instance, coupled: Sequence[Coupled], customers: np.ndarray) -> Coupling:
    """`customers` are those of the instance in the model's order. Raises InputError if there are
    too many rows for memory."""
    sizes = [len(repeats_of(instance, rule).parts) * len(groups) for rule, groups in coupled]
    what = f"Repeating the limits for {sum(sizes):,} cases"
    require_memory(_BYTES_PER_ROW * sum(sizes), what, "Repeat them for fewer groups or periods.")
    typical_chance = instance.probability[:: 1 + len(instance.probability) // 20_000].mean() or 1.0
    groupings: dict[bytes, tuple[int, np.ndarray]] = {}
    links, limits, by_rule = [np.zeros((5, 0))], [np.zeros(0)], []
    for (rule, groups), first_row in zip(coupled, np.cumsum([0, *sizes]), strict=False):
        repeats, unit, grouping = repeats_of(instance, rule), _unit(instance, rule), -1
        if not repeats.groups.is_everyone:
            number = np.full(len(repeats.groups) + 1, -1, np.int32)
            number[groups] = np.arange(len(groups))
            column = number[repeats.groups.of_customer[customers]]
            grouping = groupings.setdefault(column.tobytes(), (len(groupings), column))[0]
        use = _use_by_slot(instance, rule) / unit
        part, slot = np.nonzero(repeats.slots & (use != 0) & bool(len(groups)))
        signed, none = use[slot] * (-1 if rule.type.is_minimum else 1), np.zeros(len(slot))
        weights = (none, signed) if rule.type.counts_sales else (signed, none)
        links.append(np.array([slot, first_row + part * len(groups), none + grouping, *weights]))
        limits.append(row_limits(instance, rule)[:, groups].ravel() / unit)
        typical = use[slot].mean() if len(slot) else 1.0
        typical *= typical_chance if rule.type.counts_sales else 1.0
        by_rule.append((rule.row, unit, typical, np.inf if rule.hard else rule.penalty * unit))

    joined = np.concatenate(links, axis=1)
    slot, row, grouping_of, per_contact, per_sale = joined[:, np.argsort(joined[0], kind="stable")]
    constraint, units, typical_use, penalty = np.repeat(np.reshape(by_rule, (-1, 4)), sizes, 0).T
    group = np.empty((len(customers), len(groupings)), np.int32)
    for at, column in groupings.values():
        group[:, at] = column
    table = Limits(
        limit=np.concatenate(limits),
        penalty=penalty.copy(),
        first=np.searchsorted(slot, np.arange(len(instance.slots) + 1)),
        row=row.astype(np.int64),
        grouping=grouping_of.astype(np.int64),
        per_contact=per_contact.copy(),
        per_sale=per_sale.copy(),
        group=group,
    )
    return Coupling(table, constraint.astype(np.int64), units.copy(), typical_use.copy())


def row_limits(instance: Instance, rule: Constraint) -> np.ndarray:
    """Part by group: the signed bound, less what History has used. A hard one is rounded to what
    whole contacts can reach, which loses no plan and tightens the bound on profit."""
    repeats = repeats_of(instance, rule)
    left = np.empty((len(repeats.parts), len(repeats.groups)))
    for part in range(len(left)):
        left[part] = np.maximum(rule.bound - past_use(instance, rule, part), 0)
    if repeats.owed is not None:
        left *= repeats.owed
    limit = -left if rule.type.is_minimum else left
    if not rule.hard or rule.type.counts_sales:
        return limit
    step = 1.0
    if rule.type is Type.BUDGET:
        millionths = _use_by_slot(instance, rule)[rule.covers(instance.slots)] * 1e6
        whole = np.round(millionths)
        if not whole.any() or whole.max() > 1e15 or not np.allclose(millionths, whole, 1e-13, 0):
            return limit
        step = np.gcd.reduce(whole.astype(np.int64)) / 1e6
    return np.floor((limit + SLACK * rule.bound) / step) * step


def _use_by_slot(instance: Instance, rule: Constraint) -> np.ndarray:
    """Of one contact, or of one sale."""
    if rule.type is Type.BUDGET:
        return instance.cost[instance.slot_activity]
    return np.ones(len(instance.slots))


def _unit(instance: Instance, rule: Constraint) -> float:
    """A power of two that brings a small bound, or the least use of a bound of 0, to at least 1.
    Absolute tolerances, in the kernels and in SCIP, then hold for amounts of any size."""
    size = rule.bound
    if not size:
        uses = instance.probability if rule.type.counts_sales else _use_by_slot(instance, rule)
        size = np.min(uses, initial=1.0, where=uses > 0)
    return float(2.0 ** np.clip(np.floor(np.log2(size)), -50, 0))
