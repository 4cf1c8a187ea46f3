"""Kernels that total, store, recall and trim what customers have chosen.

A block's plan is stored as one bit for each item. Block b's bits are shifted up by b words, so
that no two blocks, and so no two threads, share a word.
"""

from typing import NamedTuple

import numpy as np

from ...core.kernels import inner_kernel, kernel
from ...core.random_state import mixed
from .model import SLACK, Items, Limits, Rules, offer_of, row_of
from .subproblem.merit import set_of, set_value, use_item
from .subproblem.scratch import Choices


class Totals(NamedTuple):
    """Of the customers' choices, by block."""

    value: np.ndarray  # profit less contact penalties
    worth: np.ndarray  # the same, less the charges
    looseness: np.ndarray  # how far the worth may be short of the best
    unmet: np.ndarray  # customers who miss a hard minimum
    amounts: np.ndarray  # [blocks, contacts or sales, slots]


@kernel
def add_up(
    items: Items,
    rules: Rules,
    customers: np.ndarray,
    block_of: np.ndarray,
    choices: Choices,
    totals: Totals,
    bits: np.ndarray,
) -> None:
    """Add the choices to their blocks' totals, and to the `bits` if those are given."""
    for index in range(len(customers)):
        block, taken = block_of[customers[index]], set_of(choices, index)
        value, unmet = set_value(items, rules, customers[index], taken)
        totals.value[block] += value
        totals.worth[block] += choices.worth[index]
        totals.looseness[block] += choices.bound[index] - choices.worth[index]
        totals.unmet[block] += unmet
        for item in taken:
            slot = np.uint64(items.slot[item])
            totals.amounts[block, 0, slot] += 1
            totals.amounts[block, 1, slot] += items.probability[offer_of(items, item)]
            if len(bits):
                bits[block + (item >> 6)] |= 1 << (item & 63)


@kernel
def draw_plan(
    first: np.ndarray,
    customers: np.ndarray,
    block_of: np.ndarray,
    stored: np.ndarray,
    weights: np.ndarray,
    seed: int,
    chosen: np.ndarray,
) -> None:
    """Randomised rounding: each customer takes their set from one of the block's columns, drawn by
    the `weights` [blocks, columns]. `stored` is [columns, words]."""
    for customer in customers:
        # A hash, so that the draw does not depend on how the threads share the work.
        code = mixed(mixed(np.uint64(1), seed), customer)
        block, column = block_of[customer], 0
        luck = (code >> np.uint64(40)) / 0x1000000 - weights[block, 0]
        while luck >= 0 and column + 1 < weights.shape[1]:
            column += 1
            luck -= weights[block, column]
        for item in range(first[customer], first[customer + 1]):
            chosen[item] = stored[column, block + (item >> 6)] >> (item & 63) & 1


@kernel
def list_chosen(
    first: np.ndarray, customers: np.ndarray, chosen: np.ndarray, choices: Choices
) -> None:
    filled = 0
    for index in range(len(customers)):
        for item in range(first[customers[index]], first[customers[index] + 1]):
            choices.item[filled] = item
            filled += chosen[item]
        choices.first[index + 1] = filled


@kernel
def add_uses(
    items: Items, limits: Limits, taken: np.ndarray, owners: np.ndarray, used: np.ndarray
) -> None:
    for index in range(len(taken)):
        use_item(items, limits, owners[index], taken[index], 1.0, used)


@inner_kernel
def overrun_row(
    items: Items, limits: Limits, customer: int, item: int, times: float, used: np.ndarray
) -> int:
    """A hard maximum that counts the item and is exceeded with it `times` more often, or -1."""
    slot, probability = items.slot[item], items.probability[offer_of(items, item)]
    for link in range(limits.first[slot], limits.first[slot + 1]):
        row = row_of(limits, link, customer)
        use = limits.per_contact[link] + limits.per_sale[link] * probability
        if row >= 0 and use > 0 and limits.penalty[row] == np.inf:
            room = limits.limit[row] + SLACK * max(1.0, limits.limit[row]) - used[row]
            if times * use > room:
                return row
    return -1


@kernel
def drop_excess(
    items: Items,
    limits: Limits,
    taken: np.ndarray,
    owners: np.ndarray,
    chosen: np.ndarray,
    used: np.ndarray,
) -> None:
    """Drop the `taken` items in turn while they are in a hard maximum that is exceeded."""
    for index in range(len(taken)):
        if overrun_row(items, limits, owners[index], taken[index], 0.0, used) >= 0:
            chosen[taken[index]] = False
            use_item(items, limits, owners[index], taken[index], -1.0, used)
