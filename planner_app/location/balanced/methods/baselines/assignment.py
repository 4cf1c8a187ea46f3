"""Assigning clients to a given set of sites, as in chapter 4 of Schmidt's thesis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from ...instance import FULL
from . import assignment_kernels as kernels
from .assignment_kernels import Neighbours, Preferences

_LEAST_GAIN = 5e-7  # of all capacity, for another pass; about the thesis's 10 on Bavaria
_SWEEPS = 600
_SWEEPS_PER_UPDATE = 5


@dataclass(eq=False)
class Assignment:
    """Perhaps partial. It is changed only by whoever is making it."""

    table: Preferences
    is_open: np.ndarray
    site_of: np.ndarray
    load: np.ndarray

    @classmethod
    def empty(cls, table: Preferences, opened: np.ndarray) -> "Assignment":
        sites, clients = table.preference.shape
        return cls(table, np.isin(np.arange(sites), opened), np.full(clients, -1), np.zeros(sites))

    @cached_property
    def opened(self) -> np.ndarray:
        return np.flatnonzero(self.is_open)

    @property
    def cost(self) -> float:
        idle = self.table.capacity - self.load
        return float(idle @ (idle / self.table.capacity))

    @property
    def unplaced(self) -> int:
        return int(np.count_nonzero(self.site_of < 0))

    @property
    def rank(self) -> tuple[int, float]:
        return self.unplaced, self.cost

    def _toggled(self, site: int) -> "Assignment":
        other = Assignment(self.table, self.is_open.copy(), self.site_of.copy(), self.load.copy())
        other.is_open[site] ^= True
        other.site_of[self.site_of == site], other.load[site] = -1, 0
        kernels.assign_greedily(self.table, other.opened, other.site_of, other.load)
        return other

    def closing(self, site: int) -> "Assignment":
        """Algorithm 7."""
        return self._toggled(site)

    def opening(self, site: int, depth: int) -> "Assignment":
        """Algorithm 9."""
        other, takers = self._toggled(site), [site]
        for _ in range(depth):
            robbed = np.zeros(len(self.load), bool)
            for taker in takers:
                kernels.attract(self.table, taker, other.site_of, other.load, robbed)
            if not (takers := np.flatnonzero(robbed).tolist()):
                break
        return other


def assign(
    table: Preferences, opened: np.ndarray, options: Options, control: Control
) -> Assignment:
    """Algorithm 5. Clients that rounding cannot place are offered to the greedy method."""
    made = Assignment.empty(table, opened)
    if options["assignment"] == "rounding" and len(opened) and not control.stopped:
        _round(made, _relaxed_sites(table, made.opened, options["n_r"], control))
    kernels.assign_greedily(table, made.opened, made.site_of, made.load)
    if options["improvement"] != "none" and not made.unplaced and not control.stopped:
        _improve(made, options["improvement"], options["cutoff"], control)
    return made


def _relaxed_sites(
    table: Preferences, opened: np.ndarray, depth: int, control: Control
) -> np.ndarray:
    """The site with the largest share of each client in model 4.4, or -1."""
    dislike = np.nan_to_num(-table.preference[opened].T, copy=False, nan=np.inf)
    choice = np.argpartition(dislike, min(depth, len(opened)) - 1)[:, :depth]
    choice = np.take_along_axis(choice, np.take_along_axis(dislike, choice, 1).argsort(), 1)
    preference = -np.take_along_axis(dislike, choice, 1)
    site = np.ascontiguousarray(np.where(preference >= 0, opened[choice], -1))
    added = np.ascontiguousarray(table.demand[:, None] * np.maximum(preference, 0))
    share = np.zeros(site.shape)
    share[:, 0] = site[:, 0] >= 0
    capacity = table.capacity
    load, multiplier = np.bincount(site[:, 0] + 1, added[:, 0], len(capacity) + 1)[1:], 0 * capacity
    for sweep in range(1, _SWEEPS + 1):
        if control.stopped:
            break
        kernels.level_shares(site, added, share, capacity, multiplier, load)
        if sweep % _SWEEPS_PER_UPDATE == 0:
            multiplier = np.maximum(multiplier + 2 * (load / capacity - 1), 0)
    return site[np.arange(len(site)), share.argmax(axis=1)]


def _round(made: Assignment, site_of: np.ndarray) -> None:
    """Lines 3 to 21 of algorithm 4. Where that fails, the clients in excess lose their site."""
    preference, demand, capacity = made.table[:3]
    placed, limit = np.flatnonzero(site_of >= 0), FULL * capacity
    made.site_of[:] = site_of
    np.add.at(made.load, site_of[placed], demand[placed] * preference[site_of[placed], placed])

    def relieve(site: int, at_any_price: bool) -> None:
        members = np.flatnonzero(made.site_of == site)
        could_fit = demand[members] * preference[site, members] <= limit[site]
        for client in members[np.lexsort((preference[site, members], could_fit))]:
            if made.load[site] <= limit[site]:
                return
            added = demand[client] * preference[:, client]
            fits = np.flatnonzero(made.is_open & (made.load + added <= limit))
            if len(fits) or at_any_price:
                made.load[site] -= added[site]
                made.site_of[client] = -1
            if len(fits):
                made.site_of[client] = other = fits[preference[fits, client].argmax()]
                made.load[other] += added[other]

    for site in np.flatnonzero(made.load > limit).tolist():
        relieve(site, False)
        relieve(site, True)


def _improve(made: Assignment, move: str, cutoff: float, control: Control) -> None:
    table, sites = made.table, np.arange(len(made.load) + 1)
    client, liked = np.nonzero(cutoff <= table.preference[made.opened].T)
    choices = np.searchsorted(client, np.arange(len(made.site_of) + 1)), made.opened[liked]
    one_pass = kernels.swap_once if move == "swap" else kernels.reassign_once
    before = np.inf
    while made.cost < before - _LEAST_GAIN * table.capacity.sum() and not control.stopped:
        before, member = made.cost, np.argsort(made.site_of, kind="stable")
        near = Neighbours(np.searchsorted(made.site_of[member], sites), member, *choices)
        one_pass(table, near, made.site_of, made.load)
