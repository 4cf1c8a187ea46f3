"""The line between a running job and whoever started it."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4
_OVERRUN = 1.08
_DETACHED = "planner-detached"


class Cancelled(Exception):
    """The user stopped a job that has nothing partial to give."""


@dataclass(frozen=True)
class Progress:
    """The state of a job. Plans are never changed once they have been reported."""

    text: str = ""
    fraction: float | None = None
    seconds: float = 0.0
    objective: float | None = None
    bound: float | None = None
    plan: Any = None


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Control:
    """Carries the deadline, seed, threads and stop request in, and progress out.

    The listener is called on the job's threads, possibly often, and must return quickly.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        listener: Callable[[Progress], None] | None = None,
        start_from: Any = None,
    ) -> None:
        self.time_limit = time_limit
        self.seed = seed % 2**63  # NumPy takes no negative seed
        self.threads = threads or available_cores()
        self.start_from = start_from  # an earlier plan for the same instance, to warm-start from
        self.progress = Progress()
        self.flag = np.zeros(1, np.uint8)  # for kernels: set on stop and at the deadline
        self.cancelled = False  # by the user, as opposed to the clock
        self._listener = listener
        self._started: float | None = None
        self._lock = threading.RLock()
        self._interrupts: list[Callable[[], object]] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start the clock. Reading and compiling happen outside it."""
        self._started = time.perf_counter()
        timer = threading.Timer(min(self.remaining, threading.TIMEOUT_MAX), self._halt)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @contextmanager
    def phase(
        self, seconds: float | None = None, threads: int | None = None
    ) -> Iterator["Control"]:
        """A silent control for one step, which ends after `seconds` or when this one does."""
        limit = min(self.remaining, math.inf if seconds is None else seconds)
        step = Control(limit if limit < math.inf else None, self.seed, threads or self.threads)
        with step.running(), self.on_stop(step.stop):
            yield step

    @property
    def elapsed(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed)

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    def has_stalled(self, improved_at: float, patience: float) -> bool:
        """Whether a search with no time limit should give up. The longer the last improvement took
        to find, the longer the next is waited for."""
        return self.time_limit is None and self.elapsed > 1.5 * improved_at + patience

    def stop(self) -> None:
        """Ask the job to end with what it has. Safe from any thread."""
        self.cancelled = True
        self._halt()

    def _halt(self) -> None:
        self.flag[0] = 1
        for interrupt in tuple(self._interrupts):
            interrupt()

    @contextmanager
    def on_stop(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Have `interrupt` called if the job is stopped, or runs out of time, within the block."""
        self._interrupts.append(interrupt)
        try:
            if self.stopped:
                interrupt()
            yield
        finally:
            self._interrupts.remove(interrupt)

    def step(self, text: str, fraction: float | None = None) -> None:
        """Report progress in work that is all or nothing; raises Cancelled if the user stopped."""
        if self.cancelled:
            raise Cancelled
        self.say(text, fraction)

    def say(self, text: str, fraction: float | None = None) -> None:
        self._publish(text=text, fraction=fraction)

    def improved(self, plan: Any, objective: float) -> None:
        self._publish(plan=plan, objective=objective)

    def bounded(self, bound: float) -> None:
        self._publish(bound=bound)

    def _publish(self, **changes: Any) -> None:
        with self._lock:
            self.progress = replace(self.progress, seconds=self.elapsed, **changes)
            if self._listener:
                self._listener(self.progress)

    def detach(
        self, work: Callable[[], T], interrupt: Callable[[], object] | None = None
    ) -> T | None:
        """Run work that may be slow to stop on a thread of its own.

        Once stopped, work with an `interrupt` has a moment to answer. After that it is left to
        finish unheeded, and the result is None.
        """
        results: list[T] = []
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as failure:
                failures.append(failure)

        thread = start_detached(guarded)
        while thread.is_alive() and not self.stopped:
            thread.join(_POLL_SECONDS)
        stopped_at = time.perf_counter()
        # Repeated, since a solver that is still starting up forgets the request.
        while interrupt and thread.is_alive() and self._may_wait(stopped_at):
            interrupt()
            thread.join(_POLL_SECONDS)
        if failures:
            raise failures[0]
        return results[0] if results else None

    def detach_gently(self, work: Callable[[], T]) -> T | None:
        """For work that heeds this control between steps which cannot be interrupted. Once stopped,
        it has a moment to hand over what it has."""
        return self.detach(work, lambda: None)

    def _may_wait(self, stopped_at: float) -> bool:
        """A user's Stop must answer at once, whereas a time limit may be overrun a little."""
        overrun_allowed = not self.cancelled and self.elapsed < _OVERRUN * (self.time_limit or 0)
        return overrun_allowed or time.perf_counter() < stopped_at + _GRACE_SECONDS


def start_detached(work: Callable[[], object]) -> threading.Thread:
    """On a thread that nobody need wait for."""
    thread = threading.Thread(target=work, name=_DETACHED, daemon=True)
    thread.start()
    return thread


def detached_work_remains() -> bool:
    """Whether native code still runs, in which case an orderly interpreter exit may crash."""
    return any(thread.name == _DETACHED for thread in threading.enumerate())
