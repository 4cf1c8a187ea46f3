"""Search and proof side by side, or in turns where there is one thread."""

import time
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module

import numpy as np

from ...core.control import Control
from ...core.kernels import in_threads
from ..rules import RuleArrays, free_rules
from ..search.record import Record
from ..search.site_kernels import valid_choice
from .offers import Offers, client_costs, collect
from .proof import Proof
from .search import Search

_MOST_THREADS = 8


def work_until(
    record: Record,
    proof: Iterator[None],
    searches: Sequence[Iterator[None]],
    team: Control,
    enough: Callable[[], bool] = lambda: False,
) -> None:
    """Advance the proof and the searches, and stop `team`, their control, once the record is
    settled or there is `enough`. Without a time limit, a record that stalls is enough."""

    def done() -> bool:
        return record.settled or enough() or (team.time_limit is None and record.stalled)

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


def helpers(control: Control) -> range:
    """A seed for each search that the threads have room for."""
    return range(control.seed + 1, control.seed + max(2, min(control.threads, _MOST_THREADS)))


def select(
    offers: Offers,
    rules: RuleArrays,
    record: Record,
    control: Control,
    price: np.ndarray | None = None,
    enough: Callable[[], bool] = lambda: False,
) -> np.ndarray:
    """Improve the record. Returns the clients' prices, which a later call can start from."""
    with control.phase() as team:
        Search(offers, rules, record, team, control.seed).improve(record.opened)
        proof = Proof(offers, rules, record, team, price)
        searches = [Search(offers, rules, record, team, seed).slices() for seed in helpers(team)]
        work_until(record, proof.slices(), searches, team, enough)
    return proof.price


def is_whole(offers: Offers) -> bool:
    parts = np.array_split(offers.cost, 1 + len(offers.cost) // 1_000_000)
    return all((part == np.floor(part)).all() for part in (offers.fallback, *parts))


def warm_up() -> None:
    import_module("scipy.spatial")  # for nearest sites
    client, site = (index.ravel().astype(np.int32) for index in np.indices((3, 3)))
    control, rules = Control(threads=1), free_rules(3)
    offers = collect([(client, site, np.abs(client - site) * 1.0)], np.full(3, 9.0), 3, control)
    assert offers is not None
    start = valid_choice(rules, np.arange(1), 1)
    select(offers, rules, Record(start, client_costs(offers, start).sum()), control)
