"""The search and the proof together."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from ...core.control import Control
from ..rules import RuleArrays, free_rules
from ..search.record import Record
from ..search.site_kernels import valid_choice
from ..search.team import search_seeds, work_until
from .offers import Offers, client_costs, collect
from .proof import Proof
from .search import Search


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
        searches = [
            Search(offers, rules, record, team, seed).slices() for seed in search_seeds(team)
        ]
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
