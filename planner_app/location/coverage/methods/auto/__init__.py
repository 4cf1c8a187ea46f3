"""With Open, the median's search and proof on costs of all or nothing; without, `fewest`."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....rules import free_rules
from ....search.incumbent import Incumbent
from ....selection import solver
from ....selection.arcs import client_costs, collect
from ...instance import Instance
from ..covering import CANNOT_COVER, covering_arcs, first_plan
from .row_weighting import new_cover, shrink
from .set_cover import fewest_sites


def run(instance: Instance, options: Options, control: Control) -> Outcome[np.ndarray]:
    start = first_plan(instance, control)
    covered = instance.territory.distances.nearest(start)[1] <= instance.radius
    if instance.count is None:
        return _cover_all(instance, start, bool(covered.all()), options["gap"], control)
    control.improved(start, float(instance.territory.demand @ covered))
    return _cover_most(instance, start, options["gap"], control)


def _cover_most(
    instance: Instance, start: np.ndarray, gap: float, control: Control
) -> Outcome[np.ndarray]:
    arcs = control.detach(lambda: covering_arcs(instance, control))
    if arcs is None:
        return Outcome(start)
    total = float(arcs.fallback.sum())
    incumbent = Incumbent(start, client_costs(arcs, start).sum(), gap, total, solver.is_whole(arcs))
    incumbent.on_plan = lambda opened, left_out: control.improved(opened, total - left_out)
    incumbent.on_bound = lambda left_out: control.bounded(total - left_out)
    incumbent.prove(arcs.fallback[np.diff(arcs.client_start) == 0].sum())
    solver.select(arcs, instance.territory.rules.arrays, incumbent, control)
    return Outcome(incumbent.plan, total - incumbent.bound)


def _cover_all(
    instance: Instance, start: np.ndarray, start_covers: bool, gap: float, control: Control
) -> Outcome[np.ndarray]:
    rules = instance.territory.rules
    no_plan = len(rules.sites) + 1
    incumbent = Incumbent(start, len(start) if start_covers else no_plan, gap, whole=True)
    incumbent.on_plan, incumbent.on_bound = control.improved, control.bounded
    incumbent.cost_limit = rules.most_open + 1
    if start_covers:
        control.improved(start, len(start))
    incumbent.prove(max(1, rules.fewest_open))
    arcs = control.detach(lambda: covering_arcs(instance, control))
    if arcs is not None:
        fewest_sites(arcs, rules.arrays, incumbent, control)
    if incumbent.bound >= incumbent.cost_limit:
        return CANNOT_COVER
    return Outcome(incumbent.plan if incumbent.cost < no_plan else None, incumbent.bound)


def warm_up() -> None:
    solver.warm_up()
    control, rules, only = Control(), free_rules(1), np.zeros(1, np.int32)
    arcs = collect([(only, only, np.zeros(1))], np.ones(1), 1, control)
    assert arcs is not None
    shrink(arcs, rules, new_cover(arcs, rules, np.arange(1), 0), 2, 100, control.flag)
