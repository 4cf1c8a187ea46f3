"""`cliques`: the paper's model MBLP', with a row for each customer and maximal conflict set."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.control import Control
from ...core.problem import Options
from ...core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from .exact import solve_exactly
from .model import Model, compile_model
from .patterns import conflict_sets, maximal_cliques
from .tiny import tiny_instance


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return solve_exactly(instance, options, control, _maximal_sets)


def _maximal_sets(model: Model, control: Control) -> Callable[[np.ndarray], np.ndarray]:
    return partial(conflict_sets, maximal_cliques(model.rules.conflict, control))


def warm_up() -> None:
    compile_model(tiny_instance())
