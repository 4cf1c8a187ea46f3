"""One customer's problem: the best conflict-free set of offers under the contact rules.

A depth-first search settles nearly every customer within a few steps. Those who can take many
offers go on to a dynamic programme.
"""

import numpy as np

from ...core.kernels import inner_kernel, kernel, stopped
from .beam import search_in_day_order
from .model import CAP, Offers, Rules
from .scratch import Beam, Choices, Scratch

_STEPS_PER_CANDIDATE = 60


@kernel
def choose(
    offers: Offers,
    rules: Rules,
    scratch: Scratch,
    beam: Beam,
    customers: np.ndarray,
    charges: np.ndarray,
    surcharge: np.ndarray,
    choices: Choices,
    flag: np.ndarray,
) -> None:
    """Each customer's best set, when an offer is worth its profit less its activity's `charges`
    per contact and per sale, and less its own `surcharge` if one is given for each of these
    customers' offers.

    Every use goes through this one entry point, so that the search is compiled only once.
    """
    filled = passed = 0
    for index in range(len(customers)):
        if stopped(flag):
            return
        customer = customers[index]
        start, end = offers.first[customer], offers.first[customer + 1]
        for position in range(end - start):
            offer = np.uint64(start + position)  # unsigned, to spare the test for negative indices
            activity = np.uint64(offers.activity[offer])
            charge = charges[activity, 0] + charges[activity, 1] * offers.probability[offer]
            charge += surcharge[passed + position] if len(surcharge) else 0.0
            worth = -np.inf if offers.barred[offer] else offers.profit[offer] - charge
            scratch.worth[position] = worth
        passed += end - start
        count, room, owed, lost = _gather(offers, rules, scratch, customer)
        best, bound, size = _search(rules, scratch, count, room, owed)
        if bound > best:
            best, tighter, size = search_in_day_order(rules, scratch, beam, count, owed, best, size)
            bound = max(best, min(bound, tighter))
        choices.worth[index], choices.bound[index] = best - lost, bound - lost
        for pick in range(size):
            choices.offer[filled + pick] = start + scratch.picked[pick]
        filled += size
        choices.first[index + 1] = filled


@inner_kernel
def _gather(
    offers: Offers, rules: Rules, scratch: Scratch, customer: int
) -> tuple[int, int, float, float]:
    """Sort the offers that could be part of a best set.

    Returns their count, how many can be taken at most, and the penalties for taking none: those
    that can be avoided, and those that cannot.
    """
    start = offers.first[customer]
    total = offers.first[customer + 1] - start
    left, penalty = scratch.left, scratch.penalty
    room, plain = total, True
    for rule in range(len(left)):
        left[rule] = max(0.0, rules.bound[rule] - rules.past[customer, rule])
        penalty[rule] = rules.penalty[rule]
        scratch.supply[rule] = 0
        if rules.blanket[rule]:
            room = min(room, int(left[rule]))
        if (penalty[rule] == CAP) == (left[rule] == 0):
            plain = False

    count, owed, lost = 0, 0.0, 0.0
    if plain:
        for position in range(total):
            scratch.kept_value[count] = scratch.worth[position]
            scratch.kept_position[count] = position
            count += scratch.worth[position] > 0
    else:
        count, owed, lost = _gather_under_rules(offers, rules, scratch, start, total)

    # Ranking by counting has no branches, and beats sorting at these sizes.
    for index in range(count):
        value, rank = scratch.kept_value[index], 0
        for other in range(count):
            rival = scratch.kept_value[other]
            rank += (rival > value) | ((rival == value) & (other < index))
        scratch.value[rank] = value
        scratch.position[rank] = scratch.kept_position[index]
        scratch.activity[rank] = offers.activity[start + scratch.kept_position[index]]
    return count, room, owed, lost


@inner_kernel
def _gather_under_rules(
    offers: Offers, rules: Rules, scratch: Scratch, start: int, total: int
) -> tuple[int, float, float]:
    """For a customer who is owed contacts, or whose past contacts have used up a maximum."""
    left, penalty = scratch.left, scratch.penalty
    prohibitive = _dominating_worth(rules, scratch, total)
    for rule in range(len(left)):
        if penalty[rule] == np.inf:
            penalty[rule] = prohibitive
    count = 0
    for position in range(total):
        activity = offers.activity[start + position]
        hope = scratch.worth[position]
        for link in range(rules.first[activity], rules.first[activity + 1]):
            rule = rules.rule[link]
            if penalty[rule] != CAP:
                hope += penalty[rule] * min(1.0, left[rule])
            elif left[rule] == 0:
                hope = -np.inf
        if hope > 0:
            scratch.kept_value[count] = scratch.worth[position]
            scratch.kept_position[count] = position
            count += 1
            for link in range(rules.first[activity], rules.first[activity + 1]):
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
def _dominating_worth(rules: Rules, scratch: Scratch, total: int) -> float:
    """More than the difference between any two sets of the customer's offers."""
    spread = 1.0
    for position in range(total):
        if scratch.worth[position] > -np.inf:
            spread += abs(scratch.worth[position])
    for rule in range(len(rules.bound)):
        if 0 < rules.penalty[rule] < np.inf:
            spread += rules.penalty[rule] * min(rules.bound[rule], total)
    return 2 * spread


@inner_kernel
def _search(
    rules: Rules, scratch: Scratch, count: int, room: int, owed: float
) -> tuple[float, float, int]:
    options, left, penalty, seen = scratch.options, scratch.left, scratch.penalty, scratch.seen
    for index in range(count):
        options[0, index] = index
    scratch.option_count[0], scratch.cursor[0] = count if room else 0, 0
    scratch.earned[0], scratch.owed[0] = 0.0, owed
    best, bound, size = -owed, -np.inf, 0
    depth, stamp = 0, seen[-1]
    steps = max(_STEPS_PER_CANDIDATE, count) * (count + 8)  # enough for one greedy descent
    while True:
        cursor, end = scratch.cursor[depth], scratch.option_count[depth]
        hope = -np.inf
        if cursor < end:
            # At most one offer from each clique, and no more than there is room for.
            hope, free, stamp = scratch.earned[depth], room - depth, stamp + 1
            for index in range(cursor, end):
                item = options[depth, index]
                if index > cursor and scratch.value[item] <= 0:
                    break
                clique = rules.clique[scratch.activity[item]]
                if seen[clique] != stamp:
                    seen[clique] = stamp
                    hope += scratch.value[item]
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
            activity = scratch.activity[scratch.path[depth]]
            for link in range(rules.first[activity], rules.first[activity + 1]):
                left[rules.rule[link]] += 1
            continue

        item = options[depth, cursor]
        scratch.cursor[depth] += 1
        activity = scratch.activity[item]
        relief, fills_a_rule = 0.0, False
        for link in range(rules.first[activity], rules.first[activity + 1]):
            rule = rules.rule[link]
            if penalty[rule] == CAP:
                fills_a_rule |= left[rule] < 2
            elif left[rule] > 0:
                relief += penalty[rule] * min(1.0, left[rule])
        if scratch.value[item] + relief <= 0:
            continue
        for link in range(rules.first[activity], rules.first[activity + 1]):
            left[rules.rule[link]] -= 1
        scratch.path[depth] = item
        earned = scratch.earned[depth] + scratch.value[item]
        still_owed = scratch.owed[depth] - relief
        still_owed = still_owed if still_owed > 1e-12 * owed else 0.0
        depth += 1
        scratch.earned[depth], scratch.owed[depth] = earned, still_owed
        if earned - still_owed > best:
            best, size = earned - still_owed, depth
            for level in range(depth):
                scratch.picked[level] = scratch.position[scratch.path[level]]

        kept, free, companions = 0, room - depth, earned
        for index in range(cursor + 1, end if free else 0):
            other = options[depth - 1, index]
            if kept >= free - 1 and companions + scratch.value[other] <= best:
                break  # even with the best companions, this offer and those after it fall short
            steps -= 1
            other_activity = scratch.activity[other]
            allowed = not rules.conflict[activity, other_activity]
            if fills_a_rule and allowed:
                for link in range(rules.first[other_activity], rules.first[other_activity + 1]):
                    rule = rules.rule[link]
                    allowed &= penalty[rule] != CAP or left[rule] >= 1
            options[depth, kept] = other
            kept += allowed
            companions += max(0.0, scratch.value[other]) * (allowed & (kept < free))
            if (free == 1) & allowed & (still_owed == 0):
                break
        scratch.option_count[depth], scratch.cursor[depth] = kept, 0
    seen[-1] = stamp
    return best, max(best, bound), size
