"""Among the plans of one length, the nearest to an earlier plan:

    minimise the sum of |start - earlier start|, and then the changes of site and unit.

Schedule generation with the earlier starts as release dates gives a near one at once. CP-SAT goes
on from there where its model can be built in the time.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ....core.control import Control
from ...evaluate import evaluate
from ...floats import floats
from ...schedule import Plan
from ..constraint_model import ConstraintModel, Detail, model_size
from ..model import Model
from ..pace import counted
from ..proving import affordable_size
from ..search import Search

_SECONDS_WITHOUT_LIMIT = 5.0


def steadiest(model: Model, plan: Plan, earlier: Plan, control: Control) -> Plan:
    """A plan no longer than `plan`. `earlier` need be neither feasible nor complete."""
    limit, counts = model.makespan(plan), ~np.isnan(earlier.start) & (model.release < model.latest)
    wanted = np.where(counts, model.ticks(np.nan_to_num(earlier.start).clip(0, 1e10)), 0)
    earlier_uses = set(map(tuple, earlier.uses.tolist()))

    def distance(other: Plan) -> tuple[int, int]:
        changes = len(earlier_uses.difference(map(tuple, other.uses.tolist())))
        shifts = abs(model.ticks(other.start) - wanted)[counts].sum()
        return int(shifts), changes + int((other.site != earlier.site).sum())

    def is_valid(other: Plan) -> bool:
        return evaluate(model.instance, other).feasible and model.makespan(other) <= limit

    found = [replace(earlier, stated_start=None), *_held_back(model, plan, earlier, wanted), plan]
    best = next(filter(is_valid, sorted(filter(_is_complete, found), key=distance)), plan)
    seconds = _SECONDS_WITHOUT_LIMIT if control.time_limit is None else control.time_limit / 2
    fits = model_size(model, Detail.EXACT) <= affordable_size(seconds)
    if not distance(best)[0] or not fits or control.stopped:
        return best
    real = nullcontext(control) if control.time_limit else control.phase(seconds)
    with counted(control, seconds) if control.threads == 1 else real as step:
        constraints = ConstraintModel(model, 0, limit, Detail.EXACT)
        targets = {i: int(wanted[i]) for i in np.flatnonzero(counts).tolist()}
        nearer = constraints.nearest(targets, earlier, best, step)
    return min(best, nearer, key=distance) if nearer and is_valid(nearer) else best


def _is_complete(plan: Plan) -> bool:
    return not np.isnan(plan.start).any()


def _held_back(model: Model, plan: Plan, earlier: Plan, wanted: np.ndarray) -> Iterator[Plan]:
    """In the order of either plan, with nothing sooner than it was unless the end demands it."""
    by_links = model.latest_starts(model.makespan(plan))
    by_floats = model.ticks(plan.start + floats(model.instance, plan)[0])
    for hint, latest in ((earlier, by_links), (earlier, by_floats), (plan, by_floats)):
        release = np.maximum(model.release, np.minimum(wanted, latest))
        search = Search(replace(model, release=release), 0)
        search.adopt(hint)
        if found := search.best_plan():
            yield found
