"""Finishing a solver's answer: naming interchangeable units, and closing needless waits."""

import numpy as np

from ..project import MOBILE
from ..schedule import Plan, handovers
from .model import Model

_NO_USES = np.zeros((0, 3), np.int64)


def name_units(
    model: Model,
    start: np.ndarray,
    finish: np.ndarray,
    site: np.ndarray,
    named: np.ndarray = _NO_USES,
) -> np.ndarray:
    """The `named` uses, and for every need that they leave open, units that stay at its site.

    Those units must suffice at every moment.
    """
    instance = model.instance
    wanted = instance.units_needed.copy()
    np.subtract.at(wanted, (named[:, 0], named[:, 1]), 1)
    by_start = np.lexsort((finish, start))
    starts, finishes, sites = start.tolist(), finish.tolist(), site.tolist()
    uses = []
    for k, homes in enumerate(instance.homes):
        free_from = [0] * len(homes)
        pools: list[list[int]] = [[] for _ in instance.sites]
        for unit, home in enumerate(homes.tolist()):
            if home != MOBILE or len(pools) == 1:
                pools[home].append(unit)
        for activity in by_start[wanted[by_start, k] > 0].tolist():
            free = [unit for unit in pools[sites[activity]] if free_from[unit] <= starts[activity]]
            # The unit that was busy last keeps a chain of work in the same hands.
            free.sort(key=free_from.__getitem__, reverse=True)
            for unit in free[: wanted[activity, k]]:
                free_from[unit] = finishes[activity]
                uses.append((activity, k, unit))
    return np.concatenate([named, np.array(uses, np.int64).reshape(-1, 3)])


def left_shifted(model: Model, plan: Plan, release: np.ndarray | None = None) -> Plan:
    """The plan with its sites, units and their sequences, and everything as early as they allow.
    For a model without timing."""
    site, duration = plan.site.tolist(), model.duration.tolist()
    transport, trip = model.transport.tolist(), model.trip.tolist()
    arcs = {(a, b, offset + transport[site[a]][site[b]]) for a, b, offset in model.links.tolist()}
    for a, b, _ in handovers(model.instance, plan):
        arcs.add((a, b, duration[a] + trip[site[a]][site[b]]))
    old, start = plan.start.tolist(), (model.release if release is None else release).tolist()
    in_time_order = sorted(arcs, key=lambda arc: old[arc[0]])
    for _ in range(model.count + 1):
        settled = True
        for a, b, length in in_time_order:
            if start[b] < start[a] + length:
                start[b], settled = start[a] + length, False
        if settled:
            shifted = model.plan(np.array(start), plan.site, plan.uses)
            return shifted if (shifted.start <= plan.start + 1e-4).all() else plan
    return plan
