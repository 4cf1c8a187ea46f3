"""`pairwise`: the paper's model MBLP, with a row for each customer and conflicting pair."""

from collections.abc import Callable

import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ....core.problem import Options
from ....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..model import Model
from .exact import solve_exactly, warm_up

__all__ = ["run", "warm_up"]

_BYTES_PER_CELL = 3


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return solve_exactly(instance, options, control, _pairs)


def _pairs(model: Model, control: Control) -> Callable[[np.ndarray], np.ndarray]:
    def of_pattern(eligible: np.ndarray) -> np.ndarray:
        one, other = np.nonzero(np.triu(model.rules.conflict[np.ix_(eligible, eligible)]))
        require_memory(_BYTES_PER_CELL * len(one) * eligible.sum(), "This exact model")
        alone = np.eye(eligible.sum(), dtype=bool)
        return alone[one] | alone[other]

    return of_pattern
