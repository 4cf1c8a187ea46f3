"""Choosing the sites, as in chapter 5 of Schmidt's thesis. Algorithm numbers are the thesis's."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .....core.control import Control
from .....core.memory import require_memory
from .....core.messages import Message
from .....core.problem import Options
from .....core.result import Outcome
from ....search.site_kernels import valid_choice
from ...instance import Instance
from ...plan import Plan
from ..auto.search import Search, tiny_instance
from ..choices import list_choices, usual_depth
from ..incumbent import AssignmentIncumbent
from .assignment import Assignment, assign
from .assignment_kernels import Preferences


class Siting:
    """`change` holds, for each site, what opening or closing it did when that was last tried."""

    def __init__(self, instance: Instance, table: Preferences, options: Options, control: Control):
        self.instance, self.table, self.options, self.control = instance, table, options, control
        self.rules, self.count = instance.territory.rules, instance.open_count
        self.change = np.zeros(len(table.capacity))

    def assigned(self, opened: np.ndarray) -> Assignment:
        return assign(self.table, opened, self.options, self.control)

    def _toggled(self, current: Assignment, site: int) -> Assignment:
        if current.is_open[site]:
            return current.closing(site)
        return current.opening(site, self.options["d"])

    def _promising(self, eligible: np.ndarray) -> np.ndarray:
        sites = np.flatnonzero(eligible)
        return sites[np.argsort(self.change[sites], kind="stable")[: self.options["n_c"]]]

    def _best_toggle(
        self, current: Assignment, sites: np.ndarray, cost: float, partial: bool = False
    ) -> tuple[Assignment, int]:
        """Try each site, noting its change from `cost`. Unless `partial` assignments are welcome,
        a site that leaves clients without a place comes last."""
        best = (np.inf, np.inf), current, -1
        for site in sites.tolist():
            trial = self._toggled(current, site)
            unplaced, trial_cost = trial.rank
            unplaced = 0 if partial else unplaced
            self.change[site] = np.inf if unplaced else trial_cost - cost
            if (unplaced, trial_cost) < best[0]:
                best = (unplaced, trial_cost), trial, site
            if self.control.stopped:
                break
        return best[1:]

    def _finished(self, current: Assignment, preferred: np.ndarray) -> Assignment:
        """The better of this assignment and a fresh one. A run that was cut short takes its sites
        from the front of `preferred`."""
        if self.rules.broken(current.opened, self.count):
            return self.assigned(valid_choice(self.rules.arrays, preferred, self.count))
        if self.control.stopped and not current.unplaced:
            return current
        return min(current, self.assigned(current.opened), key=lambda made: made.rank)

    def close_greedily(self) -> Assignment:
        """Algorithm 8."""
        rules, current = self.rules, self.assigned(self.rules.allowed)
        while len(current.opened) > self.count and not self.control.stopped:
            self.control.say("Closing sites", self.count / len(current.opened))
            used = rules.by_region(current.opened)
            # Closings that the regions' limits still call for must be kept in hand.
            spare = np.minimum(used, rules.most).sum() > self.count
            may_lose = used > (rules.least if spare else rules.most)
            eligible = current.is_open & ~rules.forced & may_lose[rules.region]
            first = len(current.opened) == len(rules.allowed)
            sites = np.flatnonzero(eligible) if first else self._promising(eligible)
            current = self._best_toggle(current, sites, current.cost, current.unplaced > 0)[0]
        return self._finished(current, current.opened[np.argsort(-self.change[current.opened])])

    def open_greedily(self) -> Assignment:
        """Algorithm 10."""
        rules, current = self.rules, self.assigned(np.flatnonzero(self.rules.forced))
        while len(current.opened) < self.count and not self.control.stopped:
            self.control.say("Opening sites", len(current.opened) / self.count)
            used = rules.by_region(current.opened)
            spare = np.maximum(used, rules.least).sum() < self.count
            may_gain = used < (rules.most if spare else rules.least)
            eligible = ~current.is_open & ~rules.closed & may_gain[rules.region]
            first = len(current.opened) == rules.forced.sum()
            sites = np.flatnonzero(eligible) if first else self._promising(eligible)
            current = self._best_toggle(current, sites, current.cost, current.unplaced > 0)[0]
        return self._finished(current, np.concatenate([current.opened, np.argsort(self.change)]))

    def _partners(self, current: Assignment, site: int) -> np.ndarray:
        """By site: whether the rules allow it to change places with this one."""
        rules, used = self.rules, self.rules.by_region(current.opened)
        region, may_lose, may_gain = rules.region, used > rules.least, used < rules.most
        own, theirs = (may_lose, may_gain) if current.is_open[site] else (may_gain, may_lose)
        allowed = (region == region[site]) | (own[region[site]] & theirs[region])
        return allowed & (current.is_open != current.is_open[site]) & ~rules.forced & ~rules.closed

    def search_locally(self, current: Assignment) -> Assignment:
        """Algorithms 11, 16 and 17."""
        control, free = self.control, ~self.rules.forced & ~self.rules.closed
        random = np.random.default_rng(control.seed)
        self._best_toggle(current, np.flatnonzero(free), current.cost)
        untried = free.copy()
        for turn in range(self.options["iterations"]):
            if not untried.any() or control.stopped:
                break
            control.say("Swapping sites", turn / self.options["iterations"])
            side = untried & (current.is_open == (random.random() < current.is_open.mean()))
            site = int(self._promising(side if side.any() else untried)[0])
            untried[site] = False
            halfway = self._toggled(current, site)
            self.change[site] = halfway.cost - current.cost
            partners = self._promising(self._partners(current, site))
            trial, partner = self._best_toggle(halfway, partners, current.cost)
            if partner >= 0 and trial.rank < (current.unplaced, current.cost * (1 - 1e-12)):
                current, untried = trial, free.copy()
                self.change[[site, partner]] *= -1
        return self._finished(current, current.opened)


def run_heuristic(
    heuristic: Callable[[Siting], Assignment],
    instance: Instance,
    options: Options,
    control: Control,
) -> Outcome[Plan]:
    incumbent, messages = AssignmentIncumbent(instance, control), []
    if (table := _preferences_of(instance, control)) is None:
        return Outcome(None)
    made = heuristic(Siting(instance, table, options, control))
    if not made.unplaced:
        incumbent.consider(made.opened, made.site_of)
    elif not control.stopped:
        choices = list_choices(instance, usual_depth(instance))[0]
        search = Search(instance, choices, incumbent, control, control.seed)
        search.find_any(Plan(made.opened, made.site_of))
        text = "This method left clients without a site, so a short search repaired its plan."
        messages.append(Message(text, "warning"))
    if incumbent.plan is None:
        return incumbent.outcome()
    return replace(incumbent.outcome(), bound=None, messages=tuple(messages))


def _preferences_of(instance: Instance, control: Control) -> Preferences | None:
    territory = instance.territory
    clients, sites = len(territory.clients), len(territory.sites)
    what = f"The preferences of {clients:,} clients for {sites:,} sites"
    require_memory(32 * clients * sites, what)
    preference = np.empty((sites, clients))
    for block in instance.client_blocks():
        if control.stopped:
            return None
        preference[:, block] = instance.preference(block, np.arange(sites)[:, None])
    scratch = np.zeros(clients), np.zeros(clients, np.int32), np.zeros(clients, np.int64)
    return Preferences(preference, territory.demand, territory.capacity, *scratch)


def warm_up() -> None:
    instance, control = tiny_instance(), Control(threads=1)
    options = {"n_c": 1, "d": 1, "assignment": "rounding", "n_r": 2, "cutoff": 0.2}
    for move in ("reassign", "swap"):
        run_heuristic(Siting.open_greedily, instance, options | {"improvement": move}, control)
    Search(
        instance, list_choices(instance, 3)[0], AssignmentIncumbent(instance, control), control, 0
    ).find_any()
