"""Taking items in the order of their profit, each if it still fits.

That order leaps from customer to customer, so the time goes into waiting for memory. Each item is
therefore one sort key, which holds its profit's leading bits, its customer and its slot, and most
are turned down by one bit of their customer's. The keys are sorted band by band, the best first, so
that what is blocked by then need not be sorted at all.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.kernels import inner_kernel, kernel
from ..methods.model import CAP, Items, Limits, Model, Rules, offer_of
from ..methods.passes import overrun_row
from ..methods.subproblem.merit import use_item

_BANDS = (0.08, 0.3)  # where they end, as shares of the offers
_SAMPLE = 10_000


class _State(NamedTuple):
    chosen: np.ndarray  # [items]
    used: np.ndarray  # [rows]
    contacts: np.ndarray  # [customers, contact rules]
    blocked: np.ndarray  # [customers, words]: slots that the customer can no longer get, as bits
    conflicts: np.ndarray  # [slots, words]
    counted: np.ndarray  # [contact rules, words]


def take_greedily(model: Model) -> np.ndarray:
    """The mask of the items taken."""
    items, rules, words = model.items, model.rules, model.slot_count // 64 + 1

    def bits(matrix: np.ndarray) -> np.ndarray:
        padded = np.pad(matrix, ((0, 0), (0, 64 * words - model.slot_count)))
        return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.int64)

    widths = model.customer_count.bit_length(), model.slot_count.bit_length()
    keys, profit_bits = np.empty(model.item_count, np.int64), items.profit.view(np.int64)
    sample = np.sort(profit_bits[:: 1 + len(profit_bits) // _SAMPLE].clip(0) >> sum(widths))[::-1]
    edges = [np.iinfo(np.int64).max, *(int(sample[int(s * len(sample))]) for s in _BANDS), 0]
    state = _State(
        chosen=np.zeros(model.item_count, bool),
        used=np.zeros(len(model.limits.limit)),
        contacts=rules.past.copy(),
        blocked=np.zeros((model.customer_count, words), np.int64),
        conflicts=bits(rules.conflict),
        counted=bits(rules.counted.T),
    )
    for band in pairwise(edges):
        some = keys[: _sort_keys(items, profit_bits, widths, band, state.blocked, keys)]
        some.sort()
        _take(items, rules, model.limits, some, widths, state)
    return state.chosen


@kernel
def _sort_keys(
    items: Items,
    profit_bits: np.ndarray,
    widths: tuple[int, int],
    band: tuple[int, int],
    blocked: np.ndarray,
    keys: np.ndarray,
) -> int:
    """For the profitable items that are not blocked and whose leading bits are below `band[0]` and
    at least `band[1]`. The best and earliest get the lowest. Returns how many there are."""
    count, shift = 0, widths[0] + widths[1]
    for customer in range(len(items.first) - 1):
        for item in range(items.first[customer], items.first[customer + 1]):
            bits, slot = profit_bits[offer_of(items, item)], items.slot[item]
            keys[count] = -(bits >> shift) << shift | customer << widths[1] | slot
            is_free = (blocked[customer, slot >> 6] >> (slot & 63) & 1 == 0) & ~items.barred[item]
            count += (bits > 0) & (bits >> shift < band[0]) & (bits >> shift >= band[1]) & is_free
    return count


@kernel
def _take(
    items: Items,
    rules: Rules,
    limits: Limits,
    keys: np.ndarray,
    widths: tuple[int, int],
    state: _State,
) -> None:
    for key in keys:
        customer, slot = key >> widths[1] & (1 << widths[0]) - 1, key & (1 << widths[1]) - 1
        if state.blocked[customer, slot >> 6] >> (slot & 63) & 1:
            continue
        if _overruns_for_all(limits, slot, state.used):
            continue
        fits = True
        for link in range(rules.first[slot], rules.first[slot + 1]):
            rule = rules.rule[link]
            fits &= rules.penalty[rule] != CAP or state.contacts[customer, rule] < rules.bound[rule]
        item = items.first[customer]
        while fits and items.slot[item] != slot:
            item += 1
        if fits and overrun_row(items, limits, customer, item, 1.0, state.used) < 0:
            state.chosen[item] = True
            use_item(items, limits, customer, item, 1.0, state.used)
            _count(items, rules, customer, slot, state)


@inner_kernel
def _overruns_for_all(limits: Limits, slot: int, used: np.ndarray) -> bool:
    """Whether a hard row plainly has no room for the slot, whoever gets it."""
    for link in range(limits.first[slot], limits.first[slot + 1]):
        row, use = limits.row[link], limits.per_contact[link]
        is_hard = limits.grouping[link] < 0 and limits.penalty[row] == np.inf
        if is_hard and use > 0 and used[row] + 0.999 * use > limits.limit[row] * (1 + 1e-9):
            return True
    return False


@inner_kernel
def _count(items: Items, rules: Rules, customer: int, slot: int, state: _State) -> None:
    for word in range(state.blocked.shape[1]):
        state.blocked[customer, word] |= state.conflicts[slot, word]
    for link in range(rules.first[slot], rules.first[slot + 1]):
        rule, start, end = rules.rule[link], customer, customer + 1
        if rules.penalty[rule] != CAP or state.contacts[customer, rule] < 0:
            continue
        while rule < rules.pooled and items.joins[start]:
            start -= 1
        while rule < rules.pooled and end < len(items.joins) and items.joins[end]:
            end += 1
        for member in range(start, end):
            state.contacts[member, rule] += 1
            if state.contacts[member, rule] >= rules.bound[rule]:
                for word in range(state.blocked.shape[1]):
                    state.blocked[member, word] |= state.counted[rule, word]
