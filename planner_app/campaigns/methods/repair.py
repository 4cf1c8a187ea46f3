"""From a draft that is near the limits to a plan that is within them and leaves little unused.

Customers change their sets one at a time, to raise a merit in which excess costs a little more
than its price and slack earns a little less. Those margins widen until nothing is broken, so the
changes that lose least are made first.
"""

import numpy as np

from ...core.control import Control
from ...core.kernels import lean_kernel, stopped
from .blocks import Blocks, Draft
from .customer import best_offers
from .model import SLACK, Limits, Offers, Rules
from .passes import held_offers, set_value
from .scratch import Beam, Scratch, new_scratch

_MOST_ROUNDS = 60
_FIRST_MARGIN = 1e-3


def settle(
    blocks: Blocks, draft: Draft, prices: np.ndarray, customers: np.ndarray, control: Control
) -> Draft:
    """Repair and fill a draft in place, changing the sets of the given customers only."""
    model, limits = blocks.model, blocks.model.limits
    scratch, beam = new_scratch(model, blocks.beam_width)
    held = np.zeros(model.widest + 1, np.int64)

    def sweep(buy: np.ndarray, sell: np.ndarray) -> None:
        slopes = np.column_stack([np.minimum(buy, limits.penalty), np.maximum(sell, 0)])
        gain, met = _sweep(
            *(model.offers, model.rules, limits, scratch, beam, held),
            *(slopes, customers, draft.chosen, draft.used, control.flag),
        )
        draft.value += gain
        draft.unmet -= met

    above = _FIRST_MARGIN * (prices + 0.1 * model.price_scale)
    below = above.copy()
    for round_number in range(_MOST_ROUNDS):
        sweep(prices + above, prices - below)
        broken = (model.excess(draft.used) > 0) & (prices + above < limits.penalty)
        wasted = np.maximum(limits.limit - draft.used, 0) * np.maximum(prices - below, 0)
        worth_filling = wasted > 1e-6 * abs(draft.value)
        if control.stopped or not (broken.any() or worth_filling.any()):
            break
        # Two rows can pass a fault back and forth; uneven steps break the cycle.
        above = np.where(broken, above * (2.5 + round_number % 3 / 2), above)
        below = np.where(worth_filling, below * 4, below)
    sweep(1e9 * model.price_scale, np.zeros_like(prices))
    return draft


def trim(blocks: Blocks, draft: Draft) -> Draft:
    """Drop offers until no hard maximum is exceeded: crude, but immediate."""
    model = blocks.model
    if not model.excess(draft.used)[model.hard].any():
        return draft
    offers = np.flatnonzero(draft.chosen)
    _drop_excess(model.offers, model.limits, offers, draft.chosen, draft.used.copy())
    return blocks.draft(draft.chosen)


@lean_kernel
def use_offer(offers: Offers, limits: Limits, offer: int, times: float, used: np.ndarray) -> None:
    activity = offers.activity[offer]
    for link in range(limits.first[activity], limits.first[activity + 1]):
        use = limits.per_contact[link] + limits.per_sale[link] * offers.probability[offer]
        used[limits.row[link]] += times * use


@lean_kernel
def overrun_row(offers: Offers, limits: Limits, offer: int, times: float, used: np.ndarray) -> int:
    """A hard maximum that counts the offer and is exceeded with it `times` more often, or -1."""
    activity = offers.activity[offer]
    for link in range(limits.first[activity], limits.first[activity + 1]):
        row = limits.row[link]
        use = limits.per_contact[link] + limits.per_sale[link] * offers.probability[offer]
        room = limits.limit[row] + SLACK * max(1.0, limits.limit[row]) - used[row]
        if use > 0 and limits.penalty[row] == np.inf and times * use > room:
            return row
    return -1


@lean_kernel
def _drop_excess(
    offers: Offers, limits: Limits, taken: np.ndarray, chosen: np.ndarray, used: np.ndarray
) -> None:
    for offer in taken:
        if overrun_row(offers, limits, offer, 0.0, used) >= 0:
            chosen[offer] = False
            use_offer(offers, limits, offer, -1.0, used)


@lean_kernel
def _charge(
    offers: Offers, limits: Limits, slopes: np.ndarray, offer: int, used: np.ndarray
) -> float:
    """What adding an offer costs in merit. Each row has one slope above its limit and one below."""
    activity, charge = offers.activity[offer], 0.0
    for link in range(limits.first[activity], limits.first[activity + 1]):
        row = limits.row[link]
        use = limits.per_contact[link] + limits.per_sale[link] * offers.probability[offer]
        over = used[row] - limits.limit[row] - SLACK / 2 * max(1.0, abs(limits.limit[row]))
        above = max(over + use, 0.0) - max(over, 0.0)
        charge += slopes[row, 0] * above + slopes[row, 1] * (use - above)
    return charge


@lean_kernel
def _sweep(
    offers: Offers,
    rules: Rules,
    limits: Limits,
    scratch: Scratch,
    beam: Beam,
    held: np.ndarray,
    slopes: np.ndarray,
    customers: np.ndarray,
    chosen: np.ndarray,
    used: np.ndarray,
    flag: np.ndarray,
) -> tuple[float, int]:
    """Returns the gain in value, and how many more customers meet their hard minimums."""
    gain, met = 0.0, 0
    for customer in customers:
        if stopped(flag):
            break
        start, old_charge, new_charge = offers.first[customer], 0.0, 0.0
        old_size = held_offers(offers, chosen, customer, held)
        for index in range(old_size):
            use_offer(offers, limits, start + held[index], -1.0, used)
            old_charge += _charge(offers, limits, slopes, start + held[index], used)
        for offer in range(start, offers.first[customer + 1]):
            worth = offers.profit[offer] - _charge(offers, limits, slopes, offer, used)
            scratch.worth[offer - start] = -np.inf if offers.barred[offer] else worth
        size = best_offers(offers, rules, scratch, beam, customer)[2]
        # The offers were priced one by one; together they may cross a limit.
        for index in range(size):
            new_charge += _charge(offers, limits, slopes, start + scratch.picked[index], used)
            use_offer(offers, limits, start + scratch.picked[index], 1.0, used)
        old, old_unmet = set_value(offers, rules, scratch, customer, held, old_size)
        new, new_unmet = set_value(offers, rules, scratch, customer, scratch.picked, size)
        better = new - new_charge > old - old_charge + 1e-10 * (abs(old) + abs(old_charge))
        if better if new_unmet == old_unmet else old_unmet:
            gain += new - old
            met += old_unmet and not new_unmet
            for index in range(old_size):
                chosen[start + held[index]] = False
            for index in range(size):
                chosen[start + scratch.picked[index]] = True
        else:
            for index in range(size):
                use_offer(offers, limits, start + scratch.picked[index], -1.0, used)
            for index in range(old_size):
                use_offer(offers, limits, start + held[index], 1.0, used)
    return gain, met
