"""Brandstetter and Sinnl's nPCA2, nPCR1 and nPCR2: violated rows added in rounds."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...nesting import Plan
from ..single_stage import warm_up
from .formulation import TOLERANCE, Formulation, run_formulation

__all__ = ["run", "warm_up"]

_MOST_LP_ROUNDS = 1000
_STALLS_TO_WIDEN, _STALLS_TO_STOP = 5, 20


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    return run_formulation(instance, options, control, _solve)


def _solve(formulation: Formulation) -> None:
    control, cuts = formulation.searches.control, _Cuts(formulation)
    stalls, level = 0, -np.inf
    for _ in range(_MOST_LP_ROUNDS):
        relaxation = formulation.model.solve(control, relaxed=True)
        if relaxation.values is None or relaxation.objective is None:
            break
        formulation.learn(relaxation)
        stalls = 0 if relaxation.objective > level + 1e-5 else stalls + 1
        level = relaxation.objective
        if formulation.done or stalls >= _STALLS_TO_STOP:
            break
        if not cuts.separate(relaxation.values, widen=stalls > _STALLS_TO_WIDEN):
            break
    while not formulation.done:
        control.say(f"Solving the model with {formulation.model.row_count:,} rows")
        solution = formulation.solve()
        if solution.values is None or solution.status != "optimal":
            break
        solution.values[formulation.opened] = solution.values[formulation.opened].round()
        if not cuts.separate(solution.values, widen=True):
            break


class _Cuts:
    """The fixed-customer scheme: rows are sought for a few clients, who slowly grow in number."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        searches, model = formulation.searches, formulation.model
        self._direct = searches.instance.relative and formulation.options["formulation"] == "nPCR2"
        if not self._direct:
            formulation.add_radii()
        usable = np.isfinite(formulation.distance)
        # Once every client has a usable site, an unusable one may pass for its farthest.
        for sites in usable[~usable[:, searches.cache.rules.allowed].all(axis=1)]:
            model.add_row(formulation.opened[0, sites], lower=1)
        farthest = formulation.distance.max(axis=1, where=usable, initial=0, keepdims=True)
        self._distance = np.minimum(formulation.distance, farthest)
        self._added: set[tuple[int, int, float, float]] = set()
        client = int(np.random.default_rng(searches.control.seed).integers(len(usable)))
        self._clients, apart = {client}, np.full(len(usable), np.inf)
        for _ in range(searches.counts[-1]):
            apart = np.minimum(apart, self._from_client(client))
            self._clients.add(client := int(apart.argmax()))

    def _from_client(self, client: int) -> np.ndarray:
        """The other clients' distances from this one, by way of its nearest site."""
        site = self._distance[client].argmin()
        return self._distance[:, site] + self._distance[client, site]

    def _least(self) -> np.ndarray:
        """For nPCR2 the bound on the regret lifts the rows, rounded up to one that can occur."""
        formulation, best = self._formulation, self._formulation.best_radii
        if not (self._direct and formulation.options["strengthen"] and best.all()):
            return formulation.least
        ratio = (1 + formulation.bound) * (1 - TOLERANCE)
        next_ratios = [
            self._distance.min(where=self._distance >= ratio * radius, initial=np.inf) / radius
            for radius in best
        ]
        return best * max(1.0, min(next_ratios))

    def separate(self, values: np.ndarray, widen: bool) -> bool:
        """Add each fixed client's most violated row. Returns whether there was any."""
        formulation, before = self._formulation, len(self._added)
        if self._direct:
            radii = formulation.best_radii * (1 + values[formulation.regret])
        else:
            radii = values[formulation.radius]
        for stage, least in enumerate(self._least()):
            share = values[formulation.opened[stage]]
            used = np.flatnonzero(share > 1e-9)
            lifted = np.maximum(self._distance[:, used], least)
            order = lifted.argsort(axis=1)
            filled = (share[used][order].cumsum(axis=1) >= 1 - 1e-9).argmax(axis=1)
            clients = np.arange(len(lifted))
            critical = lifted[clients, order[clients, filled]]
            needed = critical - np.maximum(critical[:, None] - lifted, 0) @ share[used]
            violation = needed - radii[stage] * (1 + TOLERANCE / 10)
            self._admit(violation, widen)
            for client in self._clients:
                if violation[client] > 0:
                    self._add_row(stage, client, critical[client], least)
        return len(self._added) > before

    def _admit(self, violation: np.ndarray, widen: bool) -> None:
        waiting = violation > 0
        waiting[list(self._clients)] = False
        spacing = self._formulation.searches.least_radii[-1] / self._formulation.unit
        for _ in range(self._formulation.searches.counts[-1] * 4 if widen else 1):
            if not waiting.any():
                break
            self._clients.add(client := int(np.where(waiting, violation, 0).argmax()))
            waiting &= self._from_client(client) > spacing
            waiting[client] = False

    def _add_row(self, stage: int, client: int, critical: float, least: float) -> None:
        if (key := (stage, client, critical, least)) in self._added:
            return
        self._added.add(key)
        formulation, model = self._formulation, self._formulation.model
        saving = critical - np.maximum(self._distance[client], least)
        nearer, best = saving > 0, formulation.best_radii[stage]
        limit = critical - best if self._direct else critical
        row = model.add_row(formulation.opened[stage, nearer], saving[nearer], lower=limit)
        if self._direct:
            model.add_terms(row, formulation.regret, best)
        else:
            model.add_terms(row, formulation.radius[stage])
