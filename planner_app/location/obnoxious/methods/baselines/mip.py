"""Lin and Chiang's model on any set of sites. Bigler's two smaller models are cases of it."""

import numpy as np

from .....core.control import Control
from .....core.linear import LinearModel, Solution
from .....core.memory import require_memory
from ....rules import RuleArrays, add_rule_rows

_BYTES_A_PAIR = 3_000
_UNTIL_STALLED = "limits/stallnodes = 20000"


def solve_mip(
    weighted: np.ndarray,
    count: int,
    rules: RuleArrays,
    links: np.ndarray,
    start: np.ndarray,
    gap: float,
    control: Control,
) -> tuple[np.ndarray | None, Solution]:
    """The `count` columns of `weighted` whose row minima add up to most, from a valid `start`.

    Down a client's sites from the nearest, a variable says whether any so far is open, and if so
    takes the step to the next one off the client's distance. Clients share the variable of a set of
    sites, which is recognised by the sum of its random keys.
    """
    site_count = weighted.shape[1]
    # Beyond this place in a client's list, some site is sure to be open.
    last = site_count - count
    order = np.argsort(weighted, axis=1, kind="stable")[:, : last + 1]
    ladder = np.take_along_axis(weighted, order, axis=1)
    client, place = np.nonzero(ladder[:, :-1] < ladder[:, -1:])
    require_memory(_BYTES_A_PAIR * len(client), "The integer model")
    keys = np.random.default_rng(0).integers(2**64, size=(site_count,), dtype=np.uint64)
    sets = keys[order].cumsum(axis=1)[client, place]
    _, first, variable = np.unique(sets, return_index=True, return_inverse=True)

    model = LinearModel(maximise=True)
    opened = model.add_binaries(np.zeros(site_count))
    steps = np.bincount(variable, np.diff(ladder, axis=1)[client, place], len(first))
    any_open = model.add_variables(-steps, upper=1)
    constant = model.add_variables([ladder[:, -1].sum()], 1, 1)
    model.add_row(opened, lower=count, upper=count)
    add_rule_rows(rules, model, opened)
    row, site = np.nonzero(links)
    model.add_terms(model.add_rows(len(links), lower=1)[row], opened[site])
    later = first[place[first] > 0]
    for own, implying in (
        (any_open, opened[order[client[first], place[first]]]),
        (any_open[variable[later]], any_open[variable[later - 1]]),
    ):
        rows = model.add_rows(len(own), lower=0)
        model.add_terms(rows, own)
        model.add_terms(rows, implying, -1)

    is_open = np.isin(np.arange(site_count), start)
    so_far = np.maximum.accumulate(is_open[order], axis=1)[client[first], place[first]]
    hint = np.concatenate([opened, any_open, constant]), np.concatenate([is_open, so_far, [1]])
    limit = _UNTIL_STALLED if control.time_limit is None else ""
    solution = model.solve(control, gap=gap, hint=hint, parameters=limit)
    chosen = None if solution.values is None else np.flatnonzero(solution.values[opened] > 0.5)
    return chosen, solution
