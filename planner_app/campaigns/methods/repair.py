"""From a draft that is near the limits to a plan that is within them and leaves little unused.

Customers change their sets one at a time, to raise a merit in which excess costs a little more
than its price and slack earns a little less. Those margins widen until nothing is broken, so the
changes that lose least are made first.
"""

import numpy as np

from ...core.control import Control
from ...core.kernels import inner_kernel, kernel
from .blocks import Blocks, Draft
from .model import SLACK, Limits, Offers, Rules
from .passes import draw_plan, set_value
from .pricing import PriceSearch
from .scratch import Choices
from .tiny import tiny_blocks

_CUSTOMERS_PER_BATCH = 1_000
_MOST_ROUNDS = 60
_FIRST_MARGIN = 0.3  # any smaller, and errors in the prices would decide every tie anew


def settle(
    blocks: Blocks, draft: Draft, prices: np.ndarray, customers: np.ndarray, control: Control
) -> Draft:
    """Repair and fill a draft in place, changing the sets of the given customers only."""
    model, limits = blocks.model, blocks.model.limits
    no_charges = np.zeros((len(model.rules.rank), 2))
    batches = np.array_split(customers, 1 + len(customers) // _CUSTOMERS_PER_BATCH)

    def sweep(buy: np.ndarray, sell: np.ndarray) -> None:
        slopes = np.column_stack([np.minimum(buy, limits.penalty), np.maximum(sell, 0)])
        for batch in batches:
            held = blocks.held(batch, draft.chosen)
            surcharge = np.empty(len(held.offer))
            _charge_offers(model.offers, limits, slopes, batch, held, draft.used, surcharge)
            wanted = blocks.choose(batch, no_charges, control, surcharge)
            if control.stopped:
                return
            gain, met = _accept(
                model.offers,
                model.rules,
                limits,
                slopes,
                batch,
                held,
                wanted,
                draft.chosen,
                draft.used,
            )
            draft.value += gain
            draft.unmet -= met

    above = _FIRST_MARGIN * (np.minimum(prices, model.price_scale) + 0.1 * model.price_scale)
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


def even_out(pricing: PriceSearch, draft: Draft, customers: np.ndarray, control: Control) -> None:
    """Undo the luck of the draw: draw again, and keep each customer's new set if it brings the
    use of the limits closer to the mixture's. All these sets are equally good at the prices."""
    blocks, model = pricing.blocks, pricing.model
    weight = (pricing.prices + 0.01 * model.price_scale) ** 2
    other = np.zeros(len(draft.chosen), np.bool_)
    for seed in range(2 + len(weight) // 4):
        if control.stopped:
            return
        pricing.draw_for(customers, seed, other)
        held, wanted = blocks.held(customers, draft.chosen), blocks.held(customers, other)
        draft.value += _accept_if_closer(
            model.offers,
            model.rules,
            model.limits,
            pricing.used,
            weight,
            customers,
            held,
            wanted,
            draft.chosen,
            draft.used,
        )


def trim(blocks: Blocks, draft: Draft) -> Draft:
    """Drop offers until no hard maximum is exceeded: crude, but immediate."""
    model = blocks.model
    if not model.excess(draft.used)[model.hard].any():
        return draft
    offers = blocks.listed(draft.chosen)
    _drop_excess(model.offers, model.limits, offers, draft.chosen, draft.used.copy())
    return blocks.draft(draft.chosen)


def warm_up_repair() -> None:
    """Every kernel of `auto` but the customers' search, which takes as long as all these."""
    blocks = tiny_blocks()
    model, everyone = blocks.model, blocks.everyone
    draft = trim(blocks, blocks.draft(np.ones(len(model.offers.activity), np.bool_)))
    held, rows = blocks.held(everyone, draft.chosen), np.ones(len(draft.used))
    slopes, change = np.ones((len(rows), 2)), (everyone, held, held, draft.chosen, draft.used)
    surcharge = np.empty(len(held.offer))
    _charge_offers(model.offers, model.limits, slopes, everyone, held, draft.used, surcharge)
    _accept(model.offers, model.rules, model.limits, slopes, *change)
    _accept_if_closer(model.offers, model.rules, model.limits, rows, rows, *change)
    stored, weights = np.zeros((1, blocks.word_edges[-1]), np.int64), np.ones((blocks.count, 1))
    draw_plan(model.offers.first, everyone, blocks.block_of, stored, weights, 0, draft.chosen)


@inner_kernel
def use_offer(offers: Offers, limits: Limits, offer: int, times: float, used: np.ndarray) -> None:
    activity = offers.activity[offer]
    for link in range(limits.first[activity], limits.first[activity + 1]):
        use = limits.per_contact[link] + limits.per_sale[link] * offers.probability[offer]
        used[limits.row[link]] += times * use


@inner_kernel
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


@kernel
def _drop_excess(
    offers: Offers, limits: Limits, taken: np.ndarray, chosen: np.ndarray, used: np.ndarray
) -> None:
    for offer in taken:
        if overrun_row(offers, limits, offer, 0.0, used) >= 0:
            chosen[offer] = False
            use_offer(offers, limits, offer, -1.0, used)


@inner_kernel
def _charge(
    offers: Offers, limits: Limits, slopes: np.ndarray, offer: int, times: float, used: np.ndarray
) -> float:
    """The cost in merit of using an offer `times` more. A row's slope changes at its limit."""
    activity, charge = offers.activity[offer], 0.0
    for link in range(limits.first[activity], limits.first[activity + 1]):
        row = limits.row[link]
        use = limits.per_contact[link] + limits.per_sale[link] * offers.probability[offer]
        use *= times
        over = used[row] - limits.limit[row] - SLACK / 2 * max(1.0, abs(limits.limit[row]))
        above = max(over + use, 0.0) - max(over, 0.0)
        charge += slopes[row, 0] * above + slopes[row, 1] * (use - above)
    return charge


@kernel
def _charge_offers(
    offers: Offers,
    limits: Limits,
    slopes: np.ndarray,
    customers: np.ndarray,
    held: Choices,
    used: np.ndarray,
    surcharge: np.ndarray,
) -> None:
    """Charge each offer as if its customer had nothing else."""
    filled = 0
    for index in range(len(customers)):
        _use_set(offers, limits, slopes, held, index, -1.0, used)
        for offer in range(offers.first[customers[index]], offers.first[customers[index] + 1]):
            surcharge[filled] = _charge(offers, limits, slopes, offer, 1.0, used)
            filled += 1
        _use_set(offers, limits, slopes, held, index, 1.0, used)


@inner_kernel
def _use_set(
    offers: Offers,
    limits: Limits,
    slopes: np.ndarray,
    choices: Choices,
    index: int,
    times: float,
    used: np.ndarray,
) -> float:
    """Add a customer's set to what is used, or take it away. Returns the charge."""
    charge = 0.0
    for pick in range(choices.first[index], choices.first[index + 1]):
        charge += _charge(offers, limits, slopes, choices.offer[pick], times, used)
        use_offer(offers, limits, choices.offer[pick], times, used)
    return charge


@kernel
def _accept(
    offers: Offers,
    rules: Rules,
    limits: Limits,
    slopes: np.ndarray,
    customers: np.ndarray,
    held: Choices,
    wanted: Choices,
    chosen: np.ndarray,
    used: np.ndarray,
) -> tuple[float, int]:
    """Make each wanted change that still raises the merit when its turn comes.

    Returns the gain in value, and how many more customers meet their hard minimums.
    """
    gain, met = 0.0, 0
    for index in range(len(customers)):
        refund = -_use_set(offers, limits, slopes, held, index, -1.0, used)
        charge = _use_set(offers, limits, slopes, wanted, index, 1.0, used)
        old, old_unmet = set_value(offers, rules, customers[index], held, index)
        new, new_unmet = set_value(offers, rules, customers[index], wanted, index)
        better = new - charge > old - refund + 1e-10 * (abs(old) + abs(refund))
        if better if new_unmet == old_unmet else old_unmet:
            gain += new - old
            met += old_unmet and not new_unmet
            _switch(held, wanted, index, chosen)
        else:
            _exchange(offers, limits, wanted, held, index, used)
    return gain, met


@kernel
def _accept_if_closer(
    offers: Offers,
    rules: Rules,
    limits: Limits,
    target: np.ndarray,
    weight: np.ndarray,
    customers: np.ndarray,
    held: Choices,
    wanted: Choices,
    chosen: np.ndarray,
    used: np.ndarray,
) -> float:
    """Returns the gain in value."""
    gain, distance = 0.0, _distance(used, target, weight)
    for index in range(len(customers)):
        old, old_unmet = set_value(offers, rules, customers[index], held, index)
        new, new_unmet = set_value(offers, rules, customers[index], wanted, index)
        _exchange(offers, limits, held, wanted, index, used)
        closer = _distance(used, target, weight)
        if new_unmet == old_unmet and closer < distance:
            gain, distance = gain + new - old, closer
            _switch(held, wanted, index, chosen)
        else:
            _exchange(offers, limits, wanted, held, index, used)
    return gain


@inner_kernel
def _distance(used: np.ndarray, target: np.ndarray, weight: np.ndarray) -> float:
    total = 0.0
    for row in range(len(used)):
        total += weight[row] * (used[row] - target[row]) ** 2
    return total


@inner_kernel
def _exchange(
    offers: Offers, limits: Limits, old: Choices, new: Choices, index: int, used: np.ndarray
) -> None:
    for pick in range(old.first[index], old.first[index + 1]):
        use_offer(offers, limits, old.offer[pick], -1.0, used)
    for pick in range(new.first[index], new.first[index + 1]):
        use_offer(offers, limits, new.offer[pick], 1.0, used)


@inner_kernel
def _switch(old: Choices, new: Choices, index: int, chosen: np.ndarray) -> None:
    for pick in range(old.first[index], old.first[index + 1]):
        chosen[old.offer[pick]] = False
    for pick in range(new.first[index], new.first[index + 1]):
        chosen[new.offer[pick]] = True
