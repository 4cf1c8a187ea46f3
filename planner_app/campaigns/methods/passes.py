"""Kernels that run over blocks of customers.

A block's plan is stored as one bit for each offer. Block b's bits are shifted up by b words, so
that no two blocks, and so no two threads, share a word.
"""

import numpy as np

from ...core.kernels import lean_kernel, stopped
from .customer import best_offers
from .model import CAP, Offers, Rules
from .scratch import Beam, Scratch

# Columns of a block's totals; the contacts and then the sales of each activity follow.
VALUE, LOOSENESS, UNMET, CUSTOMERS, TOTALS = range(5)


@lean_kernel
def _draw(customer: int, seed: int) -> float:
    """A fixed pseudo-random number from 0 to 1."""
    code = (customer + 1 + seed * 0x9E3779B1) * 0x2545F4914F6CDD1D
    code = (code ^ ((code >> 31) & 0x1FFFFFFFF)) * 0x369DEA0F31A53F85
    return ((code >> 33) & 0xFFFFFF) / 0x1000000


@lean_kernel
def set_value(
    offers: Offers, rules: Rules, scratch: Scratch, customer: int, picked: np.ndarray, size: int
) -> tuple[float, bool]:
    """The profit of a set less its contact penalties, and whether it misses a hard minimum."""
    start, value, unmet = offers.first[customer], 0.0, False
    for rule in range(len(rules.bound)):
        scratch.supply[rule] = rules.past[customer, rule]
    for index in range(size):
        activity = offers.activity[start + picked[index]]
        value += offers.profit[start + picked[index]]
        for link in range(rules.first[activity], rules.first[activity + 1]):
            scratch.supply[rules.rule[link]] += 1
    for rule in range(len(rules.bound)):
        short = rules.bound[rule] - scratch.supply[rule]
        if short > 0 and rules.penalty[rule] == np.inf:
            unmet = True
        elif short > 0 and rules.penalty[rule] != CAP:
            value -= short * rules.penalty[rule]
    return value, unmet


@lean_kernel
def _add_to_totals(
    offers: Offers, rules: Rules, scratch: Scratch, customer: int, size: int, totals: np.ndarray
) -> None:
    value, unmet = set_value(offers, rules, scratch, customer, scratch.picked, size)
    totals[VALUE] += value
    totals[UNMET] += unmet
    totals[CUSTOMERS] += 1
    for index in range(size):
        offer = offers.first[customer] + scratch.picked[index]
        totals[TOTALS + offers.activity[offer]] += 1
        totals[TOTALS + len(rules.rank) + offers.activity[offer]] += offers.probability[offer]


@lean_kernel
def price_offers(offers: Offers, scratch: Scratch, customer: int, charges: np.ndarray) -> None:
    """`charges` holds each activity's charge per contact and per sale."""
    start = offers.first[customer]
    for position in range(offers.first[customer + 1] - start):
        offer = np.uint64(start + position)
        activity = np.uint64(offers.activity[offer])
        charge = charges[activity, 0] + charges[activity, 1] * offers.probability[offer]
        scratch.worth[position] = -np.inf if offers.barred[offer] else offers.profit[offer] - charge


@lean_kernel
def respond(
    offers: Offers,
    rules: Rules,
    scratch: Scratch,
    beam: Beam,
    charges: np.ndarray,
    edges: np.ndarray,
    blocks: np.ndarray,
    share: float,
    bits: np.ndarray,
    totals: np.ndarray,
    flag: np.ndarray,
) -> None:
    """Every customer in the blocks, or a `share` of them, takes their best set at the charges."""
    for block in blocks:
        for customer in range(edges[block], edges[block + 1]):
            if share < 1 and _draw(customer, 0) >= share:
                continue
            if stopped(flag):
                return
            price_offers(offers, scratch, customer, charges)
            worth, bound, size = best_offers(offers, rules, scratch, beam, customer)
            totals[block, LOOSENESS] += bound - worth
            _add_to_totals(offers, rules, scratch, customer, size, totals[block])
            for index in range(size):
                offer = offers.first[customer] + scratch.picked[index]
                bits[block + (offer >> 6)] |= 1 << (offer & 63)


@lean_kernel
def store_plans(
    bits: np.ndarray, word_edges: np.ndarray, slots: np.ndarray, stored: np.ndarray
) -> None:
    """Copy each block's bits to its slot, unless that is negative."""
    for block in range(len(slots)):
        if slots[block] >= 0:
            for word in range(word_edges[block], word_edges[block + 1]):
                stored[slots[block], word] = bits[word]


@lean_kernel
def draw_plan(
    offers: Offers,
    rules: Rules,
    scratch: Scratch,
    stored: np.ndarray,
    weights: np.ndarray,
    edges: np.ndarray,
    blocks: np.ndarray,
    seed: int,
    chosen: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Each customer takes their set from one of the block's plans, drawn by the plans' weights."""
    for block in blocks:
        for customer in range(edges[block], edges[block + 1]):
            slot, luck = 0, _draw(customer, seed + 1) - weights[block, 0]
            while luck >= 0 and slot + 1 < weights.shape[1]:
                slot += 1
                luck -= weights[block, slot]
            start, size = offers.first[customer], 0
            for offer in range(start, offers.first[customer + 1]):
                taken = stored[slot, block + (offer >> 6)] >> (offer & 63) & 1
                chosen[offer] = taken
                scratch.picked[size] = offer - start
                size += taken
            _add_to_totals(offers, rules, scratch, customer, size, totals[block])


@lean_kernel
def total_up(
    offers: Offers,
    rules: Rules,
    scratch: Scratch,
    chosen: np.ndarray,
    edges: np.ndarray,
    blocks: np.ndarray,
    totals: np.ndarray,
) -> None:
    for block in blocks:
        for customer in range(edges[block], edges[block + 1]):
            size = held_offers(offers, chosen, customer, scratch.picked)
            _add_to_totals(offers, rules, scratch, customer, size, totals[block])


@lean_kernel
def held_offers(offers: Offers, chosen: np.ndarray, customer: int, held: np.ndarray) -> int:
    start, size = offers.first[customer], 0
    for position in range(offers.first[customer + 1] - start):
        held[size] = position
        size += chosen[start + position]
    return size
