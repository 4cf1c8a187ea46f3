"""The whole integer model, or its linear relaxation, given to OR-Tools."""

import numpy as np

from .....core.control import Control
from .....core.memory import require_memory
from .....core.problem import Options
from .....core.result import Outcome
from ....search.incumbent import Incumbent
from ....search.site_kernels import valid_choice
from ...instance import Instance
from ..costs import Costs
from ..local_search import LocalSearch
from ..mip import Mip, Pairs
from ..run import Run
from .swap_search import warm_up

__all__ = ["run", "warm_up"]

_BYTES_PER_PAIR, _BYTES_PER_TERM = 4000, 300


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    compact, count = options["formulation"].endswith("2"), len(instance.facilities)

    def solve(costs: Costs, incumbent: Incumbent[np.ndarray]) -> None:
        pairs = Pairs(costs.serve < costs.cost_limit, costs.move < costs.cost_limit)
        size = int(pairs.serve.sum())
        needed = size * (_BYTES_PER_PAIR + (0 if compact else _BYTES_PER_TERM * count))
        what = f"An exact model of {size:,} pairs of client and site"
        require_memory(needed, what)
        model = Mip(costs, costs.rules, pairs, compact)
        if options["formulation"].startswith("IP"):
            bound = model.solve(incumbent, control)
        else:
            incumbent.whole = False  # the relaxation's own value is what was asked for
            bound, share = model.relax(control)
            rounded = valid_choice(costs.rules, np.argsort(-share), count)
            LocalSearch(costs, incumbent, control, control.seed).improve(rounded)
        if bound is not None:
            incumbent.prove(bound)

    return Run(instance, control, options["gap"]).on_whole_case(solve)
