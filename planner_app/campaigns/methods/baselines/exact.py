"""What the paper's two exact models share: a binary variable for every item."""

from collections.abc import Callable

import numpy as np

from ....core.control import Control
from ....core.memory import require_memory
from ....core.problem import Options
from ....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from .. import infeasibility
from ..building import build_model, plan_of
from ..formulation import TIGHT, add_pattern_rows, all_columns, formulate
from ..model import Model
from ..tiny import tiny_blocks
from .patterns import find_patterns

# Given the model, what makes a pattern's conflict rows: set by eligible slot.
Sets = Callable[[Model, Control], Callable[[np.ndarray], np.ndarray]]

# What SCIP holds once it has presolved and is solving the relaxation.
_BYTES_PER_VARIABLE, _BYTES_PER_ROW, _BYTES_PER_TERM = 5_000, 3_000, 300


def solve_exactly(
    instance: Instance, options: Options, control: Control, conflict_rows: Sets
) -> Outcome[Plan]:
    control.say("Building the model")
    # Building is a chain of library calls that cannot be interrupted.
    outcome = control.detach_gently(lambda: _solve(instance, options, control, conflict_rows))
    if outcome and outcome.infeasible:
        return infeasibility.explain(instance, infeasibility.impossible_by_search, control)
    return outcome or Outcome(None)


def _solve(
    instance: Instance, options: Options, control: Control, conflict_rows: Sets
) -> Outcome[Plan]:
    needed = _BYTES_PER_VARIABLE * float(instance.audience @ np.diff(instance.first_slot))
    _require(needed)
    model = build_model(instance)
    links = np.diff(model.limits.first) + np.diff(model.rules.first)
    needed += _BYTES_PER_TERM * float(instance.audience[instance.slot_activity] @ links)
    _require(needed)
    patterns, sets_for = find_patterns(model), conflict_rows(model, control)
    members, sets = patterns.members(), []
    for customers, eligible in zip(members, patterns.eligible, strict=True):
        if control.stopped:
            return Outcome(None)
        sets.append(sets_for(eligible))
        needed += len(customers) * (
            _BYTES_PER_ROW * len(sets[-1]) + _BYTES_PER_TERM * sets[-1].sum()
        )
        _require(needed)

    items = np.flatnonzero(~model.items.barred)
    owner = model.owners(items)
    order = np.lexsort((model.items.slot[items], owner))
    columns = all_columns(model, items[order], owner[order])
    linear, taken, money = formulate(model, columns, model.limits.limit)
    for customers, pattern_sets in zip(members, sets, strict=True):
        add_pattern_rows(linear, taken, columns, customers, pattern_sets)
    control.say("Searching")
    solution = linear.solve(control, gap=options["gap"], backend="SCIP", parameters=TIGHT)
    if solution.values is None:
        return Outcome(None, infeasible=solution.status == "infeasible")
    plan = plan_of(model, np.sort(items[order][solution.values[taken] > 0.5]), control.seed)
    return Outcome(plan, None if solution.bound is None else solution.bound * money)


def _require(needed: float) -> None:
    require_memory(needed, "This exact model", "Use the method auto, which needs far less.")


def warm_up() -> None:
    tiny_blocks()
