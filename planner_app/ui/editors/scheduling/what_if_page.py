"""The tab that asks what more units, or no sharing, would do to the project's length."""

from typing import TYPE_CHECKING

import numpy as np

from ....core.control import Control
from ....core.report import Sheet
from ...widgets.basics import EmptyState, button, column, label, row
from ...widgets.frame_table import FrameTable
from .page import Page
from .project import Project

if TYPE_CHECKING:
    from ....scheduling.analysis.what_if import Answers

_QUESTION = "What would one more unit gain?"
_ADVICE = (
    "Planner solves the project again with one more unit of each resource, and with no units "
    "shared between sites. Your plan stays as it is."
)


class WhatIfPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self._answers: Answers | None = None
        self._job, self._seconds = self.document.new_job(), 0.0
        self.start = button("Work it out", self.work_out, "primary")
        self.empty = EmptyState(_QUESTION, _ADVICE, self.start)
        self.table = FrameTable(with_filter=False)
        self.summary = label(wrap=True)
        self._longer = button("Search longer", lambda: self.work_out(4 * self._seconds))
        top = row(self.summary, self._longer, margin=(14, 8))
        top.setStretch(0, 1)
        self.fill(column(top, self.table, spacing=0), self.empty)
        self._job.busy_changed.connect(self.invalidate)
        self._job.progressed.connect(self.invalidate)
        self.document.edited.connect(self._job.cancel)
        self.document.state_changed.connect(self.invalidate)

    @property
    def answers(self) -> "Answers | None":
        """Unless the project has changed since."""
        answers = self._answers
        return answers if answers and answers.instance is self.document.instance else None

    def work_out(self, seconds: float = 0) -> None:
        """`seconds` is for each question."""
        instance, plan = self.document.instance, self.document.plan
        bound = self.document.result.bound if self.document.result else None
        self._seconds = seconds = seconds or float(np.clip(instance.count / 40, 1, 5))

        def work(control: Control) -> "Answers":
            self.document.problem.method("auto").load(instance)
            from ....scheduling.analysis.what_if import what_if

            return what_if(instance, plan, seconds, control, bound)

        self._job.start(work, self._take, "Working it out")

    def _take(self, answers: "Answers") -> None:
        self._answers = answers
        self.table.show_frame(answers.table)
        self.table.fit_columns()
        self.summary.setText(answers.summary)
        self._longer.setVisible(not answers.are_proven)

    def refresh(self) -> None:
        result, busy = self.document.result, self._job.busy
        ready = self.project.is_movable and result and result.status in ("optimal", "feasible")
        self.show_empty(self.answers is None or busy)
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
            self.empty.say(
                _QUESTION, _ADVICE if ready else "Press Solve first: the answers start from a plan."
            )

    def sheets(self) -> list[Sheet]:
        description = "The project's length with one more unit, and with none shared."
        return [] if self.answers is None else [Sheet("What if", self.answers.table, description)]
