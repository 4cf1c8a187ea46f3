"""From a draft that is near the limits to a plan that is within them and leaves little unused.

Households change their sets one at a time, to raise an exact penalty function in which excess costs
a little more than its dual price and slack earns a little less. Those margins widen until nothing
is broken, so the changes that lose least are made first.
"""

import numpy as np

from ....core.control import Control
from ..blocks import Blocks
from ..model import SLACK
from ..subproblem.merit import at_prices
from .dual import Rounded

_MOST_ROUNDS = 60


def repair(blocks: Blocks, rounded: Rounded, margin: float, control: Control) -> None:
    """Change the draft in place. `margin` is the first, as a share of each row's price."""
    model, limits = blocks.model, blocks.model.limits
    draft, prices, scale = rounded.draft, rounded.prices, blocks.model.price_scale
    edge = limits.limit + SLACK / 2 * np.maximum(1, np.abs(limits.limit))

    def sweep(over: np.ndarray, under: np.ndarray) -> None:
        over, under = np.minimum(over, limits.penalty), np.maximum(under, 0)
        merit = at_prices(under)._replace(wall=over - under, room=edge - draft.used)
        blocks.revise(draft, [rounded.customers], merit, control)

    above = margin * (np.minimum(prices, scale) + 0.1 * scale)
    below = above.copy()
    for round_number in range(_MOST_ROUNDS):
        sweep(prices + above, prices - below)
        broken = (model.excess(draft.used) > 0) & (prices + above < limits.penalty)
        broken &= above < 1e9 * scale
        wasted = np.maximum(limits.limit - draft.used, 0) * np.maximum(prices - below, 0)
        worth_filling = wasted > 1e-6 * abs(draft.value)
        if control.stopped or not (broken.any() or worth_filling.any()):
            break
        # Two rows can pass a fault back and forth; uneven steps break the cycle.
        above = np.where(broken, above * (2.5 + round_number % 3 / 2), above)
        below = np.where(worth_filling, below * 4, below)
    sweep(1e9 * scale, np.zeros_like(prices))
