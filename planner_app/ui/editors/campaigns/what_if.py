"""The curve of profit against one constraint's bound."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QStackedWidget

from ....campaigns.report import what_if_sheet
from ....campaigns.rules import Constraint
from ....campaigns.tables import CONSTRAINTS
from ....campaigns.what_if_range import bounds_between, usual_range
from ....core.control import Control
from ....core.messages import Message
from ....core.report import Sheet
from ....core.result import Result
from ....core.text import cell_text, number_text
from ....core.values import as_typed, convert_one
from ...widgets.basics import ElidedLabel, EmptyState, button, column, label, row
from ...widgets.chart import Chart, Series
from .campaign_state import CampaignState, analysis

_ADVICE = "Planner solves again for bounds across the range above. Your plan stays as it is."
_BOUND = CONSTRAINTS["Bound"]
_LEAST_RANGE = 0.01  # of the profit
_PROFIT = "Profit after penalties"


@dataclass(eq=False)
class _Sweep:
    """The job's thread puts each longer `curve` here, and the window's thread draws it."""

    result: Result
    rule: Constraint
    curve: pd.DataFrame | None = None

    def extend(self, curve: pd.DataFrame) -> None:
        self.curve = curve


class WhatIfPage(QFrame):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state, self.job = state, state.document.new_job()
        self.curve: pd.DataFrame | None = None
        self._asked: _Sweep | None = None
        self._listed: list[tuple[str, float]] = []
        self._picked_bound = 0.0
        self.setProperty("role", "surface")
        self.constraint = QComboBox()
        self.constraint.setAccessibleName("Constraint")
        self.constraint.setFixedWidth(240)
        self.low, self.high = QLineEdit(), QLineEdit()
        for box, name in (self.low, "From"), (self.high, "To"):
            box.setAccessibleName(name)
            box.setFixedWidth(90)
            box.returnPressed.connect(self.draw)
        self.go = button("Work it out", self.draw, "primary")
        self.chart, self.empty = Chart(), EmptyState()
        self.stack = QStackedWidget()
        self.stack.addWidget(self.empty)
        self.stack.addWidget(self.chart)
        self.note, self.use = ElidedLabel(role="muted"), button("Use this bound", self._use, "link")
        question = label("What if"), self.constraint, label("were from"), self.low, label("to")
        top = row(*question, self.high, self.go, None, margin=(14, 8))
        self.setLayout(
            column(top, self.stack, row(self.note, self.use, None, margin=(14, 4)), spacing=0)
        )
        self.constraint.currentIndexChanged.connect(self._suggest_range)
        self.chart.point_clicked.connect(self._pick)
        self.job.progressed.connect(self._show)
        state.watch(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        row = self.state.selected(CONSTRAINTS.name)
        if self.curve is None and row in self.state.outline.constraints:
            self.constraint.setCurrentIndex(self.constraint.findData(row))

    def refresh(self) -> None:
        result, rules = self.state.settled, self.state.outline.constraints
        listed = [(rule.label, rule.bound) for rule in rules.values()]
        if listed != self._listed:
            self._listed, current = listed, self.constraint.currentIndex()
            self.constraint.clear()
            for rule in rules.values():
                self.constraint.addItem(rule.label, rule.row)
            names = self.constraint.view()
            names.setMinimumWidth(names.sizeHintForColumn(0) + 24)
            self.constraint.setCurrentIndex(current if 0 <= current < len(listed) else 0)
        if self._asked and self._asked.result is not result:
            self.job.cancel()
            self._asked = self.curve = None
        self.go.setEnabled(bool(result and rules))
        if self.curve is None:
            self.stack.setCurrentWidget(self.empty)
            self.note.clear()
            self.use.hide()
            if not rules:
                self.empty.say("No limits yet", "Add one on the Limits tab.")
            elif result:
                self.empty.say(
                    "What is a limit worth?",
                    _ADVICE,
                )
            else:
                self.empty.say(*self.state.why_no_plan("see how the profit changes with any limit"))

    def ask(self, constraint_row: int) -> None:
        self.constraint.setCurrentIndex(self.constraint.findData(constraint_row))
        self.draw()

    def draw(self) -> None:
        result = self.state.settled
        if result is None or self.constraint.currentIndex() < 0:
            return
        rule = result.instance.constraints[self.constraint.currentData()]
        try:
            ends = [convert_one(as_typed(b.text(), _BOUND), _BOUND) for b in (self.low, self.high)]
        except ValueError as fault:
            self.state.document.tell(Message(str(fault), "warning"))
            return
        asked = self._asked = _Sweep(result, rule)
        self.curve = None

        def work(control: Control) -> None:
            bounds = bounds_between(rule, *ends)
            analysis(result, control).what_if(result, rule, bounds, control, asked.extend)

        self.job.start(work, lambda _: self._show(), "Trying other bounds")

    def sheets(self) -> list[Sheet]:
        if self._asked is None or self.curve is None:
            return []
        return [what_if_sheet(self._asked.rule.label, self.curve)]

    def _suggest_range(self) -> None:
        if rule := self.state.outline.constraints.get(self.constraint.currentData()):
            for box, end in zip((self.low, self.high), usual_range(rule), strict=True):
                box.setText(cell_text(end))

    def _show(self) -> None:
        asked = self._asked
        if asked is None or (curve := asked.curve) is None or curve is self.curve:
            return
        result, rule, self.curve = asked.result, asked.rule, curve
        # Or the last decimals of a level curve would be drawn as a cliff.
        self.chart.setLimits(minYRange=_LEAST_RANGE * abs(result.objective or 0.0))
        self.chart.set_titles(rule.label + ", in every case" * rule.is_repeated, _PROFIT)
        self.chart.show_series(
            Series("Best plan at each bound", curve["Bound"], curve["Profit"]),
            Series("Your plan", [rule.bound], [result.objective or 0.0], "marks"),
        )
        self.stack.setCurrentWidget(self.chart)
        self.use.hide()
        missing = curve["Bound"][curve["Profit"].isna()]
        span = " to ".join(map(number_text, np.unique([missing.min(), missing.max()])))
        no_plan = f" No plan meets the hard rules at {span}." if len(missing) else ""
        self.note.setText(f"Click a point to see what it would change.{no_plan}")

    def _pick(self, series: int, point: int) -> None:
        if series == 0 and self.curve is not None:
            self._picked_bound, change = self.curve[["Bound", "Change"]].iloc[point]
            self.note.setText(
                f"At {number_text(self._picked_bound)} the plan would earn "
                f"{number_text(abs(round(change)))} {'more' if change >= 0 else 'less'} than now."
            )
            self.use.show()

    def _use(self) -> None:
        if self._asked:
            document = self.state.document
            document.set_cell(CONSTRAINTS.name, self._asked.rule.row, "Bound", self._picked_bound)
            document.solve()
