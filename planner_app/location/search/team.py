"""LocalSearch and proof side by side, or in turns where there is one thread."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...core.control import Control
from ...core.kernels import in_threads
from .incumbent import Incumbent

_MOST_THREADS = 8


def work_until(
    incumbent: Incumbent[Any],
    proof: Iterator[None],
    searches: Sequence[Iterator[None]],
    team: Control,
    enough: Callable[[], bool] = lambda: False,
) -> None:
    """Advance the proof and the searches, and stop `team`, their control, once the incumbent is
    settled or there is `enough`. Without a time limit, an incumbent that stalls is enough."""

    def done() -> bool:
        return incumbent.settled or enough() or (team.time_limit is None and incumbent.stalled)

    def run(tasks: list[Iterator[None]]) -> None:
        spent = dict.fromkeys(tasks, 0.0)
        try:
            while spent and not team.stopped and not done():
                task, started = min(spent, key=spent.__getitem__), time.perf_counter()
                if next(task, True):
                    del spent[task]
                else:
                    spent[task] += (time.perf_counter() - started) / (3 if task is proof else 1)
        finally:
            if spent:
                team.stop()

    if team.threads == 1:
        run([searches[0], proof])
    else:
        in_threads(run, [[proof], *([search] for search in searches)], len(searches) + 1)


def search_seeds(control: Control) -> range:
    """A seed for each search that the threads have room for."""
    return range(control.seed + 1, control.seed + max(2, min(control.threads, _MOST_THREADS)))
