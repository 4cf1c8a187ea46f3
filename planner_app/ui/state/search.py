"""One run of a method, with each better plan passed through the evaluator as it arrives."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.control import Control, Progress
from ...core.problem import Problem
from ...core.result import Outcome, Result
from ...core.solving import Prepared, check_options, judge, solve
from .held_plan import with_tables
from .jobs import Job

_PATIENCE_MILLISECONDS = 700
_LIVE_SECONDS = 0.25
_LIVE_SHARE = 0.15  # of one core, for evaluating live plans


@dataclass(frozen=True)
class SolveRequest:
    method: str = "auto"
    time_limit: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0

    @classmethod
    def restored(cls, stored: Mapping[str, Any], problem: Problem[Any, Any]) -> Self:
        """As a project holds it; the usual one if that names a method or option that is gone."""
        with suppress(KeyError, TypeError, ValueError):
            method, options = problem.method(stored["method"]), dict(stored["options"])
            check_options(method, options)
            limit = None if stored["time_limit"] is None else float(stored["time_limit"])
            return cls(method.name, limit, options, int(stored["seed"]))
        return cls()


class Search(QObject):
    """`finished` comes within a second of `stop`. If the method is slower than that, it brings the
    last live result, and comes once more when the method answers."""

    improved = Signal(object)  # Result
    finished = Signal(object)  # Result, or None if there is nothing to show

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running = False
        self.stopping = False
        self.trace: list[tuple[float, float | None, float | None]] = []  # seconds, plan, bound
        self.job = Job(self)
        self._judging = Job(self)
        self.live: Result | None = None
        self._next_look = 0.0
        self._look_timer = QTimer(self, interval=50)
        self._patience = QTimer(self, interval=_PATIENCE_MILLISECONDS, singleShot=True)
        self._look_timer.timeout.connect(self._look)
        self._patience.timeout.connect(self._finish_with_live)
        self.job.failed.connect(self._finish_with_live)

    def start(self, prepared: Prepared, request: SolveRequest, start_from: Any) -> None:
        self.cancel()
        self.running, self.live, self._next_look = True, None, 0.0
        self._prepared, self._method = prepared, request.method
        trace = self.trace = []

        def record(progress: Progress) -> None:
            point = (progress.seconds, progress.objective, progress.bound)
            if point[1:] != (trace[-1][1:] if trace else (None, None)):
                trace.append(point)

        def work(control: Control) -> Result:
            return with_tables(solve(prepared, request.method, request.options, control))

        self._control = Control(request.time_limit, request.seed, None, record, start_from)
        self.job.start(work, self._finish, "Solving", self._control)
        self._look_timer.start()

    @property
    def seconds(self) -> float:
        return self._control.elapsed

    def stop(self) -> None:
        if self.running and not self.stopping:
            self.stopping, self._next_look = True, 0.0
            self.job.stop()
            self._patience.start()

    def cancel(self) -> None:
        self._rest()
        self.job.cancel()

    def _rest(self) -> None:
        self.running = self.stopping = False
        self._look_timer.stop()
        self._patience.stop()
        self._judging.cancel()

    def _look(self) -> None:
        progress, prepared, method = self._control.progress, self._prepared, self._method
        shown = self.live
        if progress.plan is None or self._judging.busy or time.monotonic() < self._next_look:
            return
        if shown and shown.plan is progress.plan and shown.bound == progress.bound:
            return
        began = time.monotonic()

        def show(result: Result) -> None:
            spent = time.monotonic() - began
            self._next_look = began + max(_LIVE_SECONDS, spent / _LIVE_SHARE)
            if result.status == "optimal":  # only the method knows whether anything is left open
                result = replace(result, status="feasible", unproven="The best plan so far")
            if result.status == "feasible":
                self.live = result
                self.improved.emit(result)

        outcome = Outcome(progress.plan, progress.bound)
        self._judging.start(lambda _: judge(prepared, outcome, method, progress.seconds), show)

    def _finish_with_live(self) -> None:
        self._finish(None)

    def _finish(self, result: Result | None) -> None:
        if result is None or (result.status == "no plan" and self._control.cancelled):
            result = self.live
        self._rest()
        self.finished.emit(result)
