"""Undoing the luck of randomised rounding, by lowering

    sum over rows of weight[r] (used[r] - target[r]) ** 2

with sets from a second draw. All the drawn sets are equally good at the dual prices.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inner_kernel, kernel
from ..blocks import Blocks, Draft
from ..model import Items, Limits, Rules
from ..subproblem.merit import set_of, set_value, use_item
from ..subproblem.scratch import Choices


class _Aim(NamedTuple):
    used: np.ndarray
    target: np.ndarray
    weight: np.ndarray


def even_out(
    blocks: Blocks,
    draft: Draft,
    other: np.ndarray,
    customers: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
) -> None:
    """Each of the customers in turn takes their set from the `other` mask of items, if that brings
    the draft's use closer to the `target`."""
    model, aim = blocks.model, _Aim(draft.used, target, weight)
    held, wanted = blocks.held(customers, draft.chosen), blocks.held(customers, other)
    draft.value += _accept_if_closer(
        model.items, model.rules, model.limits, aim, customers, held, wanted, draft.chosen
    )


@kernel
def _accept_if_closer(
    items: Items,
    rules: Rules,
    limits: Limits,
    aim: _Aim,
    customers: np.ndarray,
    held: Choices,
    wanted: Choices,
    chosen: np.ndarray,
) -> float:
    """Returns the gain in value."""
    gain, distance = 0.0, _distance(aim)
    for index in range(len(customers)):
        customer, old, new = customers[index], set_of(held, index), set_of(wanted, index)
        old_value, old_unmet = set_value(items, rules, customer, old)
        new_value, new_unmet = set_value(items, rules, customer, new)
        _exchange(items, limits, customer, old, new, aim.used)
        closer = _distance(aim)
        if new_unmet == old_unmet and closer < distance:
            gain, distance = gain + new_value - old_value, closer
            for item in old:
                chosen[item] = False
            for item in new:
                chosen[item] = True
        else:
            _exchange(items, limits, customer, new, old, aim.used)
    return gain


@inner_kernel
def _distance(aim: _Aim) -> float:
    total = 0.0
    for row in range(len(aim.used)):
        total += aim.weight[row] * (aim.used[row] - aim.target[row]) ** 2
    return total


@inner_kernel
def _exchange(
    items: Items, limits: Limits, customer: int, old: np.ndarray, new: np.ndarray, used: np.ndarray
) -> None:
    for item in old:
        use_item(items, limits, customer, item, -1.0, used)
    for item in new:
        use_item(items, limits, customer, item, 1.0, used)
