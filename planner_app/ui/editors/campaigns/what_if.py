"""The curve of profit against one constraint's bound."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from PySide6.QtCore import Signal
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
from ....core.values import convert_one
from ...widgets.basics import ElidedLabel, EmptyState, button, column, label, row
from ...widgets.chart import Chart, Series
from .study import Study, analysis


@dataclass(frozen=True, eq=False)
class Question:
    result: Result
    rule: Constraint


class WhatIfPage(QFrame):
    _point_found = Signal(object, object)  # from the job's thread: the question, and the curve

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study, self.job = study, study.document.new_job()
        self.curve: pd.DataFrame | None = None
        self._asked: Question | None = None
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
        self.go = button("Draw the curve", self.draw)
        self.chart, self.empty = Chart(y_title="Profit after penalties"), EmptyState()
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
        self._point_found.connect(self._show)
        study.watch(self.refresh)

    def refresh(self) -> None:
        result, rules = self.study.settled, self.study.outline.constraints
        listed = [(rule.label, rule.bound) for rule in rules.values()]
        if listed != self._listed:
            self._listed, current = listed, self.constraint.currentIndex()
            self.constraint.clear()
            for rule in rules.values():
                self.constraint.addItem(rule.label, rule.row)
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
                self.empty.say("There are no limits to vary", "Add one on the Limits tab.")
            elif result:
                self.empty.say(
                    "What is a limit worth?", "Choose one and a range, then draw the curve."
                )
            else:
                self.empty.say("Solve first", "Then see how the profit changes with any limit.")

    def ask(self, constraint_row: int) -> None:
        self.constraint.setCurrentIndex(self.constraint.findData(constraint_row))
        self.draw()

    def draw(self) -> None:
        result = self.study.settled
        if result is None or self.constraint.currentIndex() < 0:
            return
        rule = result.instance.constraints[self.constraint.currentData()]
        try:
            ends = [convert_one(box.text(), CONSTRAINTS["Bound"]) for box in (self.low, self.high)]
        except ValueError as fault:
            self.study.document.tell(Message(str(fault), "warning"))
            return
        asked = self._asked = Question(result, rule)

        def work(control: Control) -> pd.DataFrame:
            return analysis(result, control).what_if(
                result,
                rule,
                bounds_between(rule, *ends),
                control,
                lambda curve: self._point_found.emit(asked, curve),
            )

        self.job.start(work, lambda curve: self._show(asked, curve), "Trying other bounds")

    def sheets(self) -> list[Sheet]:
        if self._asked is None or self.curve is None:
            return []
        return [what_if_sheet(self._asked.rule.label, self.curve)]

    def _suggest_range(self) -> None:
        if rule := self.study.outline.constraints.get(self.constraint.currentData()):
            for box, end in zip((self.low, self.high), usual_range(rule), strict=True):
                box.setText(cell_text(end))

    def _show(self, asked: Question, curve: pd.DataFrame) -> None:
        if asked is not self._asked:
            return
        result, rule, self.curve = asked.result, asked.rule, curve
        self.chart.set_titles(rule.label, "Profit after penalties")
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
            document = self.study.document
            document.set_cell(CONSTRAINTS.name, self._asked.rule.row, "Bound", self._picked_bound)
            document.solve()
