"""What the plan brings in, by channel, campaign, period or customer column, and its funnel."""

from dataclasses import replace

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QSplitter, QStackedLayout

from ....campaigns.breakdowns import breakdowns, results_by
from ....campaigns.report import results_sheet
from ....core.report import Sheet
from ....core.result import Result
from ....core.text import counted
from ...widgets.basics import ElidedLabel, EmptyState, column, frame, label, row
from .campaign_state import CampaignState
from .entry_list import Entry, EntryList
from .totals_table import TotalsTable

_USUAL = "Channel"


class ResultsPage(QFrame):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state, self.job = state, state.document.new_job(queued=True)
        self.frame: pd.DataFrame | None = None
        self._asked: tuple[Result | None, str] = None, _USUAL
        self.setProperty("role", "surface")
        self.by = QComboBox(maxVisibleItems=20)
        self.by.setAccessibleName("Results by")
        self.by.setFixedWidth(200)
        self.table, self.funnel, self.empty = TotalsTable(), EntryList(), EmptyState()
        self.funnel.setAccessibleName("Funnel")
        top = row(label("Results by"), self.by, margin=(14, 8))
        top.addWidget(ElidedLabel("Return is the profit for each unit spent.", "muted"), 1)
        heading = row(label("From eligible to contacted, rule by rule", "section"), margin=(14, 6))
        halves = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        halves.addWidget(frame("surface", column(top, self.table, spacing=0)))
        halves.addWidget(frame("surface", column(heading, self.funnel, spacing=0)))
        halves.setSizes([450, 550])
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(halves)
        self.setFocusProxy(self.by)
        self.by.activated.connect(self.refresh)
        state.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        result, by = self.state.settled, self.by.currentText() or _USUAL
        if result is not self._asked[0]:
            self.job.cancel()
            self._asked, self.frame = (None, by), None
        if not self.isVisible():
            return
        self._stack.setCurrentIndex(result is not None)
        if result is None:
            self.empty.say(*self.state.why_no_plan("see what each channel or segment brings in"))
            return
        if by != self._asked[1] or not (self.frame is not None or self.job.busy):
            self._asked = result, by
            self.job.start(lambda _: _broken_down(result, by), lambda found: self._show(*found))
        reasons = self.state.reasons()
        self.funnel.show_entries(_steps(reasons.funnel) if reasons else [], None)

    def sheets(self) -> list[Sheet]:
        """The report has the usual breakdowns in any case."""
        if self.frame is None or self.frame.columns[0] == _USUAL:
            return []
        return [replace(results_sheet(self.frame), name="Chosen results")]

    def _show(self, choices: list[str], totals: pd.DataFrame) -> None:
        self.frame = totals
        self.by.clear()
        self.by.addItems(choices)
        self.by.setCurrentText(totals.columns[0])
        self.table.show_totals(totals.round(2))


def _broken_down(result: Result, by: str) -> tuple[list[str], pd.DataFrame]:
    choices = breakdowns(result.instance, most_values=len(result.instance.people))
    return choices, results_by(result, by if by in choices else _USUAL)


def _steps(funnel: pd.DataFrame) -> list[Entry]:
    eligible, entries = funnel["Offers left"].iloc[0], []
    for at, (step, removed, offers, customers) in enumerate(funnel.itertuples(index=False)):
        left = f"{counted(offers, 'offer')}, {counted(customers, 'customer')}"
        title = f"{step}  (\N{MINUS SIGN}{removed:,})" if 0 < at < len(funnel) - 1 else step
        entries.append(Entry(at, title, bar=(offers, eligible), amounts=left))
    return entries
