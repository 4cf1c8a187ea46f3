"""A project network in layers: every activity to the right of its predecessors."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

from ....scheduling.links import Link, critical_path, find_loop

WIDTH, HEIGHT, GAP = 140, 50, 44
_ROW_GAP, _LANE = 14, 10
_SWEEPS = 4
_MOST_WAYPOINTS = 2_500


@dataclass(frozen=True, eq=False)
class Layout:
    corners: np.ndarray  # each activity's top left
    routes: list[list[tuple[float, float]]]  # each link's points, with a curve between each two
    size: tuple[float, float]


def lay_out(count: int, links: Sequence[Link]) -> Layout:
    """Sugiyama's scheme: a long link gets a waypoint in each layer that it crosses, and sweeps to
    and fro draw everything towards its neighbours."""
    layer = _layers(count, links)
    spans = [layer[link.after] - layer[link.before] for link in links]
    routed = sum(span - 1 for span in spans if span > 1) <= _MOST_WAYPOINTS
    chains = []
    for link, span in zip(links, spans, strict=True):
        crossed = range(layer[link.before] + 1, layer[link.after]) if routed and span > 1 else ()
        chains.append([link.before, *range(len(layer), len(layer) + len(crossed)), link.after])
        layer.extend(crossed)
    middle = _heights(count, layer, [pair for chain in chains for pair in pairwise(chain)])
    left = [number * float(WIDTH + GAP) for number in layer]
    routes = [
        [(left[node] + side, middle[node]) for node in chain for side in (0, WIDTH)][1:-1]
        for chain in chains
    ]
    corners = np.column_stack([left[:count], np.array(middle[:count]) - HEIGHT / 2])
    size = max(left, default=0) + WIDTH, max(middle, default=0) + HEIGHT / 2
    return Layout(corners, routes, size)


def _layers(count: int, links: Sequence[Link]) -> list[int]:
    """The earliest starts if every activity took one step, with one link of each loop left out."""
    forward = [Link(link.before, link.after) for link in links]
    while loop := find_loop(count, forward):
        forward = [link for link in forward if link[:2] != (loop[-1], loop[0])]
    return [round(start) for start in critical_path([1] * count, forward)[0]]


def _heights(count: int, layer: list[int], edges: list[tuple[int, int]]) -> list[float]:
    columns: list[list[int]] = [[] for _ in range(max(layer, default=-1) + 1)]
    for node, number in enumerate(layer):
        columns[number].append(node)
    earlier: list[list[int]] = [[] for _ in layer]
    later: list[list[int]] = [[] for _ in layer]
    for a, b in edges:
        earlier[b].append(a)
        later[a].append(b)
    middle = [0.0] * len(layer)

    def arrange(column: list[int], neighbours: list[list[int]]) -> None:
        """As near to their neighbours' mean as they can be without overlapping."""
        wish = {node: fmean(middle[n] for n in neighbours[node] or [node]) for node in column}
        column.sort(key=wish.__getitem__)
        sizes = np.array([HEIGHT + _ROW_GAP if node < count else _LANE for node in column])
        stacked = sizes.cumsum() - sizes / 2
        placed = isotonic_regression([wish[node] for node in column] - stacked).x + stacked
        for node, y in zip(column, placed.tolist(), strict=True):
            middle[node] = y

    for sweep in range(_SWEEPS):
        for column in columns:
            arrange(column, earlier)
        for number in range(len(columns) - 2, -1, -1) if sweep < _SWEEPS - 1 else ():
            arrange(columns[number], later)
    top = min(middle, default=0) - HEIGHT / 2
    return [y - top for y in middle]
