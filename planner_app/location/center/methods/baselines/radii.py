"""Brandstetter and Sinnl's nPCA3: a variable for each distance that a stage's radius may reach."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...nesting import Plan
from ..single_stage import warm_up
from .formulation import TOLERANCE, Formulation, require_room, run_formulation

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_formulation(instance, options, control, _solve)


def _solve(formulation: Formulation) -> None:
    searches, model, distance = formulation.searches, formulation.model, formulation.distance
    formulation.add_radii()
    hinted, hints, terms = [], [], 0
    for stage, most in enumerate(_largest_radii(formulation)):
        least, opened = formulation.least[stage], formulation.opened[stage]
        usable = np.isfinite(distance) & (distance <= most)
        require_room(usable.sum(), "radii")
        levels = np.unique(distance[usable & (distance > least)])
        reached = model.add_binaries(np.zeros(len(levels)))
        steps = np.append(-np.diff(levels, prepend=least), 1)
        model.add_row(np.append(reached, formulation.radius[stage]), steps, lower=least)
        in_order = model.add_rows(len(reached[1:]), lower=0)
        model.add_terms(in_order, reached[:-1])
        model.add_terms(in_order, reached[1:], -1)
        for to_sites, near in zip(distance, usable, strict=True):
            if searches.control.stopped:
                return
            own = np.unique(to_sites[near & (to_sites > least)])
            level, nearer = np.nonzero(to_sites[near] < own[:, None])
            require_room(terms := terms + len(level), "radii")
            rows = model.add_rows(len(own), lower=1)
            model.add_terms(rows, reached[levels.searchsorted(own)])
            model.add_terms(rows[level], opened[near][nearer])
            model.add_row(opened[near], lower=1)
        hinted.append(reached)
        hints.append(levels <= searches.nested.radii[stage] / formulation.unit)
    formulation.solve(np.concatenate(hinted), np.concatenate(hints))


def _largest_radii(formulation: Formulation) -> np.ndarray:
    """No plan as good as the best so far goes beyond these: Propositions 11 and 12."""
    searches, least = formulation.searches, formulation.least
    if not formulation.options["strengthen"] or np.isinf(searches.objective):
        return np.full(len(least), np.inf)
    if searches.instance.relative:
        return formulation.best_radii * (1 + searches.objective + TOLERANCE)
    floors = searches.periods * least
    spare = searches.objective / formulation.unit * (1 + TOLERANCE) - floors.sum()
    alone = (spare + floors) / searches.periods
    with_earlier = (spare + floors.cumsum()) / searches.periods.cumsum()
    return np.minimum(alone, with_earlier)
