"""The integer model, in Elloumi's form: a variable for each step up in a client's cost.

min sum_ik (c_i,k+1 - c_ik) z_ik        z_ik: no site at client i's k-th cost or below is open
z_ik + sum of y_j at that cost >= z_i,k-1,    z_i0 = 1,    sum_j y_j = count
"""

from dataclasses import dataclass

import numpy as np

from ...core.control import Control
from ...core.linear import LinearModel
from ...core.memory import require_memory
from ..rules import RuleArrays, add_rule_rows
from .arcs import Arcs, client_costs, owners

MIP_BYTES_PER_ARC = 3000


@dataclass(frozen=True, eq=False)
class MipResult:
    opened: np.ndarray | None
    bound: float | None  # infinite if no plan exists


def solve_mip(
    arcs: Arcs,
    rules: RuleArrays,
    count: int,
    control: Control,
    gap: float,
    start: np.ndarray | None = None,
    offset: float = 0.0,
) -> MipResult:
    """A client whose fallback is infinite must have an open site. `gap` is relative to the cost
    less `offset`. Raises InputError if the model does not fit in memory."""
    what = f"An exact model of {len(arcs.cost):,} pairs of client and site"
    require_memory(len(arcs.cost) * MIP_BYTES_PER_ARC, what)
    client, cost = owners(arcs), arcs.cost
    new_client = np.diff(client, prepend=-1) != 0
    new_level = new_client | (np.diff(cost, prepend=0) != 0)
    level_client, level_cost, lowest = client[new_level], cost[new_level], new_client[new_level]
    highest = np.roll(lowest, -1)
    rise = np.where(highest, arcs.fallback[level_client], np.roll(level_cost, -1)) - level_cost
    floor = level_cost[lowest].sum() + arcs.fallback[np.diff(arcs.client_start) == 0].sum()

    model = LinearModel()
    opened = model.add_binaries(np.zeros(len(rules.forced)))
    add_rule_rows(rules, model, opened)
    model.add_row(opened, 1, count, count)
    # 1 where no site at this level or below is open.
    beyond = model.add_variables(np.where(np.isinf(rise), 0, rise), 0, np.isfinite(rise))
    constant = model.add_variables([floor - offset], 1, 1)
    rows = model.add_rows(len(beyond), lower=lowest)
    model.add_terms(rows, beyond)
    model.add_terms(rows[~lowest], beyond[~highest], -1)
    model.add_terms(rows[new_level.cumsum() - 1], opened[arcs.site])
    hint = None
    if start is not None:
        unmet = level_cost < client_costs(arcs, start)[level_client]
        values = np.concatenate([np.isin(opened, opened[start]), unmet, [1]])
        hint = np.concatenate([opened, beyond, constant]), values
    solution = model.solve(control, gap=gap, hint=hint)
    if solution.values is None:
        return MipResult(None, np.inf if solution.status == "infeasible" else None)
    bound = None if solution.bound is None else solution.bound + offset
    return MipResult(np.flatnonzero(solution.values[opened] > 0.5), bound)
