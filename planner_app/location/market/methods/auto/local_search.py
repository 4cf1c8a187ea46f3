"""Plans: greedy choice, and swaps of one site for another."""

import numpy as np

from .....core.control import Control
from ....search.site_kernels import first_valid
from .model import Model
from .tangents import Tangents

_BATCH = 16
_LEAST_GAIN = 1e-6  # relative to a site's own; less may be rounding


def greedy(model: Model, control: Control) -> np.ndarray:
    """Add the site that gains most, until there are enough.

    Gains only fall as sites open, so only the best few are worked out again for each choice.
    """
    tangents, every = Tangents(model), np.arange(len(model.sites))
    rules, pull = model.rules._replace(forced=model.rules.forced.copy()), model.base.copy()
    tangents.start(pull)
    gains, fresh, taken = tangents.values(every), np.ones(len(every), bool), 0
    while True:
        chosen = first_valid(rules, np.argsort(-gains), model.count)
        if taken == model.count or control.stopped:
            return chosen
        if fresh[best := chosen[taken]]:
            rules.forced[best], fresh[:] = True, False
            pull += model.pull[best]
            tangents.start(pull)
            taken += 1
        else:
            stale = np.flatnonzero(~fresh & ~rules.forced)
            stale = np.append(stale[np.argsort(-gains[stale])[:_BATCH]], best)
            gains[stale], fresh[stale] = tangents.values(stale), True


def swapped(model: Model, chosen: np.ndarray, control: Control) -> np.ndarray:
    """Put each site in turn where it gains most, until none moves."""
    tangents, rules, chosen = Tangents(model), model.rules, chosen.copy()
    pull, place, idle = model.total_pull(chosen), 0, 0
    while idle < len(chosen) and not control.stopped:
        leaving, used = chosen[place], rules.by_region(chosen)
        region = rules.region[leaving]
        may_enter = (used < rules.most)[rules.region] & (used[region] > rules.least[region])
        may_enter |= rules.region == region
        may_enter[chosen] = False
        sites = np.append(leaving, np.flatnonzero(may_enter))
        pull = np.maximum(pull - model.pull[leaving], 0)
        tangents.start(pull)
        gains = tangents.values(sites)
        gains[0] *= 1 + _LEAST_GAIN
        chosen[place] = sites[gains.argmax()]
        pull += model.pull[chosen[place]]
        idle = idle + 1 if chosen[place] == leaving else 1
        place = (place + 1) % len(chosen)
    return chosen
