"""The search's kernels: cross or mutate a list, build it, justify it, keep it if it is good."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.random_state import below, fraction
from .builder import BACKWARD, DURATION, FORWARD, build

BREED, IMPROVE, ADOPT = range(3)  # a draft is improved by justifying, or adopted with its units

_CROSSING = 0.7  # the share of children that have two parents
_COMPANY = 0.3  # how often, each, a change of site frees its followers or takes neighbours along


class Population(NamedTuple):
    order: np.ndarray  # member, direction: the activities by their start in that direction
    site: np.ndarray
    score: np.ndarray
    makespan: np.ndarray


class Tools(NamedTuple):
    rng: np.ndarray
    key: np.ndarray  # activity: what to sort by
    marks: np.ndarray
    spare: np.ndarray  # an order
    buckets: np.ndarray
    record: np.ndarray  # the score of the best draft


@inner_kernel
def _copy(source: Any, target: Any) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inner_kernel
def _turn(links: Any, times: Any, tools: Any, draft: Any, direction: int, open_sites: bool) -> int:
    """List a built draft for the other `direction`: last finish first, but with nobody ahead of a
    predecessor. Returns its makespan."""
    _, key, _, spare, buckets, _ = tools
    order, _, open_site, start, _ = draft
    first, source, _ = links
    count, makespan, shift = len(order), 0, 0
    for activity in range(count):
        makespan = max(makespan, start[activity] + times[activity, DURATION])
    # A counting sort by the keys' high bits, which an insertion sort finishes.
    while (makespan >> shift) + 2 > len(buckets):
        shift += 1
    for bucket in range((makespan >> shift) + 2):
        buckets[bucket] = 0
    for at in range(count):
        activity = order[count - 1 - at]
        time = makespan - start[activity] - times[activity, DURATION]
        for link in range(first[direction, activity], first[direction, activity + 1]):
            time = max(time, key[source[direction, np.uint64(link)]])
        key[activity], open_site[activity] = time, open_sites
        buckets[np.uint64((time >> shift) + 1)] += 1
    for bucket in range((makespan >> shift) + 1):
        buckets[bucket + 1] += buckets[bucket]
    for at in range(count):
        activity = order[count - 1 - at]
        slot = np.uint64(key[activity] >> shift)
        spare[np.uint64(buckets[slot])] = activity
        buckets[slot] += 1
    for at in range(count):
        activity = spare[at]
        while shift and at and key[order[at - 1]] > key[activity]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = activity
    return makespan


@inner_kernel
def _record(draft: Any, best: Any) -> None:
    _, site, _, start, held = draft
    for activity in range(len(start)):
        best[activity, 0], best[activity, 1] = start[activity], site[activity]
        for word in range(held.shape[1]):
            best[activity, 2 + word] = held[activity, word]


@inner_kernel
def _near(rng: Any, at: int, reach: int, count: int) -> int:
    """A place in the list, at most `reach` from `at`."""
    at += below(rng, 2 * reach + 1) - reach
    return 0 if at < 0 else count - 1 if at >= count else at


@inner_kernel
def _cross(tools: Any, draft: Any, people: Any, member: int, mate: int, direction: int) -> None:
    """The member's list, with a stretch in the order and at the sites that the mate prefers."""
    rng, _, marks, _, _, _ = tools
    order, site, open_site, _, _ = draft
    orders, sites, _, _ = people
    count = len(order)
    span = 1 + below(rng, count * 2 // 3)
    first = below(rng, count + span // 2) - span // 2
    for activity in range(count):
        marks[activity] = open_site[activity] = 0
    filled = 0
    for part in range(3):
        parent = mate if part == 1 else member
        stop = count if part == 2 else min(count, first + part * span)
        at = 0
        while filled < stop:
            activity = orders[parent, direction, at]
            at += 1
            if not marks[activity]:
                marks[activity], order[filled] = 1, activity
                site[activity] = sites[parent, activity]
                filled += 1


@inner_kernel
def _shift(links: Any, tools: Any, order: Any, direction: int, at: int) -> None:
    """Move one activity along the list, taking with it whatever its links push ahead."""
    rng, _, marks, spare, _, _ = tools
    first, source, _ = links
    count, step = len(order), 2 * below(rng, 2) - 1
    looking = direction if step == 1 else 1 - direction
    end = at + step * (2 + below(rng, min(count // 2, 30)))
    for activity in range(count):
        marks[activity] = 0
    carried, free, place = 0, at, at
    while place != end and 0 <= place < count:
        activity = order[place]
        pushed = place == at
        for link in range(first[looking, activity], first[looking, activity + 1]):
            pushed |= marks[source[looking, link]] != 0
        if pushed:
            marks[activity], spare[carried] = 1, activity
            carried += 1
        else:
            order[free] = activity
            free += step
        place += step
    for index in range(carried):
        order[free + step * index] = spare[index]


@inner_kernel
def _relocate(links: Any, choices: Any, rng: Any, draft: Any, at: int) -> None:
    """Send an activity to another site, perhaps with those linked or listed next to it."""
    order, sites, open_site, _, _ = draft
    first, source, _ = links
    count, activity = len(order), order[at]
    options = as_index(choices[activity, 0])
    site = choices[activity, 1 + below(rng, options)]
    if site == sites[activity]:
        site = choices[activity, 1 + below(rng, options)]
    sites[activity] = site
    style = fraction(rng)
    if style < _COMPANY:
        for place in range(at + 1, min(count, at + 2 + below(rng, min(count, 40)))):
            open_site[order[place]] = 1
    elif style < 2 * _COMPANY:
        for _ in range(1 + below(rng, 4)):
            side = below(rng, 2)
            link, end = first[side, activity], first[side, activity + 1]
            if link < end and below(rng, 2):
                activity = source[side, link + below(rng, end - link)]
            else:
                activity = order[_near(rng, at, 4, count)]
            for choice in range(1, choices[activity, 0] + 1):
                if choices[activity, choice] == site:
                    sites[activity] = site


@kernel
def breed(
    project: Any,
    lines: Any,
    tools: Any,
    draft: Any,
    best: Any,
    people: Any,
    task: int,
    place: int,
    children: int,
    temperature: float,
    flag: Any,
) -> None:
    """Breed among the members before `place`, or put the draft into that place.

    `best` gets the start, site and units of each activity in the best draft so far.
    A child competes with its own parent only, which keeps the population varied. The tasks share
    one kernel because each kernel that calls the builder would compile it again.
    """
    rng, count, several = tools.rng, len(draft.order), len(lines.end) > 1
    links, times, choices = project.links, project.times, project.site_choices
    for _ in range(children):
        member, direction, threshold = place, as_index(FORWARD), np.inf
        passes, open_sites = 1 if task == ADOPT else 3, several and task == IMPROVE
        if task == BREED:
            if stopped(flag):
                return
            member, direction = below(rng, place), below(rng, 2)
            threshold = people.score[member] - temperature * math.log(fraction(rng))
            # With several sites, more children gain more than justifying each of them.
            passes = 2 if direction == BACKWARD else 1 if several else 3
            mate = below(rng, place) if fraction(rng) < _CROSSING else member
            _cross(tools, draft, people, member, mate, direction)
            at = below(rng, count)
            for _ in range(below(rng, 3) + (mate == member)):
                if several and below(rng, 2):
                    _relocate(links, choices, rng, draft, at)
                else:
                    _shift(links, tools, draft.order, direction, at)
                at = _near(rng, at, 8, count)
            # In a long list, a change soon makes the sites chosen after it pointless.
            open_sites = several and below(rng, 250) < min(count, 225)
            for at in range(below(rng, count) if open_sites else count, count):
                draft.open_site[draft.order[at]] = 1
        horizon, thrift = people.makespan[member], fraction(rng)
        for remaining in range(passes - 1, -1, -1):
            cutoff = np.inf if remaining else threshold
            score = build(project, lines, draft, direction, horizon, cutoff, task == ADOPT, thrift)
            accepted = direction == FORWARD and score <= threshold
            if accepted:
                if score < tools.record[0]:
                    tools.record[0] = score
                    _record(draft, best)
                threshold = people.score[member] = score
                _copy(draft.site, people.site[member])
                _copy(draft.order, people.order[member, FORWARD])
            if accepted or remaining:
                direction = 1 - direction
                horizon = _turn(links, times, tools, draft, direction, open_sites)
            if accepted:
                people.makespan[member] = horizon
                _copy(draft.order, people.order[member, BACKWARD])
