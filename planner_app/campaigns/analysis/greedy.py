"""What planners do without a solver: take the most profitable offer that still fits, and repeat."""

import numpy as np

from ...core.result import Result
from ...core.text import counted, number_text
from ..evaluate import evaluate
from ..methods.building import plan_of
from ..plan import Plan
from .greedy_kernels import take_greedily
from .standing import standing_of

_NO_DIFFERENCE = 0.0005  # it would show as 0.0 %


def gain_over_greedy(result: Result) -> str:
    """The comparison, in a planner's words."""
    greedy = evaluate(result.instance, greedy_plan(result))
    gain = (result.objective or 0.0) - greedy.objective
    text = f"Taking the most profitable offers first would give {number_text(greedy.objective)}"
    if missed := sum(usage.penalty > 0 for usage in greedy.usages):
        penalty = sum(usage.penalty for usage in greedy.usages)
        text += f", missing {counted(missed, 'target')} at {number_text(penalty)} in penalties"
    if not greedy.feasible:
        return f"{text}. It would break a hard rule."
    if abs(gain) <= _NO_DIFFERENCE * abs(greedy.objective):
        return f"{text}. This plan earns about the same."
    share = f" ({100 * abs(gain) / greedy.objective:.1f} %)" if greedy.objective > 0 else ""
    comparison = "more" if gain >= 0 else "less"
    return f"{text}. This plan earns {number_text(abs(gain))}{share} {comparison}."


def greedy_plan(result: Result) -> Plan:
    """It keeps to conflict rules and hard maximums, and pays no heed to targets."""
    model = standing_of(result).model
    return plan_of(model, np.flatnonzero(take_greedily(model)))
