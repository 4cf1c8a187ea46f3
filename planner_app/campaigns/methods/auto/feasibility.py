"""Meeting many tight hard limits at once, where `repair` would pass a fault from row to row.

The augmented Lagrangian is made ever stiffer, and aims a little inside each row that is still
broken. Its quadratic term lets one row give way for a moment so that another can be mended.
"""

import numpy as np

from ....core.control import Control
from ..blocks import Blocks, Draft
from .augmented_lagrangian import AugmentedLagrangian

_MOST_SWEEPS = 60
_PATIENCE = 12  # sweeps that come no nearer


def meet_limits(
    blocks: Blocks, control: Control, draft: Draft | None = None, prices: np.ndarray | None = None
) -> tuple[Draft, np.ndarray]:
    """The first draft that meets every hard rule, or else the nearest; and the multipliers.

    It starts from nothing, or from a `draft`, which it changes, and its dual `prices`.
    """
    model, method = blocks.model, AugmentedLagrangian(blocks, draft, prices)
    everyone, hard = np.arange(model.household_count), model.hard
    method.start(control)
    method.gain *= 4
    method.margin = hard * np.minimum(model.typical_use, 0.002 * np.abs(model.limits.limit))
    nearest, idle = method.draft.copy(), 0
    for _ in range(_MOST_SWEEPS):
        least = nearest.violation(model)
        if not least or idle == _PATIENCE or control.stopped:
            break
        method.sweep(everyone, control)
        violation = method.draft.violation(model)
        idle = 0 if violation < 0.9 * least else idle + 1
        if violation < least:
            nearest = method.draft.copy()
        broken = hard & (model.excess(method.draft.used) > 0)
        method.margin = np.where(broken, method.margin + model.typical_use / 4, 0.9 * method.margin)
        method.gain, method.step = 1.5 * method.gain, min(1.1 * method.step, 1.0)
    return nearest, method.multipliers
