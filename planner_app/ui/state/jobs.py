"""Work that runs off the window's thread, and reports back on it."""

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot
from shiboken6 import isValid

from ...core.control import Cancelled, Control, Progress
from ...core.memory import OUT_OF_MEMORY
from ...core.messages import InputError, Message

T = TypeVar("T")

_PROGRESS_MILLISECONDS = 100
_STACK_BYTES = 16 << 20  # compiling kernels recurses deeply, and some systems allow only 512 kB


@dataclass(frozen=True)
class Failure(Message):
    """A fault in Planner itself, with `details` to copy into a report."""

    details: str = ""


def messages_for(fault: BaseException) -> list[Message]:
    if isinstance(fault, InputError):
        return fault.messages
    if isinstance(fault, MemoryError):
        text = OUT_OF_MEMORY
    else:
        text = f"Something went wrong inside Planner ({type(fault).__name__}: {fault})."
    details = "".join(traceback.format_exception(fault))
    return [Failure(f"{text} Your data is unchanged.", details=details)]


class Job(QObject):
    """Runs one piece of work at a time. Starting another supersedes it: it is asked to stop, and
    whatever it returns is dropped. All signals and callbacks arrive on the window's thread.

    With `queued`, new work waits until the superseded work has ended. That suits work that cannot
    be interrupted and is asked for often.
    """

    progressed = Signal(object)  # Progress, ten times a second at most
    failed = Signal(object)  # list[Message]
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None, queued: bool = False) -> None:
        super().__init__(parent)
        self.progress = Progress()
        self._queued = queued
        self._wanted: _Worker | None = None
        self._last_started: _Worker | None = None
        self._timer = QTimer(self, interval=_PROGRESS_MILLISECONDS)
        self._timer.timeout.connect(self._report_progress)

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def start(
        self,
        work: Callable[[Control], T],
        done: Callable[[T], object],
        text: str = "",
        control: Control | None = None,
    ) -> None:
        """Call `work` on a thread, then `done` with its result. `work` must touch no widget."""
        was_busy = self.busy
        self.stop()
        self._wanted = _Worker(self, work, done, control or Control())
        self._wanted.control.say(text)
        self.progress = self._wanted.control.progress
        if not (self._queued and self._last_started):
            self._launch(self._wanted)
        self._timer.start()
        if not was_busy:
            self.busy_changed.emit(True)

    def stop(self) -> None:
        """Ask the work to end early. What it then returns is still delivered."""
        if self._wanted:
            self._wanted.control.stop()

    def cancel(self) -> None:
        """Stop the work and drop its result. The job is idle at once."""
        if self._wanted:
            self.stop()
            self._wanted = None
            self._rest()

    def _launch(self, worker: "_Worker") -> None:
        self._last_started = worker
        _reaper().adopt(worker)

    def _rest(self) -> None:
        if not self.busy:
            self._timer.stop()
            self.busy_changed.emit(False)

    def _report_progress(self) -> None:
        if self._wanted and self._wanted.control.progress is not self.progress:
            self.progress = self._wanted.control.progress
            self.progressed.emit(self.progress)

    def _ended(self, worker: "_Worker") -> None:
        if worker is self._last_started:
            self._last_started = None
        if worker is not self._wanted:
            if self._queued and self._wanted and not self._last_started:
                self._launch(self._wanted)
            return
        self._wanted = None
        try:
            if worker.faults:
                self.failed.emit(worker.faults)
            elif worker.results:
                worker.done(worker.results[0])
        finally:
            self._rest()


class _Worker(QThread):
    def __init__(
        self,
        job: Job,
        work: Callable[[Control], Any],
        done: Callable[[Any], object],
        control: Control,
    ) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.job, self.work, self.done, self.control = job, work, done, control
        self.results: list[Any] = []
        self.faults: list[Message] = []
        self.is_over = False

    def run(self) -> None:
        try:
            self.results.append(self.work(self.control))
        except Cancelled:
            pass
        except Exception as fault:
            self.faults = messages_for(fault)
        finally:
            self.is_over = True


class _Reaper(QObject):
    """Owns every running thread, since Qt aborts if one is destroyed along with its job."""

    def __init__(self) -> None:
        super().__init__()
        self.workers: list[_Worker] = []

    def adopt(self, worker: _Worker) -> None:
        self.workers.append(worker)
        worker.finished.connect(self._reap)
        worker.start()

    @Slot()
    def _reap(self) -> None:
        while worker := next((worker for worker in self.workers if worker.is_over), None):
            self.workers.remove(worker)
            worker.wait()
            if isValid(worker.job):
                worker.job._ended(worker)


@cache
def _reaper() -> _Reaper:
    return _Reaper()


def end_all_jobs(seconds: float) -> bool:
    """Cancel every job. Returns whether all their threads ended within `seconds`."""
    workers = list(_reaper().workers)
    for worker in workers:
        worker.control.stop()
        if isValid(worker.job):
            worker.job.cancel()
    deadline = time.monotonic() + seconds
    return all(w.wait(max(0, int(1000 * (deadline - time.monotonic())))) for w in workers)


def threads_running() -> bool:
    """Whether any job's work, superseded or not, has yet to end."""
    return bool(_reaper().workers)
