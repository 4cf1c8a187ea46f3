"""Working memory for one thread's customer problems, so that the kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from .model import Model


class Scratch(NamedTuple):
    worth: np.ndarray  # each of the customer's offers; minus infinity if it cannot be had
    picked: np.ndarray  # the best set, as positions among the customer's offers
    # The candidates, best first
    value: np.ndarray
    activity: np.ndarray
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

    states: np.ndarray
    values: np.ndarray
    table: np.ndarray
    order: np.ndarray
    forbids: np.ndarray
    hope: np.ndarray
    in_play: np.ndarray
    slot: np.ndarray


class Choices(NamedTuple):
    """The i-th of some customers takes `offer[first[i]:first[i + 1]]`."""

    first: np.ndarray
    offer: np.ndarray
    worth: np.ndarray  # less the penalties for missed minimum contacts
    bound: np.ndarray  # the same, unless the search was cut short


def new_choices(model: Model, customers: np.ndarray) -> Choices:
    count, first = len(customers), model.offers.first
    most = (first[customers + 1] - first[customers]).sum() + 1
    return Choices(np.zeros(count + 1, np.int64), np.empty(most, np.int64), *np.zeros((2, count)))


def new_scratch(model: Model, beam_width: int) -> tuple[Scratch, Beam]:
    width, rules = model.widest + 1, len(model.rules.bound)
    words = width // 64 + 1

    def whole(*shape: int) -> np.ndarray:
        # The spare rows keep two threads' arrays off the same cache line.
        return np.zeros((shape[0] + 16, *shape[1:]), np.int64)[: shape[0]]

    def real(size: int) -> np.ndarray:
        return np.zeros(size + 16)[:size]

    scratch = Scratch(
        worth=real(width),
        picked=whole(width),
        value=real(width),
        activity=whole(width),
        position=whole(width),
        kept_value=real(width),
        kept_position=whole(width),
        left=real(rules),
        penalty=real(rules),
        supply=whole(rules),
        options=whole(width, width),
        option_count=whole(width),
        cursor=whole(width),
        path=whole(width),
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
        slot=whole(rules),
    )
    return scratch, beam
