"""`cliques`: the paper's model MBLP', with a row for each customer and maximal conflict set."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..model import Model
from .exact import solve_exactly, warm_up
from .patterns import conflict_sets, maximal_cliques

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return solve_exactly(instance, options, control, _maximal_sets)


def _maximal_sets(model: Model, control: Control) -> Callable[[np.ndarray], np.ndarray]:
    return partial(conflict_sets, maximal_cliques(model.rules.conflict, control))
