"""The tab that sets the active scenario beside another."""

import pandas as pd
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from ...core.schema import Field, Kind, Table
from ...core.text import number_text
from ...files.projects.comparing import (
    Comparison,
    Differences,
    Side,
    compare,
    figures_table,
    standing,
)
from ..state.document import Document
from ..state.jobs import Job
from ..state.session import Session
from ..widgets.basics import ElidedLabel, button, column, label, row
from ..widgets.frame_table import FrameTable
from .headline import change_text


def side_of(document: Document) -> Side:
    result = document.result
    return Side(
        document.name, document.problem, document.prepared.case, result, document.out_of_date
    )


class _Part(QWidget):
    def __init__(self, with_filter: bool = True) -> None:
        super().__init__()
        self.summary, self.table = label(wrap=True), FrameTable(with_filter)
        self.table.view.verticalHeader().hide()
        self.setLayout(layout := column(column(self.summary, margin=(12, 8)), spacing=0))
        layout.addWidget(self.table, 1)

    def say(self, text: str, frame: pd.DataFrame, declared: Table | None = None) -> None:
        self.summary.setText(text)
        self.table.show_frame(frame, declared)
        self.table.fit_columns()

    def show_differences(self, found: Differences | None, if_same: str) -> None:
        if found is None:
            self.say("Solve both scenarios to see how their plans differ.", pd.DataFrame())
        else:
            self.say("  ".join(found.summary) or if_same, found.changes)


class ComparisonView(QWidget):
    export_requested = Signal()

    def __init__(self, session: Session, document: Document) -> None:
        super().__init__()
        self._session, self._document = session, document
        self.comparison: Comparison | None = None
        self._seen: tuple[object, ...] = ()
        self.job = Job(self, queued=True)
        self.others = QComboBox()
        self.others.setAccessibleName("Scenario to compare with")
        self.others.setFixedWidth(190)
        self.title = ElidedLabel(role="strong")
        self.export_button = button("Export the comparison…", self.export_requested.emit)
        self.figures, self.inputs, self.plan = _Part(False), _Part(), _Part()
        self.parts = QTabWidget()
        for title, part in ("Figures", self.figures), ("Inputs", self.inputs), ("Plan", self.plan):
            self.parts.addTab(part, title)
        done = button("Stop comparing", lambda: session.compare_with(None))
        choice = self.title, label("compared with", "muted"), self.others
        self.setLayout(
            column(
                row(*choice, None, self.export_button, done, margin=(12, 6)), self.parts, spacing=0
            )
        )
        self.others.activated.connect(self._choose)
        self.job.failed.connect(document.tell)
        session.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _candidates(self) -> list[Document]:
        return [other for other in self._session.documents if other is not self._document]

    def _choose(self, index: int) -> None:
        self._session.compare_with(self._candidates()[index])

    def _refresh(self) -> None:
        session, other = self._session, self._session.compared
        if other is None or session.active is not self._document or not self.isVisible():
            return
        seen = other, *((d.name, d.prepared, d.solving or d.result) for d in session.documents)
        if seen == self._seen or other.checking or self._document.checking:
            return
        self._seen = seen
        self.title.setText(self._document.name)
        self.others.clear()
        self.others.addItems([candidate.name for candidate in self._candidates()])
        self.others.setCurrentText(other.name)
        self.export_button.setEnabled(False)
        first, second = side_of(other), side_of(self._document)
        self.job.start(lambda control: compare(first, second, control), self._show)

    def _show(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.export_button.setEnabled(True)
        names = [side.name for side in comparison.sides]
        rest = [side_of(d) for d in self._session.documents if d.name not in names]
        figures = figures_table([*comparison.sides, *rest], with_change=True)
        numbers = tuple(Field(name, Kind.NUMBER, "") for name in figures.columns[2:])
        shown = figures.assign(**{f.name: figures[f.name].map(number_text) for f in numbers})
        pairs = figures.iloc[:, 2:4].to_numpy(float)
        shown["Change"] = [change_text(before, now) for before, now in pairs]
        self.figures.say(
            "\n".join(f"{side.name}: {standing(side)}." for side in comparison.sides),
            shown if any(figures["Unit"]) else shown.drop(columns="Unit"),
            Table("Figures", "", numbers),
        )
        self.inputs.show_differences(comparison.inputs, "The inputs are the same.")
        self.plan.show_differences(comparison.plan, "The plans are the same.")
