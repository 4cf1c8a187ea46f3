"""Kernels that total, store and recall what customers have chosen.

A block's plan is stored as one bit for each offer. Block b's bits are shifted up by b words, so
that no two blocks, and so no two threads, share a word.
"""

import numpy as np

from ...core.kernels import inner_kernel, kernel
from ...core.random_state import mixed
from .model import CAP, Offers, Rules
from .scratch import Choices

# Columns of a block's totals; the contacts and then the sales of each activity follow.
VALUE, LOOSENESS, UNMET, TOTALS = range(4)


@inner_kernel
def set_value(
    offers: Offers, rules: Rules, customer: int, choices: Choices, index: int
) -> tuple[float, bool]:
    """The profit of a set less its contact penalties, and whether it misses a hard minimum."""
    value, unmet = 0.0, False
    for pick in range(choices.first[index], choices.first[index + 1]):
        value += offers.profit[choices.offer[pick]]
    for rule in range(len(rules.bound)):
        if rules.penalty[rule] == CAP:
            continue
        short = rules.bound[rule] - rules.past[customer, rule]
        for pick in range(choices.first[index], choices.first[index + 1]):
            short -= rules.counted[offers.activity[choices.offer[pick]], rule]
        if short > 0 and rules.penalty[rule] == np.inf:
            unmet = True
        elif short > 0:
            value -= short * rules.penalty[rule]
    return value, unmet


@kernel
def add_up(
    offers: Offers,
    rules: Rules,
    customers: np.ndarray,
    block_of: np.ndarray,
    choices: Choices,
    totals: np.ndarray,
    bits: np.ndarray,
) -> None:
    """Add the choices to their blocks' totals, and to the `bits` if those are given."""
    for index in range(len(customers)):
        block = block_of[customers[index]]
        value, unmet = set_value(offers, rules, customers[index], choices, index)
        totals[block, VALUE] += value
        totals[block, UNMET] += unmet
        totals[block, LOOSENESS] += choices.bound[index] - choices.worth[index]
        for pick in range(choices.first[index], choices.first[index + 1]):
            offer = choices.offer[pick]
            column = TOTALS + offers.activity[offer]
            totals[block, column] += 1
            totals[block, column + len(rules.rank)] += offers.probability[offer]
            if len(bits):
                bits[block + (offer >> 6)] |= 1 << (offer & 63)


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
    """Each customer takes their set from one of the block's plans, drawn by the plans' weights."""
    for customer in customers:
        # A hash, so that the draw does not depend on how the threads share the work.
        code = mixed(mixed(np.uint64(1), seed), customer)
        block, slot = block_of[customer], 0
        luck = (code >> np.uint64(40)) / 0x1000000 - weights[block, 0]
        while luck >= 0 and slot + 1 < weights.shape[1]:
            slot += 1
            luck -= weights[block, slot]
        for offer in range(first[customer], first[customer + 1]):
            chosen[offer] = stored[slot, block + (offer >> 6)] >> (offer & 63) & 1


@kernel
def list_chosen(
    first: np.ndarray, customers: np.ndarray, chosen: np.ndarray, choices: Choices
) -> None:
    filled = 0
    for index in range(len(customers)):
        for offer in range(first[customers[index]], first[customers[index] + 1]):
            choices.offer[filled] = offer
            filled += chosen[offer]
        choices.first[index + 1] = filled
