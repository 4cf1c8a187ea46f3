"""The whole integer model, given to OR-Tools."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search.outcomes import out_of_reach
from ....search.site_kernels import valid_choice
from ....selection.mip import solve_mip
from ....selection.scope import Scope
from ....selection.solver import warm_up
from ...instance import Instance

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    territory, scope = instance.territory, Scope.whole(instance.territory)
    earlier = np.arange(0) if control.start_from is None else control.start_from
    start = valid_choice(territory.rules.arrays, earlier, instance.count)
    arcs = scope.arcs(np.full(len(scope.clients), np.inf), control)
    if arcs is None:
        return Outcome(start)
    rules = territory.rules.arrays.of_sites(scope.sites)
    hint = np.searchsorted(scope.sites, start)
    verdict = solve_mip(arcs, rules, instance.count, control, options["gap"], hint)
    if verdict.bound == np.inf:
        return out_of_reach(instance.count)
    return Outcome(start if verdict.opened is None else scope.sites[verdict.opened], verdict.bound)
