"""One customer's subproblem, a maximum-weight independent set with side constraints:

    maximise    sum worth[i] x[i]  -  penalties for missed minimum contacts
    subject to  x[i] + x[j] <= 1 where i and j conflict, and the maximum contacts

Depth-first branch and bound, with a bound from a clique partition, settles nearly every customer
within a few steps. Those who can take many items go on to the dynamic programme in `beam`.

With send windows, the many equally good days would all be tried to prove a set the best. So a first
search, over each offer's best day and the rules that hold on any day, gives a ceiling to stop at.
"""

import numpy as np

from ....core.kernels import inline_kernel, inner_kernel
from ..model import CAP, Items, Rules, Ties
from .beam import search_in_day_order
from .scratch import Beam, Scratch

_STEPS_PER_CANDIDATE = 60


@inline_kernel
def best_set(
    items: Items,
    rules: Rules,
    scratch: Scratch,
    beam: Beam,
    customer: int,
    worth: np.ndarray,
    quota: np.ndarray,
) -> tuple[float, float, int]:
    """Returns the set's worth, a bound on it, and its size; the set is left in `scratch.picked`.

    `worth` is by the customer's items. `quota` is the most they may take under each pooled rule.
    """
    count, room, owed, lost = _gather(items, rules, scratch, customer, worth, quota)
    best, bound, size = 0.0, np.inf, 0
    for stage in range(0 if len(rules.activity) and not owed else 1, 2):
        ties = Ties(rules.conflict, rules.first, rules.rule) if stage else rules.any_day
        listed = _list_options(rules, scratch, count, stage == 0)
        best, bound, size = _search(rules, ties, scratch, listed, room, owed, bound)
    if bound > best:
        best, tighter, size = search_in_day_order(rules, scratch, beam, count, owed, best, size)
        bound = max(best, min(bound, tighter))
    return best - lost, bound - lost, size


@inner_kernel
def _gather(
    items: Items,
    rules: Rules,
    scratch: Scratch,
    customer: int,
    worth: np.ndarray,
    quota: np.ndarray,
) -> tuple[int, int, float, float]:
    """Sort the candidates: the items that could be part of a best set.

    Returns their count, how many can be taken at most, and the penalties for taking none: those
    that can be avoided, and those that cannot.
    """
    start = items.first[customer]
    total = items.first[customer + 1] - start
    left, penalty = scratch.left, scratch.penalty
    room, plain = total, True
    for rule in range(len(left)):
        left[rule] = max(0.0, rules.bound[rule] - rules.past[customer, rule])
        if rule < rules.pooled:
            left[rule] = min(left[rule], quota[rule])
        penalty[rule] = rules.penalty[rule]
        scratch.supply[rule] = 0
        if rules.blanket[rule]:
            room = min(room, int(left[rule]))
        if (penalty[rule] == CAP) == (left[rule] == 0):
            plain = False

    count, owed, lost = 0, 0.0, 0.0
    if plain:
        for position in range(total):
            scratch.kept_value[np.uint64(count)] = worth[position]
            scratch.kept_position[np.uint64(count)] = position
            count += worth[position] > 0
    else:
        count, owed, lost = _gather_under_rules(items, rules, scratch, start, worth)

    # Ranking by counting has no branches, and beats sorting at these sizes.
    for index in range(count):
        value, rank = scratch.kept_value[index], 0
        for other in range(count):
            rival = scratch.kept_value[other]
            rank += (rival > value) | ((rival == value) & (other < index))
        place, kept = np.uint64(rank), scratch.kept_position[index]
        scratch.value[place], scratch.position[place] = value, kept
        scratch.slot[place] = items.slot[np.uint64(start + kept)]
    return count, room, owed, lost


@inner_kernel
def _gather_under_rules(
    items: Items, rules: Rules, scratch: Scratch, start: int, worth: np.ndarray
) -> tuple[int, float, float]:
    """For a customer who is owed contacts, or whose past contacts have used up a maximum."""
    left, penalty = scratch.left, scratch.penalty
    prohibitive = _dominating_worth(rules, worth)
    for rule in range(len(left)):
        if penalty[rule] == np.inf:
            penalty[rule] = prohibitive
    count = 0
    for position in range(len(worth)):
        slot = items.slot[start + position]
        hope = worth[position]
        for link in range(rules.first[slot], rules.first[slot + 1]):
            rule = rules.rule[link]
            if penalty[rule] != CAP:
                hope += penalty[rule] * min(1.0, left[rule])
            elif left[rule] == 0:
                hope = -np.inf
        if hope > 0:
            scratch.kept_value[count] = worth[position]
            scratch.kept_position[count] = position
            count += 1
            for link in range(rules.first[slot], rules.first[slot + 1]):
                scratch.supply[rules.rule[link]] += 1
    owed = lost = 0.0
    for rule in range(len(left)):
        if penalty[rule] != CAP:
            beyond_reach = max(0.0, left[rule] - scratch.supply[rule])
            left[rule] -= beyond_reach
            lost += penalty[rule] * beyond_reach
            owed += penalty[rule] * left[rule]
    return count, owed, lost


@inner_kernel
def _dominating_worth(rules: Rules, worth: np.ndarray) -> float:
    """More than the difference between any two sets of the customer's items."""
    spread = 0.0
    for position in range(len(worth)):
        if worth[position] > -np.inf:
            spread += abs(worth[position])
    for rule in range(len(rules.bound)):
        if 0 < rules.penalty[rule] < np.inf:
            spread += rules.penalty[rule] * min(rules.bound[rule], len(worth))
    return 2 * spread if spread else 1.0


@inner_kernel
def _list_options(rules: Rules, scratch: Scratch, count: int, best_days: bool) -> int:
    """Fill the search's first depth with the candidates, or the best of each activity. Returns how
    many there are."""
    listed, seen = 0, scratch.seen
    seen[-1] += 1
    for index in range(count):
        scratch.options[0, np.uint64(listed)] = index
        if best_days:
            activity = rules.activity[scratch.slot[index]]
            listed += seen[activity] != seen[-1]
            seen[activity] = seen[-1]
        else:
            listed += 1
    return listed


@inner_kernel
def _search(
    rules: Rules, ties: Ties, scratch: Scratch, count: int, room: int, owed: float, ceiling: float
) -> tuple[float, float, int]:
    """Returns the best worth found, a bound, and the size of the set in `scratch.picked`.

    At each depth, `options` holds the candidates that fit with those on the `path`, best first,
    and `left` counts the path's contacts.
    """
    options, left, penalty, seen = scratch.options, scratch.left, scratch.penalty, scratch.seen
    scratch.option_count[0], scratch.cursor[0] = count if room else 0, 0
    scratch.earned[0], scratch.owed[0] = 0.0, owed
    best, bound, size = -owed, -np.inf, 0
    depth, stamp = 0, seen[-1]
    steps = max(_STEPS_PER_CANDIDATE, count) * (count + 8)  # enough for one greedy descent
    while True:
        cursor, end = scratch.cursor[depth], scratch.option_count[depth]
        hope = -np.inf
        if cursor < end:
            # At most one item from each clique, and no more than there is room for.
            hope, free, stamp = scratch.earned[depth], room - depth, stamp + 1
            for index in range(cursor, end):
                candidate = options[depth, index]
                if index > cursor and scratch.value[candidate] <= 0:
                    break
                clique = rules.clique[scratch.slot[candidate]]
                if seen[clique] != stamp:
                    seen[clique] = stamp
                    hope += scratch.value[candidate]
                    free -= 1
                    if free == 0:
                        break
        promising = hope > best + 1e-12 * abs(best)
        if promising and steps < 0:
            bound, promising = max(bound, hope), False
        if not promising:
            if depth == 0:
                break
            depth -= 1
            slot = scratch.slot[scratch.path[depth]]
            for link in range(ties.first[slot], ties.first[slot + 1]):
                left[ties.rule[link]] += 1
            continue

        candidate = options[depth, cursor]
        scratch.cursor[depth] += 1
        slot = scratch.slot[candidate]
        relief, fills_a_rule = 0.0, False
        for link in range(ties.first[slot], ties.first[slot + 1]):
            rule = ties.rule[link]
            if penalty[rule] == CAP:
                fills_a_rule |= left[rule] < 2
            elif left[rule] > 0:
                relief += penalty[rule] * min(1.0, left[rule])
        if scratch.value[candidate] + relief <= 0:
            continue
        for link in range(ties.first[slot], ties.first[slot + 1]):
            left[ties.rule[link]] -= 1
        scratch.path[depth] = candidate
        earned = scratch.earned[depth] + scratch.value[candidate]
        still_owed = scratch.owed[depth] - relief
        still_owed = still_owed if still_owed > 1e-12 * owed else 0.0
        depth += 1
        scratch.earned[depth], scratch.owed[depth] = earned, still_owed
        if earned - still_owed > best:
            best, size = earned - still_owed, depth
            for level in range(depth):
                scratch.picked[level] = scratch.position[scratch.path[level]]
            if best >= ceiling * (1 - 1e-12):
                bound = best
                break

        kept, free, companions = 0, room - depth, earned
        for index in range(cursor + 1, end if free else 0):
            other = options[depth - 1, index]
            if kept >= free - 1 and companions + scratch.value[other] <= best:
                break  # even with the best companions, this item and those after it fall short
            steps -= 1
            other_slot = scratch.slot[other]
            allowed = not ties.conflict[slot, other_slot]
            if fills_a_rule and allowed:
                for link in range(ties.first[other_slot], ties.first[other_slot + 1]):
                    rule = ties.rule[link]
                    allowed &= penalty[rule] != CAP or left[rule] >= 1
            options[depth, kept] = other
            kept += allowed
            companions += max(0.0, scratch.value[other]) * (allowed & (kept < free))
            if (free == 1) & allowed & (still_owed == 0):
                break
        scratch.option_count[depth], scratch.cursor[depth] = kept, 0
    seen[-1] = stamp
    return best, max(best, min(bound, ceiling)), size
