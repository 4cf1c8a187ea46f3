"""The chart of a plan's figures against the number of open sites."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFrame, QSpinBox, QStackedWidget

from ....core import report
from ....core.case import Case
from ....core.control import Control
from ....core.problem import Problem
from ....core.result import Result
from ....core.solving import prepare, solve
from ....core.text import counted, listed, split_list
from ...state.held_plan import with_tables
from ...widgets.basics import ElidedLabel, EmptyState, button, column, label, row
from ...widgets.chart import Chart, Series
from .count_setting import count_setting
from .view import ChartValues, ProblemView

_MOST_POINTS = 25
_COUNT_SETTINGS = {"Open", "New sites", "Target share"}
_START = "Work it out"
_TITLE = "Number of sites"


@dataclass(frozen=True, eq=False)
class CountResult:
    """The best plan found for one number of sites. It holds no instance, which may be large."""

    count: int
    figures: ChartValues
    verdict: str
    proven: bool
    tables: dict[str, pd.DataFrame]


def _solve_with(
    problem: Problem[Any, Any], case: Case, seconds: float, job: Control
) -> Result | None:
    """None if the rules or the time allow no plan."""
    prepared, control = prepare(problem, case, job), Control(seconds)
    if prepared.instance is None:
        return None
    with job.on_stop(control.stop):
        result = solve(prepared, control=control)
    job.step(job.progress.text, job.progress.fraction)
    return with_tables(result) if result.status in ("optimal", "feasible") else None


class CountChart(QFrame):
    """Solves the case once for each number in a range. A click on a point adopts its plan."""

    adopted = Signal()

    def __init__(self, view: ProblemView, open_count: Callable[[], int]) -> None:
        super().__init__()
        self.setProperty("role", "surface")
        self.view, self.document, self._open_count = view, view.document, open_count
        self.points: list[CountResult] = []
        self._pending: list[int] = []
        self._missed: list[int] = []
        self._case: Case | None = None  # what the points were worked out for
        self._setting = count_setting(self.document.case)
        self._suggested = 0, 0
        self._noun = label(role="muted")
        self._job = self.document.new_job()
        self.low, self.high, self.seconds = (QSpinBox(minimum=1, maximum=10**6) for _ in range(3))
        self.seconds.setSuffix(" s each")
        self.seconds.setValue(3)
        for box, name in ((self.low, "From"), (self.high, "To"), (self.seconds, "Time limit")):
            box.setAccessibleName(name)
            box.setFixedWidth(110 if box is self.seconds else 80)
        self.start_button = button(_START, self._start_or_stop, "primary")
        self.measure, self.note = QComboBox(), ElidedLabel(role="muted")
        self.measure.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.measure.setAccessibleName("Figure to show")
        self._pages = QStackedWidget()
        advice = "Planner solves the case once for each number of sites in the range above."
        self._pages.addWidget(EmptyState("How many sites are worth having?", advice))
        inputs = label("From", "muted"), self.low, label("to", "muted"), self.high
        top = row(
            *inputs,
            self._noun,
            self.seconds,
            self.start_button,
            None,
            self.measure,
        )
        self.setLayout(column(top, self._pages, self.note, margin=(14, 8), spacing=4))
        self._job.busy_changed.connect(self._draw)
        self.measure.activated.connect(self._draw)
        self.document.changed.connect(self._case_changed)
        self._case_changed()

    @cached_property
    def chart(self) -> Chart:
        """Made when first needed, so that the map opens sooner."""
        chart = Chart(_TITLE, whole_x=True)
        chart.point_clicked.connect(self._adopt)
        self._pages.addWidget(chart)
        return chart

    def _open_now(self) -> int:
        """As the setting says, or else as many as the map shows."""
        setting = str(self.document.case.settings.get(self._setting.name))
        last = "".join(split_list(setting)[-1:])
        return int(last) if last.isdecimal() else self._open_count()

    def _case_changed(self) -> None:
        case, before = self.document.prepared.case, self._setting
        self._setting = count_setting(case)
        self._noun.setText(f"{self._setting.noun}s, at most")
        if self._case and not (self._setting is before and _same_but_for_count(self._case, case)):
            self._job.cancel()
            self.points, self._missed, self._case = [], [], None
        if self.document.instance and not (self.points or self._job.busy):
            self._suggest_range()
        self._draw()

    def _suggest_range(self) -> None:
        """Around the number in use. A range that was typed stays until that number changes."""
        rules = self.document.instance.territory.rules
        fewest, most = (
            self._setting.of_total(total, rules)
            for total in (max(1, rules.fewest_open), rules.most_open)
        )
        now = self._open_now() or min(8, most)
        reach = max(4, now // 2)
        # While no new site is asked for, the clients may not be candidates yet.
        suggested = max(fewest, now - reach), min(most or reach, now + reach)
        self.low.setMinimum(min(fewest, 1))
        if suggested != self._suggested:
            self._suggested = suggested
            self.low.setValue(suggested[0])
            self.high.setValue(suggested[1])

    def _start_or_stop(self) -> None:
        if self._job.busy:
            self._job.cancel()
            return
        low, high = sorted((self.low.value(), self.high.value()))
        counts = np.linspace(low, high, min(high - low + 1, _MOST_POINTS)).round().astype(int)
        self.points, self._missed, self._pending = [], [], counts.tolist()
        self._case = self.document.prepared.case
        self._solve_next()

    def _changes(self, count: int) -> dict[str, int | None]:
        """The settings that ask for this number. Its rivals would overrule it, or be ignored."""
        rivals = self.document.case.settings.keys() & _COUNT_SETTINGS
        return {**dict.fromkeys(rivals), self._setting.name: count}

    def _solve_next(self) -> None:
        if not (self._pending and self._case):
            return
        count, problem, seconds = self._pending.pop(0), self.document.problem, self.seconds.value()
        case, figures = self._case.with_settings(self._changes(count)), self.view.count_figures

        def work(control: Control) -> CountResult | None:
            if (result := _solve_with(problem, case, seconds, control)) is None:
                return None
            return CountResult(
                count, figures(result), result.verdict, result.status == "optimal", result.tables
            )

        def done(point: CountResult | None) -> None:
            if point:
                self.points.append(point)
            else:
                self._missed.append(count)
            self._solve_next()
            self._draw()

        self._job.start(work, done, f"Solving with {counted(count, self._setting.noun)}")

    def _draw(self) -> None:
        self.start_button.setText("Stop" if self._job.busy else _START)
        self.start_button.setEnabled(self._job.busy or self.document.instance is not None)
        self.measure.setVisible(bool(self.points) and len(self.points[0].figures) > 1)
        unproven = sum(not point.proven for point in self.points)
        notes = ["Click a point to use its plan."] * bool(self.points)
        notes += [f"{counted(unproven, 'point')} not proven to be the best."] * bool(unproven)
        missed = f"No plan with {listed(self._missed, 'or')} {self._setting.noun}s."
        notes += [missed] * bool(self._missed)
        self.note.setText(" ".join(notes))
        if not self.points:
            self._pages.setCurrentIndex(0)
            return
        self._pages.setCurrentWidget(self.chart)
        titles = list(self.points[0].figures)
        if titles != [self.measure.itemText(at) for at in range(self.measure.count())]:
            self.measure.clear()
            self.measure.addItems(titles)
        title, counts = self.measure.currentText(), [point.count for point in self.points]
        lines = [Series(name, counts, values) for name, values in self._lines(title).items()]
        if lines and (now := self._open_now()) in counts:
            y = np.asarray(lines[0].y)[counts.index(now)]
            lines.append(Series("", [now], [y], "marks", colour=0))
        self.chart.set_titles(self._setting.title, title)
        self.chart.show_series(*lines)

    def _lines(self, title: str) -> dict[str, list[float]]:
        return {
            name: [point.figures.get(title, {}).get(name, np.nan) for point in self.points]
            for name in self.points[0].figures.get(title, {})
        }

    def _adopt(self, series: int, index: int) -> None:
        if self.chart.series[series].kind == "marks":
            return
        point = self.points[index]
        text = f"Use the plan with {counted(point.count, self._setting.noun)}"
        with self.document.step(text):
            for name, value in self._changes(point.count).items():
                self.document.set_setting(name, value)
            self.document.set_plan_tables(point.tables, text)
        self.adopted.emit()

    def sheets(self) -> list[report.Sheet]:
        if not self.points:
            return []
        x_title = self._setting.title
        table: dict[str, list[Any]] = {x_title: [point.count for point in self.points]}
        charts = []
        for title in self.points[0].figures:
            lines = self._lines(title)
            named = {title if len(lines) == 1 else f"{title}: {n}": v for n, v in lines.items()}
            table |= named
            charts.append(report.Chart(title, "line", x_title, tuple(named)))
        table["Quality"] = [point.verdict for point in self.points]
        text = "The best plan found for each number of sites."
        return [report.Sheet(_TITLE, pd.DataFrame(table), text, charts=tuple(charts[:2]))]


def _same_but_for_count(first: Case, second: Case) -> bool:
    blank = dict.fromkeys(_COUNT_SETTINGS)
    return {**first.settings, **blank} == {**second.settings, **blank} and all(
        frame is second.tables[name] or frame.equals(second.tables[name])
        for name, frame in first.tables.items()
    )
