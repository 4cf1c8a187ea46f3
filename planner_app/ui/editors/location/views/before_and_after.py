"""Access and the spread of utilisation, with every site open and in the plan."""

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QLabel, QStackedLayout, QWidget

from .....location.balanced.analysis.outlook import all_kept
from .....location.balanced.analysis.usage import ACCESS, AVERAGE, SPREAD, usage, utilisation_bands
from .....location.balanced.instance import Instance
from .....location.balanced.plan import Plan
from ....state.document import Document
from ....widgets.basics import EmptyState, column, label, row
from ....widgets.chart import Chart, Series

_GROUPS = ("All", "Rural", "Urban")
_PLANS = ("Before", "After")
_FIGURES = {ACCESS: "%", AVERAGE: "%", SPREAD: "points"}
_RIGHT = Qt.AlignmentFlag.AlignRight


class BeforeAndAfter(QFrame):
    """The plan before is worked out in a job, and only once this is in view."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setProperty("role", "surface")
        self.document, self._job = document, document.new_job()
        self._before: Plan | None = None
        self._before_is_for: Instance | None = None
        self.group = QComboBox()
        self.group.setAccessibleName("Sites to show")
        self.group.addItems([f"{group} sites" for group in _GROUPS])
        self.chart = Chart("Utilisation", "Open sites")
        self.chart.getAxis("bottom").setTicks([[(at, f"{at} %") for at in range(0, 101, 20)]])
        self.cells: dict[tuple[str, str, str], QLabel] = {}
        self._by_area: list[QWidget] = [self.group]
        self._note = label(role="muted", wrap=True)
        figures = QWidget(minimumWidth=270, maximumWidth=290)
        figures.setLayout(column(self._figures(), None, self._note))
        spread = column(row(label("Spread of utilisation", "strong"), None, self.group), self.chart)
        page, self._pages = QWidget(), QStackedLayout(self)
        page.setLayout(row(figures, spread, margin=(16, 10), spacing=28))
        advice = "Press Solve. The plan is then compared with keeping every site open."
        self._pages.addWidget(EmptyState("No plan yet", advice))
        self._pages.addWidget(page)
        self.group.currentIndexChanged.connect(self._draw)
        document.changed.connect(self._refresh)

    def _figures(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(0, 1)
        for at, plan in enumerate(_PLANS, 1):
            grid.addWidget(label(plan, "muted"), 0, at, _RIGHT)
        for figure, unit in _FIGURES.items():
            grid.addWidget(label(f"{figure} ({unit})", "strong"), grid.rowCount(), 0, 1, 3)
            for group in _GROUPS:
                line = grid.rowCount()
                widgets = [label(group, "muted"), *(label() for _ in _PLANS)]
                for at, widget in enumerate(widgets):
                    grid.addWidget(widget, line, at, _RIGHT if at else Qt.AlignmentFlag.AlignLeft)
                for plan, cell in zip(_PLANS, widgets[1:], strict=True):
                    self.cells[figure, group, plan] = cell
                self._by_area += widgets * (group != "All")
            grid.setRowMinimumHeight(grid.rowCount(), 4)
        return grid

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        instance = self.document.instance
        if self.document.plan is not None and instance is not self._before_is_for:
            self._before, self._before_is_for = None, None

            def done(before: Plan | None) -> None:
                self._before, self._before_is_for = before, instance
                self._draw()

            if not self.document.solving:
                self._job.start(lambda job: all_kept(instance, job), done, "Keeping every site")
        self._draw()

    def _draw(self) -> None:
        instance, after = self.document.instance, self.document.plan
        self._pages.setCurrentIndex(after is not None)
        if after is None:
            return
        known = instance is self._before_is_for
        plans = (
            {"Before": self._before, "After": after} if known and self._before else {"After": after}
        )
        figures = {name: usage(instance, plan) for name, plan in plans.items()}
        for (figure, group, name), cell in self.cells.items():
            value = figures[name][figure].get(group, np.nan) if name in figures else np.nan
            cell.setText("–" if pd.isna(value) else f"{100 * value:.1f}")
        by_area = len(figures["After"]) > 1
        for widget in self._by_area:
            widget.setVisible(by_area)
        self._show_bands(instance, plans, _GROUPS[self.group.currentIndex() * by_area])
        note = f"Before is with all {len(instance.territory.sites):,} sites open."
        if known and self._before is None:
            note = "No plan was found with every site open."
        self._note.setText(f"{note} Access is the share of people who use the site they are given.")

    def _show_bands(self, instance: Instance, plans: dict[str, Plan], group: str) -> None:
        counts = {name: utilisation_bands(instance, plan)[group] for name, plan in plans.items()}
        middles = (np.arange(len(counts["After"])) + 0.5) * 100 / len(counts["After"])
        series = [Series("After", middles, counts["After"], "bars")]
        if "Before" in counts:
            series.append(Series("Before", middles, counts["Before"], dashed=True))
        self.chart.show_series(*series)
