"""Annealing over kicks: move a client or swap a site, let the neighbourhood settle, keep or undo.

    min  sum of (capacity - load)^2 / capacity + penalty * sum of max(0, load - limit)

The penalty rises while any site is overloaded and falls while none is. Arrays by site have one more
entry, which stands for no site.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import as_index, inline_kernel, inner_kernel, kernel, stopped
from .....core.random_state import below, fraction
from ....rules import RuleArrays
from ....search.site_kernels import may_swap
from ..choices import Choices

# Places in `State.counts` and `State.sums`.
MOVED, QUEUED, OVERLOADED, WORK, KICKED = range(5)
COST, EXCESS, PENALTY, BEST = range(4)

_PULL, _PUSH, _PULL_ALL, _PUSH_ALL = range(4)
_VISITS = 14  # the most tasks after one kick
_PUSHED_CLIENTS = 8
_PULLED_CLIENTS = 24
_SITE_KICKS = 0.2
_LEAST_PENALTY, _MOST_PENALTY = 0.05, 1e6


class State(NamedTuple):
    site_of: np.ndarray
    brought: np.ndarray  # by client
    load: np.ndarray  # by site
    after: np.ndarray  # each site's clients form a ring through the entry `clients + site`
    before: np.ndarray
    sites: np.ndarray  # those that may open, the open ones first
    slot: np.ndarray  # by site: its place in `sites`
    is_open: np.ndarray
    used: np.ndarray  # open sites by region
    saving: np.ndarray  # by site: what having it open saved when that was last tried
    moved: np.ndarray  # the clients that this kick has moved, and by client where they were
    old_site: np.ndarray
    old_brought: np.ndarray
    queue: np.ndarray  # tasks: four times a site, plus what it is to do
    counts: np.ndarray
    sums: np.ndarray
    random_state: np.ndarray


def new_state(
    choices: Choices,
    rules: RuleArrays,
    opened: np.ndarray,
    site_of: np.ndarray,
    brought: np.ndarray,
    random_state: np.ndarray,
) -> State:
    """A client whose site is not open is placed when `anneal` starts."""
    clients, none = len(site_of), len(rules.forced)
    is_open = np.isin(np.arange(none + 1), opened)
    brought = np.where(is_open[site_of], brought, choices.miss)
    site_of = np.where(is_open[site_of], site_of, none)
    sites = np.concatenate([opened, np.flatnonzero(~is_open[:none] & ~rules.closed)])
    slot = np.zeros(none, np.int64)
    slot[sites] = np.arange(len(sites))
    ring_of = np.concatenate([site_of, np.arange(none + 1)])
    members = np.argsort(ring_of, kind="stable")
    successors = np.roll(members, -1)
    successors[members >= clients] = members[np.diff(ring_of[members], prepend=-1) > 0]
    after, before = np.empty_like(members), np.empty_like(members)
    after[members], before[successors] = successors, members
    return State(
        site_of=site_of,
        brought=brought,
        load=np.zeros(none + 1),
        after=after,
        before=before,
        sites=sites,
        slot=slot,
        is_open=is_open,
        used=rules.by_region(opened),
        saving=np.zeros(none),
        moved=np.zeros(clients, np.int64),
        old_site=np.full(clients, -1),
        old_brought=np.zeros(clients),
        queue=np.zeros(_VISITS, np.int64),
        counts=np.zeros(5, np.int64),
        sums=np.array([0, 0, 2, np.inf]),
        random_state=random_state,
    )


def recount(choices: Choices, state: State) -> None:
    """Work the totals out afresh, which clears the rounding errors that have gathered."""
    state.load[:] = np.bincount(state.site_of, state.brought, len(state.load))
    excess = np.maximum(state.load - choices.limit, 0)
    state.sums[COST] = (choices.capacity - state.load) ** 2 @ choices.inverse_capacity
    state.sums[EXCESS], state.counts[OVERLOADED] = excess.sum(), np.count_nonzero(excess)


@inner_kernel
def _change(choices: Choices, state: State, site: int, added: float) -> float:
    """What adding a load to a site, or taking one away, does to the penalised cost."""
    load, limit = state.load[site], choices.limit[site]
    excess = max(load + added - limit, 0.0) - max(load - limit, 0.0)
    square = added * (added + 2 * (load - choices.capacity[site]))
    return square * choices.inverse_capacity[site] + state.sums[PENALTY] * excess


@inner_kernel
def _add_load(choices: Choices, state: State, site: int, added: float) -> None:
    load, limit = state.load[site], choices.limit[site]
    square = added * (added + 2 * (load - choices.capacity[site]))
    state.sums[COST] += square * choices.inverse_capacity[site]
    state.sums[EXCESS] += max(load + added - limit, 0.0) - max(load - limit, 0.0)
    state.counts[OVERLOADED] += int(load + added > limit) - int(load > limit)
    state.load[site] = load + added


@inner_kernel
def _link(state: State, client: int, site: int) -> None:
    """Put a client at the back of a site's ring."""
    after, before, head = state.after, state.before, len(state.site_of) + site
    after[before[client]], before[after[client]] = after[client], before[client]
    after[client], before[client] = head, before[head]
    after[before[client]], before[head] = client, client


@inner_kernel
def _shift(choices: Choices, state: State, client: int, site: int, load: float) -> None:
    _add_load(choices, state, state.site_of[client], -state.brought[client])
    _add_load(choices, state, site, load)
    _link(state, client, site)
    state.site_of[client], state.brought[client] = site, load


@inner_kernel
def _enqueue(state: State, task: int, settled: int) -> None:
    size = state.counts[QUEUED]
    for at in range(settled, size):
        if state.queue[at] == task:
            return
    if size < _VISITS:
        state.queue[size] = task
        state.counts[QUEUED] += 1


@inner_kernel
def _move(choices: Choices, state: State, client: int, site: int, load: float, at: int) -> None:
    """Shift a client so that it can be undone, and queue both sites beyond place `at`."""
    old = state.site_of[client]
    if state.old_site[client] < 0:
        state.old_site[client], state.old_brought[client] = old, state.brought[client]
        state.moved[state.counts[MOVED]] = client
        state.counts[MOVED] += 1
    _shift(choices, state, client, site, load)
    state.counts[WORK] += 12
    if state.is_open[site]:
        _enqueue(state, 4 * site + _PUSH, at)
    if state.is_open[old]:
        _enqueue(state, 4 * old + _PULL, at)


@inline_kernel
def _place(choices: Choices, state: State, client: int, at: int) -> None:
    """Move a client to its best site, unless it is there already."""
    old, none = state.site_of[client], len(state.slot)
    site, load = none, choices.miss[client]
    least = _change(choices, state, none, load) if old != none else np.inf
    staying = -_change(choices, state, old, -state.brought[client])
    if (state.is_open[old] or old == none) and staying <= least:
        site, least = old, staying
    for choice in range(choices.start[client], choices.start[client + 1]):
        other, added = as_index(choices.site[choice]), choices.load[choice]
        if -2 * added >= least:  # no load gains more than twice itself
            break
        state.counts[WORK] += 1
        if state.is_open[other] and other != old:
            change = _change(choices, state, other, added)
            if change < least:
                site, load, least = other, added, change
    if site != old:
        _move(choices, state, client, site, load, at)


@inline_kernel
def _push(choices: Choices, state: State, site: int, most: int, at: int) -> None:
    """Let up to `most` of a site's clients look elsewhere, in turn."""
    head = len(state.site_of) + site
    last = state.before[head]
    for _ in range(most if last != head else 0):
        client = state.after[head]
        _link(state, client, site)
        state.counts[WORK] += 4
        if client != state.counts[KICKED] or not state.is_open[site]:
            _place(choices, state, client, at)
        if client == last:
            break


@inline_kernel
def _pull(choices: Choices, state: State, site: int, most: int, at: int) -> None:
    """Let up to `most` of a site's suitors come over."""
    first = choices.suitor_start[site]
    size = choices.suitor_start[site + 1] - first
    place = (
        below(state.random_state, size) if size > most or fraction(state.random_state) < 0.3 else 0
    )
    for _ in range(min(size, most)):
        client, added = as_index(choices.suitor[first + place]), choices.suitor_load[first + place]
        place = place + 1 if place + 1 < size else 0
        old = state.site_of[client]
        if old != site and client != state.counts[KICKED]:
            leaving = _change(choices, state, old, -state.brought[client])
            if leaving + _change(choices, state, site, added) < 0:
                _move(choices, state, client, site, added, at)
    state.counts[WORK] += 2 * min(size, most)


@inner_kernel
def _penalised(state: State) -> float:
    return state.sums[COST] + state.sums[PENALTY] * state.sums[EXCESS]


@inline_kernel
def _settle(choices: Choices, state: State) -> None:
    at, everyone = as_index(0), len(state.site_of)
    while at < state.counts[QUEUED]:
        site, task = state.queue[at] >> 2, state.queue[at] & 3
        at += 1
        if task & _PUSH:
            _push(choices, state, site, _PUSHED_CLIENTS if task == _PUSH else everyone, at)
        elif state.is_open[site]:
            _pull(choices, state, site, _PULLED_CLIENTS if task == _PULL else everyone, at)
    state.counts[QUEUED] = 0


@inner_kernel
def _some_choice(choices: Choices, state: State, client: int, want_open: bool, count: int) -> int:
    """One of a client's other open, or closed, sites: mostly among its favourites. -1 if none."""
    first, end = choices.start[client], choices.start[client + 1]
    if fraction(state.random_state) < 0.1:
        first += below(state.random_state, end - first)
    sparseness = 1 if want_open else len(state.sites) // count
    skip, found = int(-np.log(fraction(state.random_state)) * (1 + sparseness)), -1
    for choice in range(first, end):
        site = choices.site[choice]
        state.counts[WORK] += 1
        if state.is_open[site] == want_open and site != state.site_of[client]:
            found, skip = choice, skip - 1
            if skip < 0:
                break
    return found


@inner_kernel
def _contender(state: State, rules: RuleArrays, first: int, end: int, sign: float) -> int:
    """Of a few sites drawn from a stretch of `sites`, the one with the most saving times `sign`."""
    best = state.sites[first + below(state.random_state, end - first)]
    for _ in range(int(np.exp(fraction(state.random_state) * np.log(min(end - first, 64)))) - 1):
        site = state.sites[first + below(state.random_state, end - first)]
        if sign * state.saving[site] > sign * state.saving[best] and not rules.forced[site]:
            best = site
    return best


@inner_kernel
def _begin_swap(state: State, leaving: int, entering: int, apart: bool) -> None:
    """Sites that lie apart settle one after the other, which shows what each saves."""
    state.is_open[entering], state.is_open[leaving] = True, apart
    queue, size = state.queue, 0
    if apart or fraction(state.random_state) < 0.5:
        queue[0], size = 4 * entering + _PULL_ALL, 1
    if not apart:
        queue[size], queue[size + 1] = 4 * leaving + _PUSH_ALL, 4 * entering + _PULL_ALL
        size += 2
    state.counts[QUEUED] = size


@inner_kernel
def _keep_swap(state: State, rules: RuleArrays, leaving: int, entering: int) -> None:
    slot, sites = state.slot, state.sites
    slot[leaving], slot[entering] = slot[entering], slot[leaving]
    sites[slot[leaving]], sites[slot[entering]] = leaving, entering
    state.used[rules.region[leaving]] -= 1
    state.used[rules.region[entering]] += 1


@inline_kernel
def _forget(choices: Choices, state: State, undo: bool) -> None:
    for at in range(state.counts[MOVED]):
        client = state.moved[at]
        if undo:
            _shift(choices, state, client, state.old_site[client], state.old_brought[client])
        state.old_site[client] = -1
    state.counts[MOVED], state.counts[KICKED] = 0, -1


@kernel
def anneal(
    choices: Choices,
    rules: RuleArrays,
    state: State,
    best_opened: np.ndarray,
    best_site_of: np.ndarray,
    temperature: float,
    work: int,
    flag: np.ndarray,
) -> None:
    """Kick until about `work` pairs have been weighed, noting the best plan with no overload.

    Each helper is called from one place where possible, since compiling copies it to every call.
    """
    clients, none, count = len(state.site_of), len(state.slot), len(best_opened)
    counts, sums, zero = state.counts, state.sums, as_index(0)
    state.queue[0], counts[QUEUED], counts[KICKED] = 4 * none + _PUSH_ALL, 1, -1
    counts[WORK], next_copy, leaving, entering = 0, zero, zero - 1, zero - 1
    before, tolerated, apart = np.inf, 0.0, False
    while True:
        _settle(choices, state)
        if apart and state.is_open[leaving]:
            state.saving[entering] = before - _penalised(state)
            state.is_open[leaving] = False
            state.queue[0], counts[QUEUED] = 4 * leaving + _PUSH_ALL, 1
            continue
        if apart:
            state.saving[leaving] = _penalised(state) - before + state.saving[entering]
        undo = _penalised(state) > before + tolerated
        _forget(choices, state, undo)
        if leaving >= 0 and undo:
            state.is_open[leaving], state.is_open[entering] = True, False
        elif leaving >= 0:
            _keep_swap(state, rules, leaving, entering)

        ending = counts[WORK] >= work or stopped(flag)
        is_best = counts[OVERLOADED] == 0 and sums[COST] < sums[BEST] * (1 - 1e-12)
        if is_best and (ending or counts[WORK] >= next_copy):
            sums[BEST], next_copy = sums[COST], counts[WORK] + clients - 100
            for client in range(clients):
                best_site_of[client] = state.site_of[client]
            for slot in range(count):
                best_opened[slot] = state.sites[slot]
        if ending:
            return

        counts[WORK] += 20
        penalty = sums[PENALTY] * (1.001 if counts[OVERLOADED] else 0.999)
        sums[PENALTY] = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
        before, tolerated = _penalised(state), -temperature * np.log(fraction(state.random_state))
        client, leaving, apart = below(state.random_state, clients), -1, False
        draw = fraction(state.random_state) if count < len(state.sites) else 1.0
        choice = _some_choice(choices, state, client, draw >= _SITE_KICKS, count)
        if choice < 0:
            continue
        entering, own = as_index(choices.site[choice]), state.site_of[client]
        if draw >= _SITE_KICKS:
            counts[KICKED] = client
            _move(choices, state, client, entering, choices.load[choice], zero)
            continue
        if draw < _SITE_KICKS / 2 or own == none:
            own = _contender(state, rules, zero, count, -1.0)
        if draw < _SITE_KICKS / 3:
            entering = _contender(state, rules, count, len(state.sites), 1.0)
        if may_swap(rules, state.used, own, entering):
            leaving, apart = own, draw < _SITE_KICKS / 2
            _begin_swap(state, leaving, entering, apart)
