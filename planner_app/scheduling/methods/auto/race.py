"""Rounds of the genetic algorithm on every thread, one of which takes turns with CP-SAT."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.control import Control
from ....core.kernels import in_threads
from ....core.result import Outcome
from ...evaluate import evaluate
from ...schedule import Plan
from ..model import Model
from ..pace import counted
from ..proving import NO_PLAN_FOUND, Prover, explain_infeasible
from ..search import Search, left_justified
from .one_site import dominant_site, on_one_site
from .squeezing import Squeezer, suits_squeezing

_GROWTH = 3.5  # of each round over the one before
_SMALL_PROJECT = 70  # activities, up to which a proof is likely enough to deserve equal time
_WORTHWHILE = 0.002  # the least gain that keeps a search with no time limit going
_SQUEEZING = 0.4, 0.9  # its share of a round: usually, and while the best plan is its own
_PATIENCE_WITHOUT_PLAN = 60.0


def solve_model(model: Model, gap: float, control: Control, share: float = 1.0) -> Outcome[Plan]:
    """The shortest plan that is found in a `share` of the time, with a bound; or the cause why
    there is none. It stops within `gap` of the bound, and starts from `control.start_from`."""
    earlier, site = control.start_from, dominant_site(model)
    if site is not None:
        model, earlier = on_one_site(model, site), earlier and _at(earlier, 0)

    def in_full(plan: Plan) -> Plan:
        return plan if site is None else _at(plan, site)

    with control.phase(control.remaining * share) as team:
        race = _Race(model, gap, control, team, in_full)
        search = Search(model, control.seed * 1009)
        if earlier is not None:
            if evaluate(model.instance, earlier).feasible:
                race.offer(left_justified(model, earlier))
            search.adopt(earlier)
        search.begin()
        race.collect(search)

        def work(worker: int) -> None:
            try:
                own = Search(model, control.seed * 1009 + worker) if worker else search
                if worker:
                    own.begin()
                race.take_part(own, worker, team)
            finally:
                team.stop()

        if control.threads == 1:
            limit = control.time_limit and float(f"{control.time_limit * share:.2g}")
            race.run_alone(search, limit)
        elif not team.stopped:
            in_threads(work, range(control.threads), control.threads)
    if race.plan is not None:
        return Outcome(in_full(race.plan), model.true_bound(race.bound))
    if race.bound > model.horizon and model.has_limits:
        return Outcome(None, infeasible=True, messages=(explain_infeasible(model, control),))
    return Outcome(None, model.true_bound(race.bound), messages=(NO_PLAN_FOUND,))


def _at(plan: Plan, site: int) -> Plan:
    return replace(plan, site=np.full_like(plan.site, site))


class _Race:
    """The best plan and the bound, in ticks, that the threads share."""

    def __init__(
        self,
        model: Model,
        gap: float,
        control: Control,
        team: Control,
        in_full: Callable[[Plan], Plan],
    ) -> None:
        self._in_full, self._clock = in_full, team
        self.model, self._gap, self._control, self._team = model, gap, control, team
        self.plan: Plan | None = None
        self.makespan, self.bound = model.horizon + 1, 0
        self._gained_at, self._makespan_then = 0.0, math.inf
        self._squeezed: Plan | None = None  # the last best plan that squeezing found
        self._lock = threading.Lock()
        self._raise_bound(model.lower_bound)

    def offer(self, plan: Plan) -> None:
        makespan = self.model.makespan(plan)
        with self._lock:
            if makespan < self.makespan or self.plan is None:
                self.plan, self.makespan = plan, makespan
                if makespan < (1 - _WORTHWHILE) * self._makespan_then:
                    self._gained_at, self._makespan_then = self._clock.elapsed, makespan
                self._control.improved(self._in_full(plan), makespan / self.model.scale)
                self._stop_if_settled()

    def collect(self, search: Search) -> None:
        if search.score < self.makespan and (plan := search.best_plan()):
            self.offer(plan)

    def _raise_bound(self, bound: int) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                if bound <= self.model.horizon:
                    self._control.bounded(self.model.true_bound(bound))
                self._stop_if_settled()

    def _stop_if_settled(self) -> None:
        if self.bound >= self.makespan * (1 if self.plan is None else 1 - self._gap):
            self._team.stop()

    def run_alone(self, search: Search, seconds: float | None) -> None:
        """By a counted clock, so that the search repeats. Real time that is left gets more runs."""
        self._gained_at = 0.0
        while not self._team.stopped and self._team.remaining:
            with counted(self._team, seconds) as self._clock:
                self.take_part(search, 0, self._clock)
            if not seconds:
                return

    def take_part(self, search: Search, worker: int, team: Control) -> None:
        """Ever longer rounds. The first worker also proves, and decides when to give up."""
        count = self.model.count
        prover = Prover(self.model) if worker == 0 else None
        squeezer = Squeezer(self.model, team.seed + worker) if suits_squeezing(self.model) else None
        seconds = min(2.0, 0.02 * max(0.5, count / 30) ** 2)
        longest = 600.0 if team.time_limit else float(np.clip(count / 30, 2.0, 15.0))
        share = (1.0 if count <= _SMALL_PROJECT else 0.3) / (1 if team.threads > 1 else 3)
        while not team.stopped and team.remaining:
            last = team.remaining < (1 + _GROWTH / 2) * seconds * (1 + share * (worker == 0))
            if last:
                seconds = team.remaining / (1 + share * (worker == 0))
            left = seconds
            if squeezer:
                with team.phase(seconds * _SQUEEZING[self.plan is self._squeezed]) as turn:
                    self._squeeze(squeezer, search, turn)
                    left = max(seconds - turn.elapsed, seconds / 20)
            for _ in search.round(left, team, lambda: self.plan or search.closest_plan()):
                self.collect(search)
            if prover:
                with team.phase(seconds * (2 if self.plan is None else share) + 0.04) as turn:
                    self._prove(prover, search, turn)
                patience = _PATIENCE_WITHOUT_PLAN if self.plan is None else 2 * longest
                if team.time_limit is None and team.elapsed > self._gained_at + patience:
                    return
            seconds = min(longest, seconds * _GROWTH)

    def _squeeze(self, squeezer: Squeezer, search: Search, turn: Control) -> None:
        """Ask for one tick less than the best plan; without one, for any that is on time."""
        found: Plan | None = self.plan or search.closest_plan()
        while found and not turn.stopped:
            best, start = self.plan, self.plan or found
            limit = self.makespan - 1 if best else int(1.1 * self.model.makespan(start))
            found = None
            for plan in squeezer.attempts(start, limit, turn):
                if plan:
                    self.offer(plan)
                    self._squeezed = self.plan
                if self.plan is not best:
                    found = self.plan
                    break

    def _prove(self, prover: Prover, search: Search, turn: Control) -> None:
        """Refute a part of the gap, or if that takes too long an ever smaller part."""
        narrow = self.makespan - self.bound <= 0.1 * self.makespan
        part = 1 if narrow or self.plan is None else 3
        while not turn.stopped:
            before = self.bound
            limit = before + (self.makespan - 1 - before) // part
            all_or_nothing = limit == before or self.plan is None
            with turn.phase(turn.remaining * (1 if all_or_nothing else 0.7)) as step:
                for answer, is_exact in prover.ask(before, limit, step):
                    if answer.plan and is_exact:
                        self.offer(left_justified(self.model, answer.plan))
                    elif answer.plan:
                        search.adopt(answer.plan)
                        self.collect(search)
                    self._raise_bound(answer.bound)
                was_quick = step.elapsed < 0.25 * turn.remaining
            if self.bound > before:
                part = max(1, part - was_quick)
            elif limit == before:
                return
            else:
                part *= 3
