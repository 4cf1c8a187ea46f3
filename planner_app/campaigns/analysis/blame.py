"""The kernel that finds why each offer was left: the reason whose removal would change that.

An item's *value* is its profit, plus what the minimums' dual prices pay for it. It is *priced out*
if the maximums' prices charge at least that. Its *rivals* are the customer's chosen items that it
would have to displace. A rival is to blame only if the item is not priced out, and is either worth
no more than the rivals or has room in every limit.
"""

from typing import NamedTuple

import numpy as np

from ...core.kernels import inner_kernel, kernel
from ..methods.model import CAP, SLACK, Items, Limits, Rules, offer_of, row_of

# An offer with several days gets the highest of its days' reasons, as that day came closest.
UNPROFITABLE, PAST_CONTACT, CONFLICT, CONTACT_LIMIT, OUTBID, NO_ROOM, LEFT_OVER, CONTACTED = range(
    8
)

_TIE = 1e-3  # dual prices are no more precise


class Setting(NamedTuple):
    chosen: np.ndarray  # [items]
    prices: np.ndarray  # [rows]
    used: np.ndarray  # [rows]
    row_source: np.ndarray  # [rows]: the row of Constraints
    rule_source: np.ndarray  # [contact rules]: the same
    held: np.ndarray  # working memory for a household's chosen items
    holder: np.ndarray  # their customers
    held_value: np.ndarray  # and their values


class Verdicts(NamedTuple):
    """All are by offer."""

    reason: np.ndarray
    slot: np.ndarray  # of the day that the reason is about
    rival: np.ndarray  # the slot of a chosen item that it conflicts with, or -1
    contact_limit: np.ndarray  # the row of Constraints that the customer has reached, or -1
    limit: np.ndarray  # the row that charges most or has no room, or -1


@kernel
def blame(
    items: Items,
    rules: Rules,
    limits: Limits,
    setting: Setting,
    household_first: np.ndarray,
    verdicts: Verdicts,
) -> None:
    """For the households whose members begin at `household_first[:-1]`."""
    for household in range(len(household_first) - 1):
        start, end, count = household_first[household], household_first[household + 1], 0
        for customer in range(start, end):
            for item in range(items.first[customer], items.first[customer + 1]):
                setting.held[count], setting.holder[count] = item, customer
                count += setting.chosen[item]
        for at in range(count):
            weighed = _weigh(items, limits, setting, setting.holder[at], setting.held[at])
            setting.held_value[at] = weighed[0]
        for customer in range(start, end):
            for item in range(items.first[customer], items.first[customer + 1]):
                offer = offer_of(items, item)
                reason, rival, full, limit = _judge(
                    items, rules, limits, setting, count, customer, item
                )
                if reason > verdicts.reason[offer]:
                    verdicts.reason[offer], verdicts.slot[offer] = reason, items.slot[item]
                    verdicts.rival[offer], verdicts.limit[offer] = rival, limit
                    verdicts.contact_limit[offer] = full


@inner_kernel
def _judge(
    items: Items,
    rules: Rules,
    limits: Limits,
    setting: Setting,
    count: int,
    customer: int,
    item: int,
) -> tuple[int, int, int, int]:
    """The reason, rival, contact limit and limit of one item; `count` items are held."""
    if setting.chosen[item]:
        return CONTACTED, -1, -1, -1
    value, charge, dearest, full = _weigh(items, limits, setting, customer, item)
    if value <= 0:
        return UNPROFITABLE, -1, -1, -1
    if items.barred[item]:
        return PAST_CONTACT, -1, -1, -1
    slot, rival, displaced = items.slot[item], -1, 0.0
    for at in range(count):
        other = setting.held[at]
        if setting.holder[at] == customer and rules.conflict[slot, items.slot[other]]:
            rival = items.slot[other]
            displaced += setting.held_value[at]
    reached, least = _contact_limit(items, rules, setting, count, customer, slot)
    displaced = max(displaced, least)
    if charge >= value * (1 - _TIE) and least < np.inf:
        reason, limit = OUTBID, dearest
    elif full >= 0 and value > displaced:
        reason, limit = NO_ROOM, full
    elif rival >= 0:
        reason, limit = CONFLICT, -1
    elif reached >= 0:
        reason, limit = CONTACT_LIMIT, -1
    elif items.profit[offer_of(items, item)] <= 0:
        reason, limit = UNPROFITABLE, -1
    else:
        reason, limit = LEFT_OVER, -1
    return reason, rival, reached, limit


@inner_kernel
def _weigh(
    items: Items, limits: Limits, setting: Setting, customer: int, item: int
) -> tuple[float, float, int, int]:
    """An item's value and charge, the maximum that charges most, and one with no room for it."""
    slot, offer = items.slot[item], offer_of(items, item)
    value, charge, highest, dearest, full = items.profit[offer], 0.0, 0.0, -1, -1
    for link in range(limits.first[slot], limits.first[slot + 1]):
        row = row_of(limits, link, customer)
        if row < 0:
            continue
        use = limits.per_contact[link] + limits.per_sale[link] * items.probability[offer]
        cost = use * setting.prices[row]
        if use <= 0:
            value -= cost
            continue
        charge += cost
        is_full = setting.used[row] + use > limits.limit[row] + SLACK * max(1.0, limits.limit[row])
        if is_full and (full < 0 or cost > highest):
            full = setting.row_source[row]
        if cost > highest:
            highest, dearest = cost, setting.row_source[row]
    return value, charge, dearest, full


@inner_kernel
def _contact_limit(
    items: Items, rules: Rules, setting: Setting, count: int, customer: int, slot: int
) -> tuple[int, float]:
    """A maximum that counts the slot and has been reached, or -1; and the value of what would
    have to make way, which is infinite if past contacts fill it."""
    reached, displaced = -1, 0.0
    for link in range(rules.first[slot], rules.first[slot + 1]):
        rule = rules.rule[link]
        left = rules.bound[rule] - rules.past[customer, rule]
        if rules.penalty[rule] != CAP or left > count:
            continue
        least = np.inf
        for at in range(count):
            holder, other = setting.holder[at], setting.held[at]
            shares = holder == customer or (rule < rules.pooled and rules.past[holder, rule] >= 0)
            if shares and rules.counted[items.slot[other], rule]:
                left -= 1
                least = min(least, setting.held_value[at])
        if rules.past[customer, rule] >= rules.bound[rule]:
            least = np.inf
        if left < 1 and (reached < 0 or least > displaced):
            reached, displaced = setting.rule_source[rule], least
    return reached, displaced
