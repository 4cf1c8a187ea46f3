"""The model OM, with the regional limits of its extension, on the whole case."""

import numpy as np

from .....core.control import Control
from .....core.memory import require_memory
from .....core.problem import Options
from .....core.result import Outcome
from ....search.site_kernels import warm_up
from ...instance import Instance
from ..subproblem import Subproblem
from .mip import solve_mip
from .starts import diverse_starts

__all__ = ["run", "warm_up"]

_BYTES_A_PAIR = 1_500
_STARTS = 8


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    subproblem = Subproblem(instance, options["gap"], control)
    demand, site_count = instance.territory.demand, len(subproblem.sites)
    pairs = len(demand) * (site_count - subproblem.count)
    require_memory(_BYTES_A_PAIR * pairs, "The integer model")
    subproblem.begin()
    if subproblem.done:
        return subproblem.outcome()
    for order in diverse_starts(subproblem, _STARTS, np.random.default_rng(control.seed)):
        if (sites := subproblem.valid(order)) is not None:
            subproblem.offer(sites)

    def solve() -> tuple[np.ndarray | None, float | None]:
        weighted = demand[:, None] * subproblem.distances(np.arange(site_count))
        rules = (subproblem.count, subproblem.rules, subproblem.links)
        chosen, solution = solve_mip(weighted, *rules, subproblem.best, options["gap"], control)
        return chosen, solution.bound

    control.say("Solving the model")
    chosen, bound = control.detach_gently(solve) or (None, None)
    if chosen is not None:
        subproblem.offer(chosen)
    if bound is not None:
        subproblem.prove(bound)
    return subproblem.outcome()
