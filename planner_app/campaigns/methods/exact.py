"""What the paper's two exact models share: a binary variable for every offer."""

from collections.abc import Callable

import numpy as np

from ...core.control import Control
from ...core.memory import require_memory
from ...core.problem import Options
from ...core.result import Outcome
from ..instance import Instance
from ..plan import Plan
from . import infeasibility
from .formulation import add_pattern_rows, formulate, offer_columns
from .model import Model, compile_model
from .patterns import find_patterns
from .tiny import tiny_blocks

# Given the model, what makes a pattern's conflict rows: set by eligible activity.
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
    needed = _BYTES_PER_VARIABLE * len(instance.activity)
    _require(needed)
    model = compile_model(instance)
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

    offers = np.flatnonzero(~model.offers.barred)
    owner = instance.customer_of(offers)
    order = np.lexsort((instance.activity[offers], owner))
    columns = offer_columns(model, offers[order], owner[order], model.rules.past)
    linear, taken = formulate(model, columns, model.limits.limit)
    for customers, pattern_sets in zip(members, sets, strict=True):
        add_pattern_rows(linear, taken, columns, customers, pattern_sets)
    control.say("Searching")
    solution = linear.solve(
        control, gap=options["gap"], backend="SCIP", parameters="numerics/feastol = 1e-8"
    )
    if solution.values is None:
        return Outcome(None, infeasible=solution.status == "infeasible")
    return Outcome(Plan(np.sort(offers[order][solution.values[taken] > 0.5])), solution.bound)


def _require(needed: float) -> None:
    require_memory(needed, "This exact model", "Use the method auto, which needs far less.")


def warm_up() -> None:
    tiny_blocks()
