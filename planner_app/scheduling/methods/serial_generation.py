"""The serial schedule generation scheme: activities in list order, each as early as it fits.

An activity j at site s gets the least start S(j) >= release(j) such that

    S(j) >= S(i) + offset(i, j) + transport(site(i), s)   for each link from i,
    enough units of each resource can be at s from S(j) to S(j) + duration(j).

Each site has a timeline of segments, so the cost does not depend on how fine the ticks are. With
one site a segment holds the free units of every resource, packed into words. With several it holds
one bit for each unit that cannot be at that site then: at work, on its way or fixed elsewhere.

Direction 1 is the same project with time running backwards.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic

from ...core.kernels import as_index, inline_kernel, inner_kernel
from .timing import NEVER

FORWARD, BACKWARD = 0, 1

# Low, so that the search's temperature lets a late plan get a little later on its way out.
LATENESS_WEIGHT = 0.12
_KEPT, _FIXED, _BOUND_HERE, _FREE = range(4)  # kinds of unit, the best to take first
_LOOK_BACK = 12  # segments, when asking which unit was busy last


# Compiling slows with every array that a kernel is passed, hence these tables and small groups.
DURATION, RELEASE, LATEST, TAIL = range(4)  # the columns of `Project.times`


class Links(NamedTuple):
    first: np.ndarray  # direction, activity: its first incoming link; the next one's is the end
    source: np.ndarray
    offset: np.ndarray


class Units(NamedTuple):
    """For several sites."""

    first: np.ndarray  # activity: its first need
    needs: np.ndarray  # rows of resource, units, first word, end word
    bits: np.ndarray  # resource: its units; in the last row, the mobile ones of all resources


class Project(NamedTuple):
    times: np.ndarray
    pins: np.ndarray  # the activities whose window has no room, to be placed first; or none at all
    links: Links
    travel: np.ndarray  # direction, from, to, then 0 for outputs and 1 for units
    site_choices: np.ndarray  # activity: how many sites it can use, then those sites
    empty: np.ndarray  # site: the words of a segment in which nothing runs
    # For one site: each activity's packed units, then the guard bits, which a shortage clears.
    demand: np.ndarray
    units: Units
    late_penalty: float  # more than any makespan, so that a plan on time always wins
    mobile_penalty: (
        float  # the most waiting that is worth one mobile unit less, when choosing a site
    )


class Timelines(NamedTuple):
    """The sites' segments, one site after the other."""

    times: np.ndarray  # when a segment begins
    words: np.ndarray
    first: np.ndarray  # site: its first segment
    end: np.ndarray  # site: the place after its last
    cursor: np.ndarray  # site: the segment in which the activity being placed starts
    scratch: np.ndarray  # a row of words for each kind of unit


class Individual(NamedTuple):
    """An activity list with sites. Schedule generation fills in `start`, `length` and `held`."""

    order: np.ndarray
    site: np.ndarray
    open_site: np.ndarray  # whether generation may pick a site that allows an earlier start
    start: np.ndarray
    length: np.ndarray  # from start to finish
    held: np.ndarray  # activity: the bits of its units


@intrinsic
def _bit_count(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda _, builder, __, words: builder.ctpop(words[0])


@inner_kernel
def _segment_at(timelines: Timelines, site: int, time: int) -> int:
    low = timelines.first[site]
    length = timelines.end[site] - low
    while length > 1:
        half = length >> 1
        low += half * (timelines.times[np.uint64(low + half)] <= time)
        length -= half
    return low


@inner_kernel
def _occupy(
    timelines: Timelines, site: int, start: int, end: int, units: np.ndarray, row: int
) -> None:
    """Take a row of `units` from `start`, which is not after the site's cursor, to `end`.
    A milestone gets a segment of no length, which hinders only what would run through it."""
    times, words, at = timelines.times, timelines.words, timelines.cursor[site]
    while times[np.uint64(at)] > start:
        at -= 1
    while True:
        before, following = times[np.uint64(at)] < start, times[np.uint64(at + 1)]
        if before or following > end:
            # Cut the segment in two.
            last = timelines.end[site]
            timelines.end[site] = last + 1
            while last > at:
                times[np.uint64(last + 1)] = times[np.uint64(last)]
                words[np.uint64(last), 0] = words[np.uint64(last - 1), 0]
                for word in range(1, words.shape[1]):
                    words[np.uint64(last), word] = words[np.uint64(last - 1), word]
                last -= 1
            times[at + 1] = start if before else end
        if not before:
            for word in range(words.shape[1]):
                old, change = words[np.uint64(at), word], units[row, word]
                words[np.uint64(at), word] = (
                    old - change if len(timelines.end) == 1 else old | change
                )
            if following >= end:
                return
        at += 1


@inner_kernel
def _first_counted_gap(
    demand: np.ndarray, timelines: Timelines, activity: int, duration: int, start: int
) -> int:
    times, words, guards, site = timelines.times, timelines.words, len(demand) - 1, as_index(0)
    first = at = _segment_at(timelines, site, start)
    while True:
        short = demand[guards, 0] & ~(words[np.uint64(at), 0] - demand[activity, 0])
        for word in range(1, demand.shape[1]):
            short |= demand[guards, word] & ~(words[at, word] - demand[activity, word])
        at += 1
        following = times[np.uint64(at)]
        # Arithmetic in place of branches, which the processor could not predict here.
        blocked = -as_index(short != 0)
        first += (at - first) & blocked
        start += (following - start) & blocked
        if (following - start - duration) | blocked >= 0:
            break
    timelines.cursor[site] = first
    return start


@inner_kernel
def _first_gap(
    units: Units,
    timelines: Timelines,
    activity: int,
    duration: int,
    site: int,
    start: int,
    give_up: int,
) -> int:
    """The first start at which enough units are free throughout, or one from `give_up` on."""
    times, words, scratch = timelines.times, timelines.words, timelines.scratch
    first_need, needs, bits = units
    first = last = _segment_at(timelines, site, start)
    low, high = first_need[activity], first_need[activity + 1]
    need, satisfied = low, 0
    while satisfied < high - low and start < give_up:
        while times[np.uint64(last + 1)] < start + duration:
            last += 1
        resource, wanted, word, at = needs[need, 0], needs[need, 1], needs[need, 2], last
        free = bits[resource, word]
        # Looking from the far end, a shortage rules out every start up to where it shows.
        while at >= first:
            free &= ~words[np.uint64(at), word]
            count = _bit_count(free)
            for more in range(word + 1, needs[need, 3]):
                left = bits[resource, more] if at == last else scratch[_FREE, more]
                scratch[_FREE, more] = left & ~words[at, more]
                count += _bit_count(scratch[_FREE, more])
            if count < wanted:
                break
            at -= 1
        if at >= first:
            first, start, satisfied = at + 1, times[at + 1], 0
            # Past any milestones at that time, to the segment from which units will be chosen.
            while times[np.uint64(first + 1)] == start:
                first += 1
            last = max(last, first)
        else:
            satisfied += 1
            need = need + 1 if need + 1 < high else low
    return start


@inner_kernel
def _mobile_units_needed(
    units: Units, timelines: Timelines, activity: int, site: int, start: int
) -> int:
    first_need, needs, bits = units
    at, total = _segment_at(timelines, site, start), 0
    for need in range(first_need[activity], first_need[activity + 1]):
        lacking = as_index(needs[need, 1])
        for word in range(needs[need, 2], needs[need, 3]):
            free = bits[needs[need, 0], word] & ~timelines.words[at, word]
            lacking -= _bit_count(free & ~bits[-1, word])
        total += max(0, lacking)
    return total


@inner_kernel
def _choose_units(
    units: Units,
    timelines: Timelines,
    held: np.ndarray,
    activity: int,
    duration: int,
    site: int,
    start: int,
    keep_units: bool,
) -> None:
    """Choose the units that others will miss least: fixed ones, then mobile ones that could not be
    elsewhere anyway, and among equals those that were busy last."""
    times, words, first_segment, _, cursor, scratch = timelines
    first_need, needs, bits = units
    for other in range(len(cursor)):
        cursor[other] = _segment_at(timelines, other, start)
    first = cursor[site]
    for word in range(words.shape[1]):
        busy, at, bound_here = words[first, word], first + 1, 0
        while times[np.uint64(at)] < start + duration:
            busy |= words[np.uint64(at), word]
            at += 1
        for other in range(len(cursor)):
            bound_here |= words[np.uint64(cursor[other]), word]
        scratch[_FREE, word] = ~busy
        scratch[_KEPT, word] = held[activity, word] if keep_units else 0
        scratch[_FIXED, word] = ~bits[-1, word]
        scratch[_BOUND_HERE, word] = bound_here
        held[activity, word] = 0
    oldest = max(first_segment[site], first - _LOOK_BACK)
    for need in range(first_need[activity], first_need[activity + 1]):
        resource, wanted = needs[need, 0], needs[need, 1]
        liking = _KEPT if keep_units else _FIXED
        while wanted and liking <= _FREE:
            for word in range(needs[need, 2], needs[need, 3]):
                pool = scratch[liking, word] & scratch[_FREE, word]
                pool &= bits[resource, word] & ~held[activity, word]
                at = first if _bit_count(pool) > wanted else oldest
                while wanted and pool:
                    at -= 1
                    recent = pool & words[np.uint64(at), word] if at >= oldest else pool
                    while _bit_count(recent) > wanted:
                        recent &= recent - 1
                    wanted -= _bit_count(recent)
                    pool ^= recent
                    held[activity, word] |= recent
            liking += 1


@inline_kernel
def generate_schedule(
    project: Project,
    timelines: Timelines,
    individual: Individual,
    direction: int,
    horizon: int,
    cutoff: float,
    keep_units: bool,
    mobile_weight: float,
) -> float:
    """Returns the makespan, or for a late plan the penalty plus its lateness; infinity once that
    must exceed `cutoff`. Backwards, time 0 stands for `horizon`.

    `keep_units` prefers those in `individual.held`. `mobile_weight`, from 0 to 1, scales the
    penalty for mobile units.
    """
    order, sites, open_site, starts, _, held = individual
    times, pins, links, travel, site_choices, empty, demand, units, late_penalty, mobile_penalty = (
        project
    )
    first_links, sources, offsets = links
    site_count, bits = len(timelines.end), units.bits
    several = site_count > 1
    taken = held if several else demand
    for site in range(site_count):
        first = timelines.first[site]
        timelines.end[site], timelines.times[first], timelines.times[first + 1] = (
            first + 1,
            -NEVER,
            NEVER,
        )
        for word in range(timelines.words.shape[1]):
            timelines.words[first, word] = empty[site, word]
    makespan, penalty = 0, 0.0
    for step in range(len(pins) + len(starts)):
        listed = step >= len(pins)
        activity = order[np.uint64(step - len(pins))] if listed else pins[step]
        duration, latest = times[activity, DURATION], times[activity, LATEST]
        release = times[activity, RELEASE]
        placed = listed and release == latest and len(pins) > 0
        if direction == BACKWARD:
            release = max(0, horizon - latest - duration)
        choices = site_choices[activity, 0] if open_site[activity] else 0
        best_start = best_cost = as_index(NEVER)
        best_site = as_index(sites[activity])
        for choice in range(1 + (0 if placed else choices)):
            site = as_index(site_choices[activity, choice] if choice else sites[activity])
            if choice and site == sites[activity]:
                continue
            start = release
            first_link = first_links[direction, activity]
            end_link = first_links[direction, activity + 1] if listed else first_link
            for link in range(first_link, end_link):
                source = sources[direction, np.uint64(link)]
                ready = starts[source] + offsets[direction, np.uint64(link)]
                if several:
                    ready += travel[direction, sites[source], site, 0]
                start = max(start, ready)
            if several and not placed:
                start = _first_gap(units, timelines, activity, duration, site, start, best_cost)
            cost = start
            if choices > 1 and start < best_cost:
                mobile = _mobile_units_needed(units, timelines, activity, site, start)
                cost += as_index(mobile_weight * mobile_penalty * mobile)
            if cost < best_cost:
                best_cost, best_start, best_site = cost, start, site
        travelling = 0
        if placed:
            best_start = max(best_start, starts[activity])
        elif several:
            _choose_units(
                units, timelines, held, activity, duration, best_site, best_start, keep_units
            )
            for word in range(held.shape[1]):
                travelling |= held[activity, word] & bits[-1, word]
        else:
            best_start = _first_counted_gap(demand, timelines, activity, duration, best_start)
        # A mobile unit is also lost to every other site, for the trips there and back.
        for other in range(0 if placed else site_count):
            if other == best_site or travelling:
                leaves = best_start - travel[direction, other, best_site, 1]
                back = best_start + duration + travel[direction, best_site, other, 1]
                _occupy(timelines, other, leaves, back, taken, activity)
        starts[activity], sites[activity] = best_start, best_site
        makespan = max(makespan, best_start + duration)
        if direction == FORWARD and listed:
            if best_start > latest:
                penalty = (penalty or late_penalty) + LATENESS_WEIGHT * (best_start - latest)
            if best_start + times[activity, TAIL] > cutoff or penalty > cutoff:
                return np.inf
    return penalty if penalty > makespan else float(makespan)
