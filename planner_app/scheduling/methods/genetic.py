"""A steady-state genetic algorithm on activity lists, with forward-backward improvement.

An individual is a list in which nobody precedes a predecessor, and a site for each activity. A
child comes from two-point crossover (Hartmann, 1998) and from shift and site mutations, and serial
schedule generation turns it into a plan. It replaces its first parent if

    score(child) <= score(parent) - temperature * log(u),   for u uniform between 0 and 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.kernels import as_index, inner_kernel, kernel, stopped
from ...core.random_state import below, fraction
from .calendar_generation import Calendars, Diaries, generate_with_calendars
from .serial_generation import (
    BACKWARD,
    FORWARD,
    Individual,
    Links,
    Project,
    Timelines,
    generate_schedule,
)

EVOLVE, JUSTIFY, ADOPT = range(3)  # the tasks of `evolve`
START, SITE, LENGTH, HELD = range(4)  # the columns of the best plan; the last runs to the end

_CROSSOVER_RATE = 0.7  # the share of children that have two parents
_COMPANY = 0.3  # how often, each, a change of site frees its followers or takes neighbours along


class Population(NamedTuple):
    order: np.ndarray  # member, direction: the activities by their start in that direction
    site: np.ndarray
    score: np.ndarray
    makespan: np.ndarray


class Workspace(NamedTuple):
    random_state: np.ndarray
    key: np.ndarray  # activity: what to sort by
    marks: np.ndarray
    spare: np.ndarray  # an order
    buckets: np.ndarray
    record: np.ndarray  # the score of the best individual


@inner_kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inner_kernel
def _reverse_list(
    links: Links, workspace: Workspace, individual: Individual, direction: int, open_sites: bool
) -> int:
    """List a scheduled individual for the other `direction`: last finish first, but with nobody
    ahead of a predecessor. Returns its makespan."""
    _, key, _, spare, buckets, _ = workspace
    order, _, open_site, start, length, _ = individual
    first, source, _ = links
    count, makespan, shift = len(order), 0, 0
    for activity in range(count):
        makespan = max(makespan, start[activity] + length[activity])
    # A counting sort by the keys' high bits, which an insertion sort finishes.
    while (makespan >> shift) + 2 > len(buckets):
        shift += 1
    for bucket in range((makespan >> shift) + 2):
        buckets[bucket] = 0
    for at in range(count):
        activity = order[count - 1 - at]
        time = makespan - start[activity] - length[activity]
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
def _record(individual: Individual, best: np.ndarray) -> None:
    _, site, _, start, length, held = individual
    for activity in range(len(start)):
        best[activity, START], best[activity, SITE] = start[activity], site[activity]
        best[activity, LENGTH] = length[activity]
        for word in range(held.shape[1]):
            best[activity, HELD + word] = held[activity, word]


@inner_kernel
def _near(random_state: np.ndarray, at: int, reach: int, count: int) -> int:
    """A place in the list, at most `reach` from `at`."""
    at += below(random_state, 2 * reach + 1) - reach
    return 0 if at < 0 else count - 1 if at >= count else at


@inner_kernel
def _crossover(
    workspace: Workspace,
    individual: Individual,
    population: Population,
    member: int,
    second_parent: int,
    direction: int,
) -> None:
    """The member's list, with a stretch in the order and at the sites of the second parent."""
    random_state, _, marks, _, _, _ = workspace
    order, site, open_site, _, _, _ = individual
    orders, sites, _, _ = population
    count = len(order)
    span = 1 + below(random_state, count * 2 // 3)
    first = below(random_state, count + span // 2) - span // 2
    for activity in range(count):
        marks[activity] = open_site[activity] = 0
    filled = 0
    for part in range(3):
        parent = second_parent if part == 1 else member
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
def _shift_mutation(
    links: Links, workspace: Workspace, order: np.ndarray, direction: int, at: int
) -> None:
    """Move one activity along the list, taking with it whatever its links push ahead."""
    random_state, _, marks, spare, _, _ = workspace
    first, source, _ = links
    count, step = len(order), 2 * below(random_state, 2) - 1
    looking = direction if step == 1 else 1 - direction
    end = at + step * (2 + below(random_state, min(count // 2, 30)))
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
def _site_mutation(
    links: Links, choices: np.ndarray, random_state: np.ndarray, individual: Individual, at: int
) -> None:
    """Send an activity to another site, perhaps with those linked or listed next to it."""
    order, sites, open_site, _, _, _ = individual
    first, source, _ = links
    count, activity = len(order), order[at]
    options = as_index(choices[activity, 0])
    site = choices[activity, 1 + below(random_state, options)]
    if site == sites[activity]:
        site = choices[activity, 1 + below(random_state, options)]
    sites[activity] = site
    style = fraction(random_state)
    if style < _COMPANY:
        for place in range(at + 1, min(count, at + 2 + below(random_state, min(count, 40)))):
            open_site[order[place]] = 1
    elif style < 2 * _COMPANY:
        for _ in range(1 + below(random_state, 4)):
            side = below(random_state, 2)
            link, end = first[side, activity], first[side, activity + 1]
            if link < end and below(random_state, 2):
                activity = source[side, link + below(random_state, end - link)]
            else:
                activity = order[_near(random_state, at, 4, count)]
            for choice in range(1, choices[activity, 0] + 1):
                if choices[activity, choice] == site:
                    sites[activity] = site


@kernel
def evolve(
    project: Project,
    timelines: Timelines | None,
    calendars: tuple[Calendars, Diaries] | None,
    workspace: Workspace,
    individual: Individual,
    best: np.ndarray,
    population: Population,
    task: int,
    place: int,
    children: int,
    temperature: float,
    flag: np.ndarray,
) -> None:
    """EVOLVE has `children` among the members before `place`. JUSTIFY puts the individual into
    that place after forward-backward improvement, and ADOPT as it is, with its units.

    `best` gets each activity of the best plan so far. A child competes with its own parent only,
    which keeps the population varied. The tasks share one kernel because each kernel that generates
    schedules would compile that again. It is compiled once with `timelines` and once with
    `calendars`, and each time without the other's code.
    """
    random_state, count, several = (
        workspace.random_state,
        len(individual.order),
        len(project.empty) > 1,
    )
    links, choices = project.links, project.site_choices
    for _ in range(children):
        member, direction, threshold = place, as_index(FORWARD), np.inf
        passes, open_sites = 1 if task == ADOPT else 3, several and task == JUSTIFY
        if task == EVOLVE:
            if stopped(flag):
                return
            member, direction = below(random_state, place), below(random_state, 2)
            threshold = population.score[member] - temperature * math.log(fraction(random_state))
            # With several sites, more children gain more than justifying each of them.
            passes = 2 if direction == BACKWARD else 1 if several else 3
            second_parent = (
                below(random_state, place) if fraction(random_state) < _CROSSOVER_RATE else member
            )
            _crossover(workspace, individual, population, member, second_parent, direction)
            at = below(random_state, count)
            for _ in range(below(random_state, 3) + (second_parent == member)):
                if several and below(random_state, 2):
                    _site_mutation(links, choices, random_state, individual, at)
                else:
                    _shift_mutation(links, workspace, individual.order, direction, at)
                at = _near(random_state, at, 8, count)
            # In a long list, a change soon makes the sites chosen after it pointless.
            open_sites = several and below(random_state, 250) < min(count, 225)
            for at in range(below(random_state, count) if open_sites else count, count):
                individual.open_site[individual.order[at]] = 1
        horizon, chance = population.makespan[member], fraction(random_state)
        for remaining in range(passes - 1, -1, -1):
            cutoff = np.inf if remaining else threshold
            keep, score = task == ADOPT, np.inf
            if timelines is not None:
                score = generate_schedule(
                    project, timelines, individual, direction, horizon, cutoff, keep, chance
                )
            if calendars is not None:
                score = generate_with_calendars(
                    project,
                    calendars[0],
                    calendars[1],
                    individual,
                    direction,
                    horizon,
                    cutoff,
                    keep,
                    chance,
                )
            accepted = direction == FORWARD and score <= threshold
            if accepted:
                if score < workspace.record[0]:
                    workspace.record[0] = score
                    _record(individual, best)
                threshold = population.score[member] = score
                _copy(individual.site, population.site[member])
                _copy(individual.order, population.order[member, FORWARD])
            if accepted or remaining:
                direction = 1 - direction
                horizon = _reverse_list(links, workspace, individual, direction, open_sites)
            if accepted:
                population.makespan[member] = horizon
                _copy(individual.order, population.order[member, BACKWARD])
