"""Planner's own method for each of the four questions.

With a number of sites it is the median's search and proof on costs of all or nothing, or with
capacities `packing`. Without, it is `set_cover`, or for a share of the demand `partial_cover`.
"""

from typing import Any

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search.incumbent import Incumbent
from ....selection import solver
from ....selection.arcs import client_costs
from ...allocation import Allocation
from ...instance import Instance
from .. import capacitated, covering
from ..covering import covering_arcs, covers, first_plan, no_cover
from . import packing, set_cover
from .partial_cover import fewest_for_share

_UNCAPACITATED_SHARE, _UNCAPACITATED_SECONDS = 0.15, 1.0


def run(instance: Instance, options: Options, control: Control) -> Outcome[Any]:
    """Raises InputError if the pairs within the radius do not fit in memory."""
    start = first_plan(instance, control)
    if instance.count is None:
        return _fewest(instance, start, options["gap"], control)
    if instance.capacitated:
        return _most_within_capacity(instance, start, options["gap"], control)
    return _most(instance, start, options["gap"], control)


def _most(
    instance: Instance, start: np.ndarray, gap: float, control: Control
) -> Outcome[np.ndarray]:
    control.improved(start, float(instance.territory.demand @ covers(instance, start)))
    arcs = control.detach(lambda: covering_arcs(instance, control))
    if arcs is None:
        return Outcome(start)
    total = float(arcs.fallback.sum())
    incumbent = Incumbent(start, client_costs(arcs, start).sum(), gap, total, solver.is_whole(arcs))
    incumbent.on_plan = lambda opened, left_out: control.improved(opened, total - left_out)
    incumbent.on_bound = lambda left_out: control.bounded(total - left_out)
    incumbent.prove(arcs.fallback[np.diff(arcs.client_start) == 0].sum())
    solver.select(arcs, instance.territory.rules.arrays, incumbent, control)
    # Taken from the plan, since the total less what is left out may lose a small value's digits.
    covered = instance.territory.demand @ covers(instance, incumbent.plan)
    return Outcome(incumbent.plan, covered + (incumbent.cost - incumbent.bound))


def _most_within_capacity(
    instance: Instance, start: np.ndarray, gap: float, control: Control
) -> Outcome[Allocation]:
    """The case without capacities gives a first plan and a first bound."""
    incumbent = capacitated.first_incumbent(instance, start, gap, control)
    seconds = min(_UNCAPACITATED_SHARE * control.remaining, _UNCAPACITATED_SECONDS)
    limited = np.isfinite(instance.territory.capacity).any()
    with control.phase(seconds if limited else None) as phase:
        loose = _most(instance, start, gap, phase)
    if loose.plan is not None:
        capacitated.offer_sites(instance, incumbent, loose.plan)
    if loose.bound is not None:
        incumbent.prove(incumbent.offset - loose.bound)
    if limited and not incumbent.settled:
        case = control.detach(lambda: capacitated.packing(instance, incumbent, control))
        if case is not None:
            packing.improve(case, control)
    return capacitated.concluded(instance, incumbent)


def _fewest(
    instance: Instance, start: np.ndarray, gap: float, control: Control
) -> Outcome[np.ndarray]:
    rules = instance.territory.rules
    incumbent = Incumbent(start, gap=gap, whole=True, cost_limit=rules.most_open + 1)
    incumbent.on_plan, incumbent.on_bound = control.improved, control.bounded
    if instance.is_enough(covers(instance, start)):
        incumbent.offer(start, len(start))
    incumbent.prove(max(1, rules.fewest_open))
    arcs = control.detach(lambda: covering_arcs(instance, control))
    if arcs is not None and instance.share in (None, 1):
        points = set_cover.site_points(instance.territory, arcs, control.seed)
        set_cover.fewest_sites(arcs, rules.arrays, points, incumbent, control)
    elif arcs is not None:
        fewest_for_share(arcs, rules.arrays, instance.may_miss, incumbent, control)
    if incumbent.infeasible:
        return no_cover(instance, incumbent.plan, control)
    return Outcome(incumbent.plan if incumbent.cost < np.inf else None, incumbent.bound)


def warm_up() -> None:
    solver.warm_up()


def warm_up_for(instance: Instance | None) -> None:
    covering.warm_up_for(instance)
    if instance is None or instance.capacitated:
        packing.warm_up()
    if instance is None or instance.count is None:
        set_cover.warm_up()
