"""The greedy order of sites, which gives the covering searches their start."""

import heapq

import numpy as np

from .....core.control import Control
from ....rules import RuleArrays
from ....selection.arcs import Arcs, client_costs, owners


def greedy_order(arcs: Arcs, rules: RuleArrays, control: Control) -> np.ndarray:
    """The sites in the order in which each covers most new demand. Gains only fall, so a stale one
    is worked out again only when it comes to the top."""
    left, order = client_costs(arcs, np.flatnonzero(rules.forced)), []
    gains = np.bincount(arcs.site, left[owners(arcs)], len(rules.forced))
    heap = sorted((-gain, site) for site, gain in enumerate(gains.tolist()) if gain)
    while heap and not control.stopped:
        site = heapq.heappop(heap)[1]
        clients = arcs.client[arcs.site_start[site] : arcs.site_start[site + 1]]
        gain = left[clients].sum()
        if gain and heap and -gain > heap[0][0]:
            heapq.heappush(heap, (-gain, site))
        elif gain:
            left[clients] = 0
            order.append(site)
    return np.array(order, np.int64)
