"""One customer's offers with their reasons, and the reasons' totals."""

import pandas as pd
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QLineEdit, QStackedWidget

from ....campaigns.tables import ASSIGNMENTS, CUSTOMERS, ELIGIBILITY, SCORES
from ....core.control import Control
from ....core.messages import InputError
from ....core.result import Result
from ....core.text import cell_text, counted
from ...widgets.basics import ElidedLabel, EmptyState, button, column, label, row
from ...widgets.frame_table import FrameTable
from .campaign_state import CampaignState, analysis
from .totals_table import TotalsTable

_WITH_CUSTOMERS = ELIGIBILITY.name, SCORES.name, CUSTOMERS.name


class WhyNotPage(QFrame):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state, self.job = state, state.document.new_job(queued=True)
        self._shown: tuple[Result | None, str] = None, ""
        self.setProperty("role", "surface")
        self.customer = QLineEdit(clearButtonEnabled=True)
        self.customer.setAccessibleName("Customer")
        self.customer.setFixedWidth(170)
        self.note = ElidedLabel(role="muted")
        self.offers, self.totals = FrameTable(with_filter=False), TotalsTable()
        self.offers.view.verticalHeader().hide()
        self.offers.view.setWordWrap(True)
        self.offers.view.horizontalHeader().setStretchLastSection(True)
        self.offers.view.verticalHeader().setSectionResizeMode(
            QHeaderView.ResizeMode.ResizeToContents
        )
        self.empty, self.stack = EmptyState(), QStackedWidget()
        for page in self.empty, self.totals, self.offers:
            self.stack.addWidget(page)
        top = row(label("Customer"), self.customer, button("Look up", self.refresh), margin=(14, 8))
        top.addWidget(self.note, 1)
        self.setLayout(column(top, self.stack, spacing=0))
        self.setFocusProxy(self.customer)
        self.customer.returnPressed.connect(self.refresh)
        self.customer.textChanged.connect(self._typed)
        state.document.selection_changed.connect(self._follow_selection)
        state.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        result, name = self.state.settled, self.customer.text().strip()
        if not self.isVisible():
            return
        is_shown = result is self._shown[0] and name == self._shown[1]
        if result and is_shown and self.stack.currentWidget() is not self.empty:
            return
        self._shown = result, name
        self.job.cancel()
        if result is None:
            self._say(*self.state.why_no_plan("see what any customer gets, and why not more"))
            return
        self.customer.setPlaceholderText(f"such as {result.instance.customers[0]}")
        if name:
            self.job.start(lambda control: _look_up(result, name, control), self._show_offers)
        elif (reasons := self.state.reasons()) is None:
            self._say("Counting the reasons…", "")
        else:
            self._show_totals(reasons.totals)

    def _typed(self, text: str) -> None:
        if not text:
            self.refresh()

    def _follow_selection(self) -> None:
        document, chosen = self.state.document, self.state.document.selection
        frame = document.case.tables[chosen.table] if chosen.table in _WITH_CUSTOMERS else None
        if chosen.table == ASSIGNMENTS.name and document.result:
            frame = document.result.tables.get(ASSIGNMENTS.name)
        if frame is not None and len(chosen.rows) == 1 and chosen.rows[0] < len(frame):
            self.customer.setText(cell_text(frame["Customer"].iloc[chosen.rows[0]]))

    def _say(self, title: str, advice: str) -> None:
        self.empty.say(title, advice)
        self.note.clear()
        self.stack.setCurrentWidget(self.empty)

    def _show_offers(self, offers: pd.DataFrame | str) -> None:
        if isinstance(offers, str):
            self._say("Not found", offers)
            return
        self.offers.show_frame(offers)
        self.offers.view.setColumnWidth(offers.shape[1] - 1, 150)  # it stretches over the rest
        self.stack.setCurrentWidget(self.offers)
        self.offers.view.resizeRowsToContents()
        taken = (offers["Gets it"] == "yes").sum()
        self.note.setText(
            f"Gets {taken} of {counted(len(offers), 'offer')}. Clear the box for totals."
        )

    def _show_totals(self, totals: pd.DataFrame) -> None:
        shown = totals[["Activity", *(name for name in totals.columns[1:] if totals[name].any())]]
        self.stack.setCurrentWidget(self.totals)
        self.totals.show_totals(shown)
        self.note.setText("Below: each activity's offers, by what kept them out.")


def _look_up(result: Result, name: str, control: Control) -> pd.DataFrame | str:
    try:
        offers = analysis(result, control).customer_offers(result, name, control)
    except InputError as fault:
        return str(fault)
    return offers.drop(columns="Channel").round({"Expected profit": 2})
