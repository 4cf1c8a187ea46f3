"""With Open, the median's search and proof on costs of all or nothing; without, `fewest`."""

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...rules import free_rules
from ...search.record import Record
from ...selection import solver
from ...selection.offers import client_costs, collect
from ..instance import Instance
from .fewest import fewest_sites
from .reach import CANNOT_COVER, covering_offers, first_plan
from .weighting import new_cover, shrink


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
    offers = control.detach(lambda: covering_offers(instance, control))
    if offers is None:
        return Outcome(start)
    total = float(offers.fallback.sum())
    record = Record(start, client_costs(offers, start).sum(), gap, total, solver.is_whole(offers))
    record.on_plan = lambda opened, left_out: control.improved(opened, total - left_out)
    record.on_bound = lambda left_out: control.bounded(total - left_out)
    record.prove(offers.fallback[np.diff(offers.client_start) == 0].sum())
    solver.select(offers, instance.territory.rules.arrays, record, control)
    return Outcome(record.opened, total - record.bound)


def _cover_all(
    instance: Instance, start: np.ndarray, start_covers: bool, gap: float, control: Control
) -> Outcome[np.ndarray]:
    rules = instance.territory.rules
    no_plan = len(rules.sites) + 1
    record = Record(start, len(start) if start_covers else no_plan, gap, whole=True)
    record.on_plan, record.on_bound = control.improved, control.bounded
    record.ceiling = rules.most_open + 1
    if start_covers:
        control.improved(start, len(start))
    record.prove(max(1, rules.fewest_open))
    offers = control.detach(lambda: covering_offers(instance, control))
    if offers is not None:
        fewest_sites(offers, rules.arrays, record, control)
    if record.bound >= record.ceiling:
        return CANNOT_COVER
    return Outcome(record.opened if record.cost < no_plan else None, record.bound)


def warm_up() -> None:
    solver.warm_up()
    control, rules, only = Control(), free_rules(1), np.zeros(1, np.int32)
    offers = collect([(only, only, np.zeros(1))], np.ones(1), 1, control)
    assert offers is not None
    shrink(offers, rules, new_cover(offers, rules, np.arange(1), 0), 2, 100, control.flag)
