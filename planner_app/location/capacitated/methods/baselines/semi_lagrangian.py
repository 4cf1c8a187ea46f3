"""The semi-Lagrangian multiplier: the cost at which a client may go unserved (Section 3.4.2)."""

import numpy as np

from .. import DUAL, FEASIBLE
from .phases import Phases

_THRESHOLD = 0.75  # of each client's sites
_LEAST_RISE = 0.1


def first_multiplier(phases: Phases, rule: str) -> float:
    cost, plan = phases.network.cost, phases.incumbent.plan
    if rule == DUAL:
        return _next_cost(cost, max(phases.client_duals.max(), cost.min(axis=0).max()))
    if rule == FEASIBLE and plan:
        return _next_cost(cost, cost[plan.site, plan.client].max())
    rank = np.ceil(_THRESHOLD * np.isfinite(cost).sum(axis=0)).astype(int) - 1
    return _next_cost(cost, np.take_along_axis(np.sort(cost, axis=0), rank[None], 0).max())


def next_multiplier(cost: np.ndarray, multiplier: float, unserved: np.ndarray) -> float:
    """Infinite once no pair is left to admit: every client must then be served."""
    raised = _next_cost(cost[:, unserved], multiplier)
    return max(
        _next_cost(cost, multiplier) if raised == np.inf else raised, (1 + _LEAST_RISE) * multiplier
    )


def _next_cost(cost: np.ndarray, multiplier: float) -> float:
    return float(cost.min(initial=np.inf, where=cost > multiplier))
