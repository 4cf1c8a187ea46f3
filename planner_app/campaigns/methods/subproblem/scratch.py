"""Working memory for one thread's subproblems, so that the kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from ..model import Model

_MOST_NODES = 48  # open at one time in a household's branch and bound


class Scratch(NamedTuple):
    worth: np.ndarray  # each of the household's items; minus infinity if it cannot be had
    picked: np.ndarray  # the best set, as positions among the customer's items
    # The candidates, best first
    value: np.ndarray
    slot: np.ndarray
    position: np.ndarray
    kept_value: np.ndarray
    kept_position: np.ndarray
    # By contact rule
    left: np.ndarray  # room under a maximum, or contacts still owed to a minimum
    penalty: np.ndarray
    supply: np.ndarray  # candidates that count
    # The depth-first search, by depth
    options: np.ndarray
    option_count: np.ndarray
    cursor: np.ndarray
    path: np.ndarray
    earned: np.ndarray
    owed: np.ndarray
    seen: np.ndarray  # by clique, with a running stamp in the last place


class Beam(NamedTuple):
    """For the dynamic programme. A state's row holds the candidates it forbids, its standing with
    each contact rule in play, and the candidates it took."""

    states: np.ndarray  # [2 layers, twice the beam's width, row]
    values: np.ndarray  # [2 layers, twice the beam's width]
    table: np.ndarray  # a hash table of the states in the layer being made
    order: np.ndarray  # [steps]: the candidate
    forbids: np.ndarray  # [steps, words]: the later steps that conflict with it, as bits
    hope: np.ndarray  # [steps]: the most that it can add
    in_play: np.ndarray  # the contact rules that can matter
    place: np.ndarray  # [rules]: among those in play, or -1


class Tree(NamedTuple):
    """The stack of a household's branch and bound. Its first node is kept for the best so far."""

    quota: np.ndarray  # [nodes, members, pooled rules]: the most that the member may use
    reserved: np.ndarray  # the same shape: what the others must leave to the member
    use: np.ndarray  # the same shape: by the member's set
    worth: np.ndarray  # [nodes, members]
    bound: np.ndarray  # [nodes, members]
    size: np.ndarray  # [nodes, members]: of the set, or -1 if it has yet to be found
    picked: np.ndarray  # [nodes, members, widest]: the set, as positions among the member's items


class Workspace(NamedTuple):
    scratch: Scratch
    beam: Beam
    tree: Tree


class Choices(NamedTuple):
    """The i-th of some customers takes `item[first[i]:first[i + 1]]`."""

    first: np.ndarray
    item: np.ndarray
    worth: np.ndarray  # less the penalties for missed minimum contacts
    bound: np.ndarray  # the same, unless the search was cut short; it holds in sum for a household


def new_choices(model: Model, customers: np.ndarray) -> Choices:
    count, first = len(customers), model.items.first
    most = (first[customers + 1] - first[customers]).sum() + 1
    return Choices(np.zeros(count + 1, np.int64), np.empty(most, np.int64), *np.zeros((2, count)))


def new_workspace(model: Model, beam_width: int) -> Workspace:
    width, rules = model.widest + 1, len(model.rules.bound)
    words = width // 64 + 1

    def whole(*shape: int, kind: type = np.int64) -> np.ndarray:
        # The spare rows keep two threads' arrays off the same cache line.
        return np.zeros((shape[0] + 16, *shape[1:]), kind)[: shape[0]]

    def index(*shape: int) -> np.ndarray:
        # Unsigned, to spare the kernels the test for negative indices.
        return whole(*shape, kind=np.uint32)

    def real(size: int) -> np.ndarray:
        return np.zeros(size + 16)[:size]

    scratch = Scratch(
        worth=real(width * model.largest_household),
        picked=index(width),
        value=real(width),
        slot=index(width),
        position=index(width),
        kept_value=real(width),
        kept_position=index(width),
        left=real(rules),
        penalty=real(rules),
        supply=whole(rules),
        options=index(width, width),
        option_count=index(width),
        cursor=index(width),
        path=index(width),
        earned=real(width),
        owed=real(width),
        seen=whole(len(model.rules.clique) + 1),
    )
    beam = Beam(
        states=np.zeros((2, 2 * beam_width, 2 * words + rules), np.int64),
        values=np.zeros((2, 2 * beam_width)),
        table=whole(16 * beam_width + 16),
        order=whole(width),
        forbids=whole(width, words),
        hope=real(width),
        in_play=whole(rules),
        place=whole(rules),
    )
    nodes = _MOST_NODES if model.largest_household > 1 else 2, model.largest_household
    tree = Tree(
        quota=whole(*nodes, model.rules.pooled),
        reserved=whole(*nodes, model.rules.pooled),
        use=whole(*nodes, model.rules.pooled),
        worth=np.zeros((nodes[0] + 16, nodes[1])),
        bound=np.zeros((nodes[0] + 16, nodes[1])),
        size=whole(*nodes),
        picked=index(*nodes, width),
    )
    return Workspace(scratch, beam, tree)
