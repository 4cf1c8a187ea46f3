"""Completing a plan by the farthest-first rule of Gonzalez, within Status and Regions."""

from collections.abc import Sequence

import numpy as np

from ....core.control import Control
from ...rules import SiteRules
from .distance_cache import DistanceCache


def complete(
    cache: DistanceCache,
    counts: np.ndarray,
    chosen: Sequence[np.ndarray],
    control: Control,
    preferred: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """A valid order that has the `chosen` sites of each stage, and by stage each client's
    distance. Spare places go to the site nearest the farthest client, `preferred` ones first.

    The chosen sites must leave places for the forced ones and for the regions' minimums.
    """
    rules = cache.rules
    placed, promised = np.zeros(cache.site_count, bool), rules.forced.copy()
    for sites in chosen:
        promised[sites] = True
    order: list[int] = []
    nearest = np.full(cache.client_count, np.inf)
    by_stage = np.empty((len(counts), cache.client_count))
    unmeasured = 0
    for stage, count in enumerate(counts):
        new = np.union1d(chosen[stage], np.flatnonzero(rules.forced)).astype(np.int64)
        new = new[~placed[new]]
        untried = np.ones(cache.client_count, bool)
        while True:
            order += new.tolist()
            placed[new] = promised[new] = True
            if not control.stopped or len(order) == count:
                nearest = np.minimum(nearest, cache.nearest(order[unmeasured:]))
                unmeasured = len(order)
            if len(order) == count:
                break
            eligible = _eligible(rules, placed, promised, count - len(order))
            if preferred is not None and len(left := np.intersect1d(eligible, preferred)):
                eligible = left
            # Once the time is up, an even pick of the sites has to do.
            at_once = 1 if len(rules.regions) else min(count - len(order), len(eligible))
            new = eligible[np.arange(at_once) * len(eligible) // at_once]
            for _ in range(0 if control.stopped else 3):
                client = int(np.argmax(np.where(untried, nearest, -1)))
                distance = cache.to_sites(client)[eligible]
                untried[client], new = False, eligible[[distance.argmin()]]
                if distance.min() < nearest[client]:
                    break
        by_stage[stage] = nearest
    return np.array(order, np.int64), by_stage


def _eligible(
    rules: SiteRules, placed: np.ndarray, promised: np.ndarray, places: int
) -> np.ndarray:
    eligible = ~(placed | rules.closed)
    if len(rules.regions):
        eligible &= promised | (rules.by_region(promised) < rules.most)[rules.region]
        owed = np.maximum(rules.least - rules.by_region(placed), 0)
        if owed.sum() >= places:
            eligible &= owed[rules.region] > 0
    return np.flatnonzero(eligible)
