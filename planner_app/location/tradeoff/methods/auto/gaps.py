"""Where a front may still lack points, and which limit on the second objective to try next."""

from dataclasses import dataclass

import numpy as np

from ....capacitated.methods.network import TOLERANCE
from ..archive import Archive

_WIDE, _WIDE_AT_THE_END = 1 / 10, 1 / 50  # of the front's extent: such a gap is halved


@dataclass
class Probe:
    """What is known of the least first objective within one limit."""

    bound: float = 0.0
    attempts: int = 0
    running: bool = False
    multipliers: np.ndarray | None = None


class Gaps:
    """Gap k lies between points k - 1 and k, and so there is one beyond each end. It is closed once
    nothing that beats point k - 1 on the second count can beat point k on the first."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.probes: dict[float, Probe] = {}

    def open(self, gap: float = 0.0) -> list[tuple[float, float, float]]:
        """For each open gap, the range of the second objective, and its width in the first."""
        objectives, points = self._archive.objectives, self._archive.points
        highs = np.array([np.inf, *(objectives.below(point.second) for point in points)])
        lows = np.array([*(point.second for point in points), objectives.floor])
        firsts = np.array([*(point.first for point in points), np.inf])
        limits = sorted(self.probes)
        # A bound holds for every tighter limit too.
        bounds = np.maximum.accumulate([0.0, *(self.probes[at].bound for at in reversed(limits))])
        proven = bounds[len(limits) - np.searchsorted(limits, highs)]
        wanted = firsts * (1 - min(gap + 3 * TOLERANCE, 1 - 1e-12))
        widths = np.diff(firsts, prepend=0)
        return [
            (lows[k], highs[k], widths[k])
            for k in np.flatnonzero((proven < wanted) & (highs >= objectives.floor))
        ]

    def next_limit(self, gaps: list[tuple[float, float, float]]) -> float | None:
        """The least tried first, then the ends, then the widest. None if all are being tried."""
        objectives, points = self._archive.objectives, self._archive.points
        if not points:
            return None if self.probes.get(np.inf, Probe()).running else np.inf
        height = points[0].second - points[-1].second or points[0].second or 1.0
        width = points[-1].first - points[0].first or 1.0
        tried, choices = np.array([-np.inf, *sorted(self.probes)]), []
        for low, high, step in gaps:
            limit, size = high, np.inf
            if high < np.inf:
                low = max(low, tried[np.searchsorted(tried, high) - 1])
                size = (high - low) / height + step / width
                wide = (high - low) / height > (_WIDE if step < np.inf else _WIDE_AT_THE_END)
                middle = objectives.snapped((low + high) / 2)
                if wide and high not in self.probes and low < middle:
                    limit = middle
            probe = self.probes.get(limit, Probe())
            if not probe.running:
                choices.append((probe.attempts, -size, limit))
        return float(min(choices)[2]) if choices else None
