"""The whole integer model, given to OR-Tools."""

import numpy as np

from .....core.control import Control
from .....core.memory import USE_AUTO
from .....core.messages import InputError
from .....core.problem import Options
from .....core.result import Outcome
from ....search.outcomes import out_of_reach
from ....search.site_kernels import valid_choice
from ....selection.mip import MIP_BYTES_PER_ARC, solve_mip
from ....selection.scope import Scope, require_room
from ....selection.solver import warm_up
from ...instance import Instance
from ..feasibility import too_far, warm_up_for, within_max_distance

__all__ = ["run", "warm_up", "warm_up_for"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    """Raises InputError if the model does not fit in memory, or sites may stand anywhere."""
    if instance.anywhere:
        raise InputError(f"The exact model needs listed candidates, not anywhere. {USE_AUTO}")
    territory, scope = instance.territory, Scope.whole(instance.territory)
    require_room(
        territory.distances, instance.max_distance, scope.sites, MIP_BYTES_PER_ARC, USE_AUTO
    )
    earlier = np.arange(0) if control.start_from is None else control.start_from
    start = valid_choice(territory.rules.arrays, earlier, instance.count)
    if instance.max_distance < np.inf:
        reach = within_max_distance(instance, start, control)
        if reach.opened is None or reach.radius > instance.max_distance:
            return too_far(instance, reach)
        start = reach.opened
    arcs = scope.arcs(np.full(len(scope.clients), np.inf), control, instance.max_distance)
    if arcs is None:
        return Outcome(start)
    rules = territory.rules.arrays.of_sites(scope.sites)
    hint = np.searchsorted(scope.sites, start)
    found = solve_mip(arcs, rules, instance.count, control, options["gap"], hint)
    if found.bound == np.inf:
        return out_of_reach(instance.count)
    return Outcome(start if found.opened is None else scope.sites[found.opened], found.bound)
