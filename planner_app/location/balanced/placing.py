"""Quick placing of clients without a solver, for hand edits and for completing a plan."""

import numpy as np
import pandas as pd

from .instance import FULL, Instance

_BLOCK_CLIENTS = 256


def brought_loads(instance: Instance, site_of: np.ndarray) -> np.ndarray:
    """What each client brings to its site."""
    placed = np.flatnonzero(site_of >= 0)
    brought = np.zeros(len(site_of))
    preference = np.nan_to_num(instance.preference(placed, site_of[placed]))
    brought[placed] = instance.territory.demand[placed] * preference
    return brought


def site_loads(instance: Instance, site_of: np.ndarray, brought: np.ndarray) -> np.ndarray:
    return np.bincount(site_of + 1, brought, len(instance.territory.sites) + 1)[1:]


def _gain(capacity: np.ndarray, load: np.ndarray, added: np.ndarray) -> np.ndarray:
    return added * (2 - (2 * load + added) / capacity)


def place_clients(
    instance: Instance, opened: np.ndarray, site_of: np.ndarray, sparing: bool = False
) -> np.ndarray:
    """Clients that have no open site go, largest first, where there is room and they do most good,
    or if `sparing` where they bring least. One that fits nowhere is left without."""
    site_of = np.where(np.isin(site_of, opened), site_of, -1)
    waiting = np.flatnonzero(site_of < 0)
    if not len(opened) or not len(waiting):
        return site_of
    waiting = waiting[np.argsort(-instance.territory.demand[waiting], kind="stable")]
    capacity = instance.territory.capacity[opened]
    load = site_loads(instance, site_of, brought_loads(instance, site_of))[opened]
    for block in np.array_split(waiting, 1 + len(waiting) // _BLOCK_CLIENTS):
        for client, added in zip(block, instance.loads(block[:, None], opened), strict=True):
            fits = np.flatnonzero(load + added <= FULL * capacity)
            if len(fits):
                merit = -added[fits] if sparing else _gain(capacity[fits], load[fits], added[fits])
                best = fits[merit.argmax()]
                site_of[client] = opened[best]
                load[best] += added[best]
    return site_of


def make_room(instance: Instance, opened: np.ndarray, site_of: np.ndarray) -> np.ndarray:
    """For clients that fit nowhere: they, and enough others, go where they bring least.
    If even that fails, the assignment comes back as it was."""
    capacity, brought = instance.territory.capacity, brought_loads(instance, site_of)
    blocks = np.array_split(np.arange(len(site_of)), 1 + len(site_of) // _BLOCK_CLIENTS)
    lightest = np.concatenate([instance.loads(b[:, None], opened).argmin(axis=1) for b in blocks])
    order = np.argsort(-brought)
    filled = pd.Series(brought[order]).groupby(site_of[order]).cumsum().to_numpy()[order.argsort()]
    for share in (0.98, 0.9, 0.5, 0):
        stays = (site_of >= 0) & (filled <= share * capacity[site_of])
        trial = np.where(stays, site_of, opened[lightest])
        load = site_loads(instance, trial, instance.loads(np.arange(len(trial)), trial))
        if (load <= FULL * capacity).all():
            return trial
    # The farthest sites cannot take everyone.
    trial = place_clients(instance, opened, np.full(len(site_of), -1), sparing=True)
    return trial if (trial >= 0).all() else site_of


def attract_clients(instance: Instance, site_of: np.ndarray, site: int) -> np.ndarray:
    """Clients come over to a newly opened site, keenest first, while that improves the plan."""
    site_of, capacity = site_of.copy(), instance.territory.capacity
    brought = brought_loads(instance, site_of)
    load = site_loads(instance, site_of, brought)
    everyone = np.arange(len(site_of))
    preference, added = instance.preference(everyone, site), instance.loads(everyone, site)

    def improves(clients: np.ndarray) -> np.ndarray:
        old, left = site_of[clients], brought[clients]
        lost = np.where(old >= 0, _gain(capacity[old], load[old] - left, left), -np.inf)
        fits = load[site] + added[clients] <= FULL * capacity[site]
        return fits & (old != site) & (_gain(capacity[site], load[site], added[clients]) > lost)

    # Each move makes the later ones less attractive, so nobody else can come into question.
    keen = everyone[improves(everyone)]
    for client in keen[np.argsort(-preference[keen], kind="stable")]:
        if improves(client):
            load[site_of[client]] -= brought[client]
            load[site] += added[client]
            site_of[client] = site
    return site_of
