"""The tab that asks what more units, or no sharing, would do to the project's length."""

from importlib import import_module

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QStackedLayout, QWidget

from ....core.control import Control
from ....core.report import Sheet
from ....core.text import listed
from ....scheduling.instance import Instance
from ....scheduling.working_time import TOLERANCE
from ...widgets.basics import EmptyState, button, column, label, row
from ...widgets.frame_table import FrameTable
from .project import Page, Project

_QUESTION = "What would one more unit gain?"
_ADVICE = (
    "Planner solves the project again with one more unit of each resource, and with no units "
    "shared between sites. Your plan stays as it is."
)


class WhatIfPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self._answers: tuple[Instance, pd.DataFrame] | None = None
        self._job, self._seconds = self.document.new_job(), 0.0
        self.start = button("Work it out", self.work_out, "primary")
        self.empty, self.table = (
            EmptyState(_QUESTION, _ADVICE, self.start),
            FrameTable(with_filter=False),
        )
        self.summary = label(wrap=True)
        self._longer = button("Search longer", lambda: self.work_out(4 * self._seconds))
        top = row(self.summary, self._longer, margin=(14, 8))
        top.setStretch(0, 1)
        self._shown = QWidget()
        self._shown.setLayout(column(top, self.table, spacing=0))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._shown)
        self._job.busy_changed.connect(self.invalidate)
        self._job.progressed.connect(self.invalidate)
        self.document.edited.connect(self._job.cancel)
        self.document.state_changed.connect(self.invalidate)

    @property
    def answers(self) -> pd.DataFrame | None:
        return (
            self._answers[1]
            if self._answers and self._answers[0] is self.document.instance
            else None
        )

    def work_out(self, seconds: float = 0) -> None:
        """`seconds` is for each question."""
        instance, plan = self.document.instance, self.document.plan
        bound = self.document.result.bound if self.document.result else None
        self._seconds = seconds = seconds or float(np.clip(instance.count / 40, 1, 5))

        def work(control: Control) -> tuple[Instance, pd.DataFrame]:
            self.document.problem.method("auto").load()
            module = import_module("planner_app.scheduling.analysis.what_if")
            return instance, module.what_ifs(instance, plan, seconds, control, bound)

        self._job.start(work, self._take, "Working out what-ifs")

    def _take(self, answers: tuple[Instance, pd.DataFrame]) -> None:
        self._answers = answers
        instance, frame = answers
        self.table.show_frame(frame)
        self.table.fit_columns()
        self.summary.setText(_summary(instance, frame))
        self._longer.setVisible(not frame["How sure"].str.match("Proven|Impossible").all())

    def refresh(self) -> None:
        result, busy = self.document.result, self._job.busy
        ready = self.project.is_movable and result and result.status in ("optimal", "feasible")
        self._stack.setCurrentWidget(self.empty if self.answers is None or busy else self._shown)
        self.start.setVisible(not busy)
        for starter in (self.start, self._longer):
            starter.setEnabled(bool(ready and self.document.instance.resources))
        if busy:
            self.empty.say("Working it out", self._job.progress.text)
        elif ready and not self.document.instance.resources:
            self.empty.say(
                _QUESTION, "This project has no resources. Add some under Sites and units."
            )
        else:
            self.empty.say(_QUESTION, _ADVICE if ready else "Solve the project first.")

    def sheets(self) -> list[Sheet]:
        description = "The project's length with one more unit, and with none shared."
        return [] if self.answers is None else [Sheet("What if", self.answers, description)]


def _summary(instance: Instance, answers: pd.DataFrame) -> str:
    span, more = instance.calendar.span_text, answers[answers["What if"].str.startswith("One more")]
    gain = -more["Change"].min()
    best = more.loc[more["Change"] <= TOLERANCE - gain, "What if"].str.removeprefix("One more ")
    text = "No single extra unit was found to shorten the project."
    if gain > TOLERANCE:
        text = f"One more {listed(best, 'or', most=4)} would save {span(gain)}."
    for loss, how_sure in answers.iloc[1 + len(more) :][["Change", "How sure"]].to_numpy():
        if how_sure == "Impossible":
            text += " The project cannot be done without sharing units."
        elif loss > TOLERANCE:
            text += f" Sharing units between sites saves {span(loss)}."
    return text
