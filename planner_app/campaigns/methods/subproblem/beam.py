"""A customer's problem as a dynamic programme over the items in day order.

Conflicts and contact rules reach only so far in time, so few states differ in what they still
allow. If there are more than the beam holds, the weakest are dropped and the bound allows for it.
"""

import numpy as np

from ....core.kernels import as_index, inner_kernel
from ....core.random_state import mixed
from ..model import CAP, Rules
from .scratch import Beam, Scratch


@inner_kernel
def search_in_day_order(
    rules: Rules, scratch: Scratch, beam: Beam, count: int, owed: float, best: float, size: int
) -> tuple[float, float, int]:
    """Improve on the set in `scratch.picked`, of the given `size` and worth `best`, from the
    `count` candidates. Returns the worth, a bound and the set's size.

    After each step, every state holds a conflict-free set of the candidates so far.
    """
    words = count // 64 + 1
    playing, ahead = _lay_out(rules, scratch, beam, count, words)
    key_size, row_size = words + playing, 2 * words + playing
    states, values = beam.states, beam.values
    for cell in range(row_size):
        states[0, 0, cell] = 0
    for place in range(playing):
        states[0, 0, words + place] = int(np.ceil(scratch.left[beam.in_play[place]]))
    values[0, 0] = -owed
    now, alive, bound = 0, 1, -np.inf

    for step in range(count):
        candidate, word, bit = beam.order[step], step >> 6, 1 << (step & 63)
        slot, then = scratch.slot[candidate], 1 - now
        ahead -= beam.hope[step]
        for link in range(rules.first[slot], rules.first[slot + 1]):
            scratch.supply[rules.rule[link]] -= 1
        buckets = 8
        while buckets < 4 * alive:
            buckets *= 2
        for bucket in range(buckets):
            beam.table[bucket] = -1
        made = 0
        for source in range(alive):
            for take in range(1 if states[now, source, word] & bit else 2):
                for cell in range(row_size):
                    states[then, made, cell] = states[now, source, cell]
                states[then, made, word] &= ~bit
                value = values[now, source] + (scratch.value[candidate] if take else 0.0)
                for link in range(rules.first[slot], rules.first[slot + 1]):
                    rule = rules.rule[link]
                    if beam.place[rule] < 0:
                        continue
                    cell = words + beam.place[rule]
                    left, supply = states[then, made, cell], scratch.supply[rule]
                    if scratch.penalty[rule] == CAP:
                        value = -np.inf if left < take else value
                        states[then, made, cell] = min(left - take, supply)
                    else:
                        if take and left > 0:
                            last_part = scratch.left[rule] - np.ceil(scratch.left[rule]) + 1
                            value += scratch.penalty[rule] * (last_part if left == 1 else 1.0)
                        states[then, made, cell] = max(0, left - take) if supply else 0
                if value + ahead <= best:
                    continue
                if take:
                    states[then, made, key_size + word] |= bit
                    for cell in range(words):
                        states[then, made, cell] |= beam.forbids[step, cell]
                values[then, made] = value
                made += _is_new(beam, then, made, key_size, row_size, buckets)
        alive, dropped = _thin_out(scratch, beam, then, made, words, playing)
        now, bound = then, max(bound, dropped + ahead)

    for state in range(alive):
        if values[now, state] > best:
            best, size = values[now, state], 0
            for step in range(count):
                if states[now, state, key_size + (step >> 6)] >> (step & 63) & 1:
                    scratch.picked[size] = scratch.position[beam.order[step]]
                    size += 1
    return best, max(best, bound), size


@inner_kernel
def _lay_out(
    rules: Rules, scratch: Scratch, beam: Beam, count: int, words: int
) -> tuple[int, float]:
    """Order the candidates and find the rules that can matter. Returns how many those are, and
    the most that all candidates together could add."""
    for rule in range(len(beam.place)):
        scratch.supply[rule] = 0
    for candidate in range(count):
        step = 0
        for other in range(count):
            step += rules.rank[scratch.slot[other]] < rules.rank[scratch.slot[candidate]]
        beam.order[step] = candidate
    ahead = 0.0
    for step in range(count):
        slot = scratch.slot[beam.order[step]]
        for word in range(words):
            beam.forbids[step, word] = 0
        for later in range(step + 1, count):
            if rules.conflict[slot, scratch.slot[beam.order[later]]]:
                beam.forbids[step, later >> 6] |= 1 << (later & 63)
        hope = scratch.value[beam.order[step]]
        for link in range(rules.first[slot], rules.first[slot + 1]):
            rule = rules.rule[link]
            scratch.supply[rule] += 1
            if scratch.penalty[rule] != CAP:
                hope += scratch.penalty[rule] * min(1.0, max(0.0, scratch.left[rule]))
        beam.hope[step] = max(0.0, hope)
        ahead += beam.hope[step]
    playing = 0
    for rule in range(len(beam.place)):
        left, is_cap = scratch.left[rule], scratch.penalty[rule] == CAP
        beam.place[rule] = -1
        if scratch.supply[rule] > left if is_cap else left > 0:
            beam.place[rule], beam.in_play[playing] = playing, rule
            playing += 1
    return playing, ahead


@inner_kernel
def _is_new(beam: Beam, layer: int, state: int, key_size: int, row_size: int, buckets: int) -> bool:
    """Enter a state in the hash table, or merge it with its twin and keep the better past."""
    states, code = beam.states, np.uint64(1)
    for cell in range(key_size):
        code = mixed(code, states[layer, state, cell])
    bucket = as_index(code >> np.uint64(40)) & (buckets - 1)
    while beam.table[bucket] >= 0:
        twin, same = beam.table[bucket], True
        for cell in range(key_size):
            same &= states[layer, twin, cell] == states[layer, state, cell]
        if same:
            if beam.values[layer, state] > beam.values[layer, twin]:
                beam.values[layer, twin] = beam.values[layer, state]
                for cell in range(key_size, row_size):
                    states[layer, twin, cell] = states[layer, state, cell]
            return False
        bucket = (bucket + 1) & (buckets - 1)
    beam.table[bucket] = state
    return True


@inner_kernel
def _lowest_bit(word: int) -> int:
    """Its position, by counting the bits below it. The compiler knows this for one instruction."""
    below, position = np.uint64(~word & (word - 1)), 0
    while below:
        below &= below - np.uint64(1)
        position += 1
    return position


@inner_kernel
def _thin_out(
    scratch: Scratch, beam: Beam, layer: int, count: int, words: int, playing: int
) -> tuple[int, float]:
    """Drop the states that can never catch up with the leader, then the weakest until the rest
    fit. Returns how many are left, and the best value among those dropped for want of room."""
    states, values = beam.states, beam.values
    leader, survivors = 0, count
    for state in range(count):
        if values[layer, state] > values[layer, leader]:
            leader = state
    lead, weakest = values[layer, leader], np.inf
    for state in range(count):
        catch_up = 0.0
        for place in range(playing):
            edge = states[layer, state, words + place] - states[layer, leader, words + place]
            if edge > 0:
                penalty = scratch.penalty[beam.in_play[place]]
                catch_up += np.inf if penalty == CAP else penalty * edge
        behind = lead - values[layer, state]
        for word in range(words):
            only_mine = states[layer, leader, word] & ~states[layer, state, word]
            while only_mine and catch_up <= behind:
                catch_up += beam.hope[64 * word + _lowest_bit(only_mine)]
                only_mine &= only_mine - 1
        if state != leader and catch_up <= behind:
            values[layer, state] = -np.inf
            survivors -= 1
        else:
            weakest = min(weakest, values[layer, state])

    width, floor = values.shape[1] // 2, -np.inf
    if survivors > width:
        floor, ceiling = weakest, lead
        for _ in range(12):
            middle, above = (floor + ceiling) / 2, 0
            for state in range(count):
                above += values[layer, state] >= middle
            floor, ceiling = (middle, ceiling) if above >= width else (floor, middle)
    kept, dropped = 0, -np.inf
    for state in range(count):
        value = values[layer, state]
        if value < floor or value == -np.inf or kept == width:
            dropped = max(dropped, value)
            continue
        values[layer, kept] = value
        for cell in range(2 * words + playing):
            states[layer, kept, cell] = states[layer, state, cell]
        kept += 1
    return kept, dropped
