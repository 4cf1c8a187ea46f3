"""Brandstetter and Sinnl's nPCA1: a variable for each client, site and stage."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...nesting import Plan
from ..single_stage import warm_up
from .formulation import Formulation, require_room, run_formulation

__all__ = ["run", "warm_up"]


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_formulation(instance, options, control, _solve)


def _solve(formulation: Formulation) -> None:
    searches, model, distance = formulation.searches, formulation.model, formulation.distance
    require_room(16 * np.isfinite(distance).sum() * len(searches.counts), "assignment")
    client, site = np.nonzero(np.isfinite(distance))
    formulation.add_radii()
    hinted, hints = [], []
    for stage, count in enumerate(searches.counts):
        if searches.control.stopped:
            return
        assigned = model.add_binaries(np.zeros(len(client)))
        model.add_terms(model.add_rows(len(distance), 1, 1)[client], assigned)
        only_if_open = model.add_rows(len(client), upper=0)
        model.add_terms(only_if_open, assigned)
        model.add_terms(only_if_open, formulation.opened[stage, site], -1)
        within_radius = model.add_rows(len(distance), upper=0)
        lifted = np.maximum(distance[client, site], formulation.least[stage])
        model.add_terms(within_radius[client], assigned, lifted)
        model.add_terms(within_radius, formulation.radius[stage], -1)
        hinted.append(assigned)
        hints.append(searches.cache.serving(searches.nested.order[:count])[0][client] == site)
    formulation.solve(np.concatenate(hinted), np.concatenate(hints))
