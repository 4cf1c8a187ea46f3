"""The search's kernels: cross or mutate a list, build it, justify it, keep it if it is good."""

from typing import Any, NamedTuple

import numpy as np

from ...core.kernels import inner_kernel, kernel, stopped
from .builder import BACKWARD, DURATION, FORWARD, build, signed

BREED, IMPROVE, ADOPT = range(3)  # a draft is improved by justifying, or adopted with its units

_CROSSING = 0.7  # the share of children that have two parents
_COMPANY = 0.3  # how often, each, a change of site frees its followers or takes neighbours along


class Population(NamedTuple):
    order: np.ndarray  # member, direction: the activities by their start in that direction
    site: np.ndarray
    score: np.ndarray
    makespan: np.ndarray


class Tools(NamedTuple):
    random: np.ndarray  # the generator's state
    key: np.ndarray  # activity: what to sort by
    marks: np.ndarray
    spare: np.ndarray  # an order
    buckets: np.ndarray
    record: np.ndarray  # the score of the best draft


@inner_kernel
def _draw(state: Any) -> int:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(state[0] >> np.uint64(33))


@inner_kernel
def _below(state: Any, limit: int) -> int:
    return _draw(state) * limit >> 31


@inner_kernel
def _chance(state: Any) -> float:
    return (_draw(state) + 0.5) / (1 << 31)


@inner_kernel
def _copy(source: Any, target: Any) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@kernel
def sort_by_key(links: Any, tools: Any, order: Any, direction: int) -> None:
    """Reorder by `tools.key`, which is not negative, but with nobody ahead of a predecessor."""
    key, buckets, spare = tools.key, tools.buckets, tools.spare
    largest = shift = 0
    for activity in order:
        time = key[activity]
        first = links.first[direction, activity]
        for link in range(first, links.first[direction, activity + 1]):
            time = max(time, key[links.source[direction, np.uint64(link)]])
        key[activity], largest = time, max(largest, time)
    while (largest >> shift) + 2 > len(buckets):
        shift += 1
    for bucket in range((largest >> shift) + 2):
        buckets[bucket] = 0
    for activity in order:
        buckets[np.uint64((key[activity] >> shift) + 1)] += 1
    for bucket in range((largest >> shift) + 1):
        buckets[bucket + 1] += buckets[bucket]
    for activity in order:
        slot = np.uint64(key[activity] >> shift)
        spare[np.uint64(buckets[slot])] = activity
        buckets[slot] += 1
    for at in range(len(order)):
        activity = spare[at]
        while shift and at and key[order[at - 1]] > key[activity]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = activity


@inner_kernel
def _turn(links: Any, times: Any, tools: Any, draft: Any, direction: int, open_sites: bool) -> int:
    """List a built draft for the other `direction`, last finish first. Returns its makespan."""
    order, makespan = draft.order, 0
    for activity in range(len(order)):
        makespan = max(makespan, draft.start[activity] + times[activity, DURATION])
    for activity in range(len(order)):
        tools.key[activity] = makespan - draft.start[activity] - times[activity, DURATION]
        draft.open_site[activity] = open_sites
    for at in range(len(order) // 2):
        order[at], order[len(order) - 1 - at] = order[len(order) - 1 - at], order[at]
    sort_by_key(links, tools, order, direction)
    return makespan


@inner_kernel
def _record(draft: Any, best: Any) -> None:
    for activity in range(len(draft.start)):
        best.start[activity], best.site[activity] = draft.start[activity], draft.site[activity]
        for word in range(draft.held.shape[1]):
            best.held[activity, word] = draft.held[activity, word]


@inner_kernel
def _cross(tools: Any, draft: Any, people: Any, member: int, mate: int, direction: int) -> None:
    """The member's list, with a stretch in the order and at the sites that the mate prefers."""
    count, marks = len(draft.order), tools.marks
    span = 1 + _below(tools.random, count * 2 // 3)
    first = _below(tools.random, count + span // 2) - span // 2
    for activity in range(count):
        marks[activity] = draft.open_site[activity] = 0
    filled = 0
    for part in range(3):
        parent = mate if part == 1 else member
        stop = min(count, count if part == 2 else first + part * span)
        at = 0
        while filled < stop:
            activity = people.order[parent, direction, at]
            at += 1
            if not marks[activity]:
                marks[activity], draft.order[filled] = 1, activity
                draft.site[activity] = people.site[parent, activity]
                filled += 1


@inner_kernel
def _shift(links: Any, tools: Any, order: Any, direction: int, at: int) -> None:
    """Move one activity along the list, taking with it whatever its links push ahead."""
    count, marks, spare = len(order), tools.marks, tools.spare
    step = 1 if _below(tools.random, 2) else -1
    looking = direction if step == 1 else 1 - direction
    target = min(count - 1, max(0, at + step * (1 + _below(tools.random, min(count // 2, 30)))))
    for activity in range(count):
        marks[activity] = 0
    carried, free = 0, at
    for place in range(at, target + step, step):
        activity = order[place]
        pushed = place == at
        first = links.first[looking, activity]
        for link in range(first, links.first[looking, activity + 1]):
            pushed |= marks[links.source[looking, link]] != 0
        if pushed:
            marks[activity], spare[carried] = 1, activity
            carried += 1
        else:
            order[free] = activity
            free += step
    for index in range(carried):
        order[free + step * index] = spare[index]


@inner_kernel
def _relocate(links: Any, choices: Any, random: Any, draft: Any, at: int) -> None:
    """Send an activity to another site, perhaps with those linked or listed next to it."""
    count, activity = len(draft.order), draft.order[at]
    old = draft.site[activity]
    site = choices[activity, 1 + _below(random, signed(choices[activity, 0]))]
    if site == old:
        site = choices[activity, 1 + _below(random, signed(choices[activity, 0]))]
    draft.site[activity] = site
    style = _chance(random)
    if style < _COMPANY:
        for place in range(at + 1, min(count, at + 2 + _below(random, min(count, 40)))):
            draft.open_site[draft.order[place]] = 1
    elif style < 2 * _COMPANY:
        for _ in range(1 + _below(random, 4)):
            side = _below(random, 2)
            first = links.first[side, activity]
            linked = links.first[side, activity + 1] - first
            if linked and _below(random, 2):
                activity = links.source[side, first + _below(random, linked)]
            else:
                activity = draft.order[min(count - 1, max(0, at - 4 + _below(random, 9)))]
            for choice in range(1, choices[activity, 0] + 1):
                if choices[activity, choice] == site:
                    draft.site[activity] = site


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

    A child competes with its own parent only, which keeps the population varied. The tasks share
    one kernel because each kernel that calls the builder would compile it again.
    """
    random, count, several = tools.random, len(draft.order), len(lines.end) > 1
    links, times, choices = project.links, project.times, project.site_choices
    for _ in range(children):
        member, direction, threshold = place, signed(FORWARD), np.inf
        passes, open_sites = 1 if task == ADOPT else 3, several and task == IMPROVE
        if task == BREED:
            if stopped(flag):
                return
            member, direction = _below(random, place), _below(random, 2)
            threshold = people.score[member] - temperature * np.log(_chance(random))
            # With several sites, more children gain more than justifying each of them.
            passes = 2 if direction == BACKWARD else 1 if several else 3
            mate = _below(random, place) if _chance(random) < _CROSSING else member
            _cross(tools, draft, people, member, mate, direction)
            at = _below(random, count)
            for _ in range(_below(random, 3) + (mate == member)):
                if several and _below(random, 2):
                    _relocate(links, choices, random, draft, at)
                else:
                    _shift(links, tools, draft.order, direction, at)
                at = min(count - 1, max(0, at - 8 + _below(random, 17)))
            # In a long list, a change soon makes the sites chosen after it pointless.
            open_sites = several and _chance(random) < min(0.9, count / 250)
            for at in range(_below(random, count) if open_sites else count, count):
                draft.open_site[draft.order[at]] = 1
        horizon, thrift = people.makespan[member], _chance(random)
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
