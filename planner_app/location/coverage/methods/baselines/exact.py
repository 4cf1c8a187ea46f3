"""The whole integer model, given to OR-Tools."""

from typing import Any

import numpy as np

from .....core.control import Control
from .....core.memory import USE_AUTO
from .....core.problem import Options
from .....core.result import Outcome
from ....selection.mip import solve_mip
from ....selection.scope import require_room
from ....selection.solver import warm_up
from ...instance import Instance
from .. import capacitated
from ..covering import (
    COVER_BYTES_PER_ARC,
    covering_arcs,
    first_plan,
    no_cover,
    solve_cover,
    warm_up_for,
)

__all__ = ["run", "warm_up", "warm_up_for"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Any]:
    """Raises InputError if the model does not fit in memory."""
    territory, gap = instance.territory, options["gap"]
    sites, rules = territory.rules.allowed, territory.rules.arrays
    require_room(territory.distances, instance.radius, sites, COVER_BYTES_PER_ARC, USE_AUTO)
    start = first_plan(instance, control)
    if instance.capacitated:
        incumbent = capacitated.first_incumbent(instance, start, gap, control)
        if case := capacitated.packing(instance, incumbent, control):
            capacitated.solve_mip(case, control)
        return capacitated.concluded(instance, incumbent)
    if (arcs := covering_arcs(instance, control)) is None:
        return Outcome(start)
    if instance.count is None:
        may_miss = 0.0 if instance.share is None else instance.may_miss
        found = solve_cover(arcs, rules, control, gap, start, may_miss)
        bound = found.bound
    else:
        total = float(arcs.fallback.sum())
        found = solve_mip(arcs, rules, instance.count, control, gap, start, total)
        bound = None if found.bound is None else total - found.bound
    if found.bound == np.inf:
        return no_cover(instance, start, control)
    return Outcome(start if found.opened is None else found.opened, bound)
