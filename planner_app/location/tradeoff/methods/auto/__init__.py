"""The two ends first, then the widest gaps, each with the search of `capacitated`."""

import threading
import time
from dataclasses import replace

import numpy as np

from .....core.control import Control
from .....core.kernels import in_threads
from .....core.problem import Options
from .....core.result import Outcome
from .....core.text import counted
from ....capacitated.methods.auto.solver import Solver, warm_up
from ....capacitated.methods.incumbent import NetworkIncumbent
from ....capacitated.methods.network import Network
from ...instance import Instance
from ...plan import Front
from ..archive import Archive, objectives_of
from .gaps import Gaps, Probe

__all__ = ["run", "warm_up"]

_FIRST_WORK, _FIRST_WORK_PER_PAIR = 3e7, 600  # for one limit; each further attempt gets more
_GROWTH = 5.0
_PATIENCE = 8.0  # seconds without a new point, when no limit is given


def run(instance: Instance, options: Options, control: Control) -> Outcome[Front]:
    if (objectives := objectives_of(instance, control)) is None:
        return Outcome(None)
    search = _Search(Archive(objectives, control), options["gap"], control)
    threads = objectives.network.affordable_threads(control.threads)
    in_threads(search.work, np.random.default_rng(control.seed).spawn(threads), threads)
    bound = search.gaps.probes.get(np.inf, Probe()).bound
    return search.archive.outcome(instance, bound, complete=not search.gaps.open())


class _Search:
    def __init__(self, archive: Archive, gap: float, control: Control) -> None:
        self.archive, self.gaps = archive, Gaps(archive)
        self._objectives, self._gap, self._control = archive.objectives, gap, control
        self._ends = [np.inf, -np.inf]
        self._work = max(_FIRST_WORK, _FIRST_WORK_PER_PAIR * archive.objectives.network.cost.size)
        self._lock, self._over = threading.Lock(), False

    def _going(self) -> bool:
        patience = _PATIENCE if self.archive.points else 6 * _PATIENCE
        stalled = self._control.has_stalled(self.archive.changed_at, patience)
        return not (self._over or self._control.stopped or stalled)

    def work(self, random: np.random.Generator) -> None:
        try:
            while self._going():
                if (limit := self._take()) is None:
                    time.sleep(0.005)
                elif limit == -np.inf:
                    self._find_far_end(random)
                else:
                    self._probe(limit, random)
        finally:
            self._over = True

    def _take(self) -> float | None:
        with self._lock:
            if not (gaps := self.gaps.open(self._gap)):
                self._over = True
                return None
            limit = self._ends.pop(0) if self._ends else self.gaps.next_limit(gaps)
            if limit == -np.inf and self._objectives.time is not None:
                limit = self._objectives.floor
            if limit is not None and limit > -np.inf:
                self.gaps.probes.setdefault(limit, Probe()).running = True
        plans, unsettled = counted(len(self.archive.points), "plan"), counted(len(gaps), "gap")
        self._control.say(f"{plans} on the front, {unsettled} to settle")
        return limit

    def _solver(
        self, network: Network, random: np.random.Generator, multipliers: np.ndarray | None = None
    ) -> Solver:
        incumbent = NetworkIncumbent(network, self._gap, lambda plan, _: self.archive.add(plan))
        return Solver(incumbent, self._control.flag, random, multipliers)

    def _find_far_end(self, random: np.random.Generator) -> None:
        """The least opening cost, with service cost as little more than a tie-break."""
        network = self._objectives.network
        weight = 0.01 * (network.spend.mean() or 1.0) / network.dearest * len(network.spend)
        opening = replace(network, cost=weight * network.cost, fixed=network.spend, grain=0.0)
        solver = self._solver(opening, random)
        solver.run(going=lambda: solver.work < self._work and self._going())

    def _probe(self, limit: float, random: np.random.Generator) -> None:
        """Look for the least first objective within a limit on the second."""
        with self._lock:
            probe = self.gaps.probes[limit]
            multipliers = {
                at: p.multipliers for at, p in self.gaps.probes.items() if p.multipliers is not None
            }
        nearest = min(
            multipliers, key=lambda at: 0 if at == limit else abs(at - limit), default=limit
        )
        solver = self._solver(self._objectives.within(limit), random, multipliers.get(nearest))
        points = self.archive.points
        beyond = sum(point.second > limit for point in points)
        for point in points[beyond : beyond + 1]:
            solver.incumbent.keep(point.plan)
        for point in points[max(0, beyond - 2) : beyond + 1]:
            solver.site_sets.add(point.plan.opened)
        allowance = self._work * _GROWTH**probe.attempts
        solver.run(going=lambda: solver.work < allowance and self._going())
        with self._lock:
            probe.bound, probe.running = max(probe.bound, solver.bound), False
            probe.attempts += 1
            if solver.incumbent.plan and solver.nodes.multipliers.any():
                probe.multipliers = solver.nodes.multipliers[: len(solver.incumbent.network.demand)]
