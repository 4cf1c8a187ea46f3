"""What a change of the plan is charged, when the charge depends on how much a row is used already.

With `change` more used than when the terms were set, one more unit of row r costs

    clip(price[r] + slope[r] * change[r], 0, penalty[r])  +  (wall[r] if change[r] > room[r])

Fixed dual prices have neither slope nor wall. The slope is the augmented Lagrangian's quadratic
term, and the wall is the repair's exact penalty.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inline_kernel, inner_kernel
from ..model import CAP, Items, Limits, Rules, offer_of, row_of
from .scratch import Choices


class Merit(NamedTuple):
    """All are [rows], or empty if the rows are not charged one by one."""

    price: np.ndarray
    slope: np.ndarray
    wall: np.ndarray
    room: np.ndarray
    change: np.ndarray  # kept up to date by the kernels


def at_prices(prices: np.ndarray) -> Merit:
    return Merit(prices, *(np.zeros(len(prices)) for _ in range(4)))


@inner_kernel
def charge_item(
    items: Items, limits: Limits, merit: Merit, customer: int, item: int, times: float
) -> float:
    """For using an item `times` more."""
    slot, probability, charge = items.slot[item], items.probability[offer_of(items, item)], 0.0
    for link in range(limits.first[slot], limits.first[slot + 1]):
        row = row_of(limits, link, customer)
        if row >= 0:
            use = times * (limits.per_contact[link] + limits.per_sale[link] * probability)
            price = merit.price[row] + merit.slope[row] * (merit.change[row] + use / 2)
            over = merit.change[row] - merit.room[row]
            charge += use * min(max(price, 0.0), limits.penalty[row])
            charge += merit.wall[row] * (max(over + use, 0.0) - max(over, 0.0))
    return charge


@inner_kernel
def use_item(
    items: Items, limits: Limits, customer: int, item: int, times: float, used: np.ndarray
) -> None:
    slot, probability = items.slot[item], items.probability[offer_of(items, item)]
    for link in range(limits.first[slot], limits.first[slot + 1]):
        row = row_of(limits, link, customer)
        if row >= 0:
            used[row] += times * (limits.per_contact[link] + limits.per_sale[link] * probability)


@inline_kernel
def set_of(choices: Choices, index: int) -> np.ndarray:
    return choices.item[choices.first[index] : choices.first[index + 1]]


@inner_kernel
def use_set(
    items: Items, limits: Limits, merit: Merit, customer: int, taken: np.ndarray, times: float
) -> float:
    """Add a customer's set to what is used, or take it away. Returns the charge."""
    charge = 0.0
    for item in taken:
        charge += charge_item(items, limits, merit, customer, item, times)
        use_item(items, limits, customer, item, times, merit.change)
    return charge


@inner_kernel
def set_value(items: Items, rules: Rules, customer: int, taken: np.ndarray) -> tuple[float, int]:
    """The profit of a set less its contact penalties, and 1 if it misses a hard minimum."""
    value, unmet = 0.0, 0
    for item in taken:
        value += items.profit[offer_of(items, item)]
    for rule in range(len(rules.bound)):
        if rules.penalty[rule] == CAP:
            continue
        short = rules.bound[rule] - rules.past[customer, rule]
        for item in taken:
            short -= rules.counted[items.slot[item], rule]
        if short > 0 and rules.penalty[rule] == np.inf:
            unmet = 1
        elif short > 0:
            value -= short * rules.penalty[rule]
    return value, unmet
