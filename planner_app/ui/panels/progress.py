"""The best plan and the bound over the course of a search."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ...core.result import PROVEN_GAP, Result
from ...core.text import number_text
from ..state.document import Document
from ..widgets import theme
from ..widgets.basics import column, label, row
from ..widgets.chart import Chart, Series

_MOST_POINTS = 400
_NAMES = ("Best plan", "Best possible")


def _bound_of(result: Result) -> float | None:
    """A proof may leave a trace of a gap, which rounding would blow up to a whole unit."""
    is_proven = result.gap is not None and result.gap <= PROVEN_GAP
    return result.objective if is_proven else result.bound


class ProgressChart(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.chart = Chart(x_unit="s")
        self.chart.has_legend = False
        self.chart.setAccessibleName("Best plan and best possible over time")
        self.values = [label(role="strong") for _ in _NAMES]
        self._keys = [label("●") for _ in _NAMES]
        key = column(None, margin=(0, 4), spacing=0)
        for dot, name, value in zip(self._keys, _NAMES, self.values, strict=True):
            caption = row(label(name, "muted"), dot, None, spacing=5)
            key.addLayout(column(caption, value, 6, spacing=0))
        key.addStretch()
        layout = row(18, key, 8, spacing=0)
        layout.addWidget(self.chart, 1)
        self.setLayout(layout)
        document.search.job.progressed.connect(self.refresh)
        document.search.finished.connect(self.refresh)
        theme.notifier().changed.connect(self.refresh)

    def refresh(self) -> None:
        search, solved = self.document.search, self.document.solved
        points = search.trace[:]
        if not points:
            return
        points = points[:-1][:: len(points) // _MOST_POINTS + 1] + points[-1:]
        if solved and not search.running:
            # A little past the end, so that a last step can be seen.
            points += [(solved.seconds * t, solved.objective, _bound_of(solved)) for t in (1, 1.05)]
        else:
            points.append((search.seconds, *points[-1][1:]))
        table = np.array(points, float)
        seconds, plan, bound = np.where(np.isfinite(table), table, np.nan).T
        self.chart.show_series(
            Series(_NAMES[0], seconds, plan, "steps"),
            Series(_NAMES[1], seconds, bound, "steps", dashed=True),
        )
        self._frame(plan, bound)
        for index, numbers in enumerate((plan, bound)):
            self.values[index].setText(number_text(numbers[-1]) or "not known")
            style = f"color: {theme.colours().series[index]}"
            if self._keys[index].styleSheet() != style:
                self._keys[index].setStyleSheet(style)

    def _frame(self, plan: np.ndarray, bound: np.ndarray) -> None:
        """Leave out first plans and bounds so poor that they would flatten the rest."""
        ends = np.array([plan[-1], bound[-1]])
        ends, every = ends[np.isfinite(ends)], np.concatenate([plan, bound])
        if len(ends):
            size = np.abs(ends).max() or 1.0
            near = every[(every >= ends.min() - size / 5) & (every <= ends.max() + size / 5)]
            room = max(np.ptp(near) / 10, size / 2000)
            self.chart.setYRange(near.min() - room, near.max() + room, padding=0)
