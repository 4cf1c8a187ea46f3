"""Solving the subproblems of many customers in turn. An item is worth

    profit - charge per contact - charge per sale x probability - surcharge - what `merit` charges

Every use goes through one entry point, so that the searches are compiled only once.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import as_index, inner_kernel, kernel, stopped
from ..model import Items, Limits, Rules, offer_of
from .household import best_sets
from .merit import Merit, charge_item, set_of, set_value, use_item, use_set
from .scratch import Choices, Workspace


class Charges(NamedTuple):
    by_slot: np.ndarray  # [slots, 2]: per contact and per sale
    surcharge: np.ndarray  # for each item of the customers in turn, or empty
    merit: Merit


class Revision(NamedTuple):
    """A plan to be changed as the customers are passed; all are empty if there is none."""

    held: Choices  # what the customers have in it
    chosen: np.ndarray  # [items]
    moved: np.ndarray  # [customers]: set for the head of each household whose sets change


@kernel
def choose(
    items: Items,
    rules: Rules,
    limits: Limits,
    space: Workspace,
    customers: np.ndarray,
    charges: Charges,
    revision: Revision,
    choices: Choices,
    flag: np.ndarray,
) -> tuple[float, int]:
    """Put the best sets of the `customers`, who must be whole households, into `choices`.

    With a plan under revision, each household is charged as if it had nothing, and changes to its
    best sets at once if they raise the merit. Returns the plan's gain in value, and how many more
    customers meet their hard minimums.
    """
    revising, tree = len(revision.moved) > 0, space.tree
    index = passed = met = 0
    gain = 0.0
    while index < len(customers) and not stopped(flag):
        head, members, refund = customers[index], 1, 0.0
        while index + members < len(customers) and items.joins[customers[index + members]]:
            members += 1
        for member in range(members if revising else 0):
            taken = set_of(revision.held, index + member)
            refund -= use_set(items, limits, charges.merit, head + member, taken, -1.0)
        _price_items(items, limits, charges, head, members, passed, space.scratch.worth)
        passed += items.first[head + members] - items.first[head]

        node, looseness = best_sets(items, rules, space, head, members)
        for member in range(members):
            at, size = index + member, tree.size[node, member]
            for pick in range(size):
                item = items.first[head + member] + tree.picked[node, member, pick]
                choices.item[choices.first[at] + pick] = item
            choices.first[at + 1] = choices.first[at] + size
            choices.worth[at] = choices.bound[at] = tree.worth[node, member]
        choices.bound[index] += looseness
        if revising:
            household = head, index, members
            change = _revise(
                items, rules, limits, charges.merit, revision, choices, household, refund
            )
            gain, met = gain + change[0], met + change[1]
        index += members
    return gain, met


@inner_kernel
def _price_items(
    items: Items,
    limits: Limits,
    charges: Charges,
    head: int,
    members: int,
    passed: int,
    worth: np.ndarray,
) -> None:
    """`passed` is how many items the customers before this household have."""
    start = items.first[head]
    for position in range(items.first[head + members] - start):
        item = np.uint64(start + position)  # unsigned, to spare the test for negative indices
        slot, offer = np.uint64(items.slot[item]), np.uint64(offer_of(items, as_index(item)))
        charge = charges.by_slot[slot, 0] + charges.by_slot[slot, 1] * items.probability[offer]
        charge += charges.surcharge[passed + position] if len(charges.surcharge) else 0.0
        worth[position] = -np.inf if items.barred[item] else items.profit[offer] - charge
    for customer in range(head, head + members if len(charges.merit.price) else head):
        for own in range(items.first[customer], items.first[customer + 1]):
            worth[own - start] -= charge_item(items, limits, charges.merit, customer, own, 1.0)


@inner_kernel
def _revise(
    items: Items,
    rules: Rules,
    limits: Limits,
    merit: Merit,
    revision: Revision,
    wanted: Choices,
    household: tuple[int, int, int],
    refund: float,
) -> tuple[float, int]:
    """Give a household the sets it wants, or else back those it held, for which it got the
    `refund`. `household` is its head, its place among the choices, and its size."""
    head, index, members = household
    gain, charge, size, met = 0.0, 0.0, abs(refund), 0
    for member in range(members):
        old, new = set_of(revision.held, index + member), set_of(wanted, index + member)
        old_value, old_unmet = set_value(items, rules, head + member, old)
        new_value, new_unmet = set_value(items, rules, head + member, new)
        charge += use_set(items, limits, merit, head + member, new, 1.0)
        gain, met = gain + new_value - old_value, met + old_unmet - new_unmet
        size += abs(old_value)
    better = met > 0 or (met == 0 and gain > charge - refund + 1e-10 * size)
    for member in range(members):
        old, new = set_of(revision.held, index + member), set_of(wanted, index + member)
        for item in old:
            revision.chosen[item] = not better
            if not better:
                use_item(items, limits, head + member, item, 1.0, merit.change)
        for item in new:
            if better:
                revision.moved[head] |= not _among(item, old)
                revision.chosen[item] = True
            else:
                use_item(items, limits, head + member, item, -1.0, merit.change)
        revision.moved[head] |= better and len(old) != len(new)
    return (gain, met) if better else (0.0, 0)


@inner_kernel
def _among(item: int, taken: np.ndarray) -> bool:
    found = False
    for other in taken:
        found |= other == item
    return found
