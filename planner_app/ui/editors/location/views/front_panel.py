"""The front as a chart, with what sets the chosen point apart from its neighbour."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStackedWidget

from .....core.text import amount_text, counted, listed
from .....location.tradeoff.analysis.changes import Changes
from .....location.tradeoff.instance import Instance
from ....widgets.basics import (
    EmptyState,
    action,
    button,
    column,
    frame,
    label,
    row,
    tool_button,
    tooltip,
)
from ....widgets.chart import Chart, Series
from ..wording import signed_text

_TEXT_LINES = 5


class FrontPanel(QStackedWidget):
    """Places count along the front from 0, the best on the first objective."""

    chosen = Signal(int)
    kept = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart()
        self.chart.has_legend = False
        self.chart.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.title, self.text = label(role="strong"), label(role="muted", wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.text.setFixedHeight(_TEXT_LINES * self.text.fontMetrics().lineSpacing() + 4)
        self.keep = action(self, "Keep this plan", self.kept.emit)
        self.keep_button = button(self.keep.text(), self.keep.trigger)
        # The first objective falls to the right.
        self.next = action(self, "Next point", lambda: self._step(1), "]", "left")
        self.previous = action(self, "Previous point", lambda: self._step(-1), "[", "right")
        steps = [tool_button(does, with_text=False) for does in (self.next, self.previous)]
        heading = row(*steps, 4, self.title, None, self.keep_button, spacing=0)
        words = column(heading, self.text, margin=(10, 0), spacing=4)
        advice = "Press Solve to see every plan that no other beats on both counts."
        self.addWidget(EmptyState("No plan yet", advice))
        self.addWidget(frame("surface", column(self.chart, words, spacing=2)))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Front")
        self.setMinimumWidth(330)
        self._place = 0
        self.chart.point_clicked.connect(self._clicked)

    def _clicked(self, series: int, point: int) -> None:
        self.setFocus()
        if series == 0:
            self.chosen.emit(point)

    def _step(self, by: int) -> None:
        self.chosen.emit(self._place + by)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps = {Qt.Key.Key_Left: self.next, Qt.Key.Key_Right: self.previous}
        if step := steps.get(Qt.Key(event.key())):
            step.trigger()
        else:
            super().keyPressEvent(event)

    def draw(self, instance: Instance, front: np.ndarray, marked: np.ndarray) -> None:
        """`front` has the first and second objective of each point, and `marked` those of one."""
        unit = f" ({instance.second_unit})" if instance.second_unit else ""
        self.chart.set_titles(instance.names[1] + unit, instance.names[0])
        first, second = front.T
        self.chart.show_series(
            Series("Plans", second, first, "points", 0),
            Series("", second[::-1], first[::-1], "steps", 0, dashed=True),
            Series("Shown", marked[1:], marked[:1], "marks", 1),
        )

    def show_no_plan(self) -> None:
        self.describe("", "", 0, 0, may_keep=False)

    def describe(self, title: str, text: str, place: int, count: int, may_keep: bool) -> None:
        self._place = place
        self.setCurrentIndex(count > 0)
        self.title.setText(title)
        self.text.setText(text)
        self.text.setToolTip(tooltip(text))  # long names may not fit
        self.next.setEnabled(place + 1 < count)
        self.previous.setEnabled(place > 0)
        self.keep.setEnabled(may_keep)
        self.keep_button.setEnabled(may_keep)


def objective_lines(instance: Instance, own: np.ndarray, other: np.ndarray | None) -> list[str]:
    """Both objectives of a plan, each with its change from those of another."""
    lines = [
        f"{name} {amount_text(value, unit)}"
        for name, value, unit in zip(instance.names, own, ("", instance.second_unit), strict=True)
    ]
    if other is None:
        return lines
    return [f"{line} ({signed_text(by)})" for line, by in zip(lines, own - other, strict=True)]


def changes_line(instance: Instance, number: int, changed: Changes) -> str:
    sites = instance.territory.sites
    steps = [
        f"{verb} {listed(sites[some], most=3)}"
        for verb, some in (("opens", changed.opened), ("closes", changed.closed))
        if len(some)
    ]
    steps.append(f"moves {counted(len(changed.moved), 'client')}")
    return f"Against point {number}: {'; '.join(steps)}."
