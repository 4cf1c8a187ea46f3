"""Which bounds a what-if curve tries."""

import numpy as np

from .rules import Constraint

POINTS = 10


def usual_range(rule: Constraint) -> tuple[float, float]:
    """Ten points over it are a tenth of the bound apart, and one of them is the bound."""
    if rule.type.per_customer:
        return max(0.0, rule.bound - 2), rule.bound + 2
    if rule.bound == 0:
        return 0.0, 90.0
    return round(0.6 * rule.bound, 6), round(1.5 * rule.bound, 6)


def bounds_between(
    rule: Constraint, low: float | None = None, high: float | None = None, points: int = POINTS
) -> np.ndarray:
    usual = usual_range(rule)
    bounds = np.linspace(
        usual[0] if low is None else low, usual[1] if high is None else high, points
    )
    return np.unique(bounds.round(0 if rule.type.per_customer else 6))
