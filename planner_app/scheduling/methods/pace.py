"""A clock that counts work instead of seconds, so that one thread repeats itself."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ...core.control import Control


class CountedControl(Control):
    """Its time passes only by `spend`, in about the seconds that the work takes. The real clock
    reaches it as a stop, which can cut a search short but never steers it."""

    def __init__(self, seconds: float | None, parent: Control) -> None:
        super().__init__(seconds, parent.seed, 1)
        self.parent, self.spent = parent, 0.0

    @property
    def elapsed(self) -> float:
        return self.spent

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0]) or not self.remaining

    @contextmanager
    def phase(self, seconds: float | None = None, threads: int | None = None) -> Iterator[Control]:
        limit = min(self.remaining, math.inf if seconds is None else seconds)
        with counted(self, limit if limit < math.inf else None) as step:
            yield step


@contextmanager
def counted(control: Control, seconds: float | None) -> Iterator[Control]:
    step = CountedControl(seconds, control)
    with control.on_stop(step.stop):
        yield step


def spend(control: Control, seconds: float) -> None:
    """Record work. A real clock has noticed it by itself."""
    while isinstance(control, CountedControl):
        control.spent += seconds
        control = control.parent
