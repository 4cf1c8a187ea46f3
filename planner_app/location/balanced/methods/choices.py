"""The pairs of client and site that the search and the bound weigh."""

from typing import NamedTuple

import numpy as np

from ..instance import FULL, Instance

_MOST_PAIRS = 4_000_000
_LEAST_DEPTH = 200


class Choices(NamedTuple):
    """Each client's sites, by falling load, and each site's suitors, keenest first.

    One more site, the last, stands for none. It has no capacity, so a client that is left there
    overloads it by its `miss`. That is zero if the client's list was cut short, since a far site
    can then take it.
    """

    start: np.ndarray  # clients + 1: where each client's run of `site` and `load` begins
    site: np.ndarray
    load: np.ndarray
    miss: np.ndarray
    suitor_start: np.ndarray  # sites + 1: the same for `suitor` and `suitor_load`
    suitor: np.ndarray
    suitor_load: np.ndarray
    capacity: np.ndarray
    inverse_capacity: np.ndarray
    limit: np.ndarray  # a site is overloaded above this


def usual_depth(instance: Instance) -> int:
    """How many sites to list for a client, so that several of them will be open."""
    sparseness = len(instance.territory.rules.allowed) // instance.open_count
    most = max(20, _MOST_PAIRS // len(instance.territory.clients))
    return min(max(_LEAST_DEPTH, 12 * sparseness), most)


def list_choices(instance: Instance, depth: int) -> tuple[Choices, np.ndarray]:
    """Each client's `depth` nearest sites, or all its links, and the most load that it could bring
    to any other site: minus infinity if there is none."""
    territory, clients = instance.territory, len(instance.territory.clients)
    client, site, preference, unlisted = _pairs(instance, depth)
    load = territory.demand[client] * preference
    usable = np.flatnonzero(
        (load <= FULL * territory.capacity[site]) & ~territory.rules.closed[site]
    )
    # Far faster than a lexsort where most clients' lists are in order already.
    usable = usable[np.argsort(client[usable] - 1j * preference[usable], kind="stable")]
    client, site, load, preference = client[usable], site[usable], load[usable], preference[usable]
    start = np.searchsorted(client, np.arange(clients + 1))

    reach = 6 + 3 * len(territory.rules.allowed) // instance.open_count
    keen = np.flatnonzero(np.arange(len(client)) - start[client] < reach)
    keenness = preference[keen] / (preference[start[client[keen]]] + 1e-300)
    keen = keen[np.argsort(-keenness - (keenness == 1) * preference[keen])]
    keen = keen[
        np.argsort(site[keen].astype(np.min_scalar_type(len(territory.sites))), kind="stable")
    ]

    capacity = territory.capacity
    miss = np.where(unlisted >= 0, 0, territory.demand + capacity.mean())
    choices = Choices(
        start=start,
        site=site.astype(np.int32),
        load=load,
        miss=miss,
        suitor_start=np.searchsorted(site[keen], np.arange(len(capacity) + 1)),
        suitor=client[keen].astype(np.int32),
        suitor_load=load[keen],
        capacity=np.append(capacity, 0),
        inverse_capacity=np.append(1 / capacity, 0),
        limit=np.append(FULL * capacity, capacity.mean() / 2),
    )
    return choices, unlisted


def owners(choices: Choices) -> np.ndarray:
    """The client of each entry of `site` and `load`."""
    return np.repeat(np.arange(len(choices.miss), dtype=np.int32), np.diff(choices.start))


def _pairs(instance: Instance, depth: int) -> tuple[np.ndarray, ...]:
    territory, allowed = instance.territory, instance.territory.rules.allowed
    unlisted = np.full(len(territory.clients), -np.inf)
    if (links := territory.links) is not None:
        return links.client, links.site, instance.link_preference, unlisted
    site, distance = territory.distances.nearest_lists(depth, allowed)
    if depth < len(allowed):
        unlisted = territory.demand * instance.decay.most_beyond(instance.urban, distance[:, -1])
    preference = instance.decay.preference(instance.urban[:, None], distance)
    return np.indices(site.shape)[0].ravel(), site.ravel(), preference.ravel(), unlisted
