"""`pairwise`: the paper's model MBLP, with a row for each customer and conflicting pair."""

from collections.abc import Callable

import numpy as np

from ...core.control import Control
from ...core.problem import Options
from ...core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from .exact import solve_exactly, warm_up
from .model import Model

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return solve_exactly(instance, options, control, _pairs)


def _pairs(model: Model, control: Control) -> Callable[[np.ndarray], np.ndarray]:
    def of_pattern(eligible: np.ndarray) -> np.ndarray:
        one, other = np.nonzero(np.triu(model.rules.conflict[np.ix_(eligible, eligible)]))
        alone = np.eye(eligible.sum(), dtype=bool)
        return alone[one] | alone[other]

    return of_pattern
