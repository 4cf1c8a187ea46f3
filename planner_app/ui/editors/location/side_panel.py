"""The panel beside the map, which is there only while the case calls for it."""

from PySide6.QtWidgets import QTabWidget

from ....location.places.placing import UNPLACED
from ...widgets.basics import action
from .gestures import Gestures
from .map_state import MapState
from .review_panel import ReviewPanel
from .today_panel import TodayPanel

_WIDTH = 290


class SidePanel(QTabWidget):
    """A tab for the places to check, and one for today's network."""

    def __init__(self, state: MapState, gestures: Gestures) -> None:
        super().__init__()
        self.state, self.review, self.today = state, ReviewPanel(state, gestures), TodayPanel(state)
        self.wanted = action(self, "Panel beside the map", self._refresh)
        self.wanted.setCheckable(True)
        self.wanted.setChecked(True)
        self.setFixedWidth(_WIDTH)
        for page, title in ((self.review, "Places to check"), (self.today, "Today and plan")):
            self.setTabVisible(self.addTab(page, title), False)
        self.hide()
        state.pictured.connect(self._refresh)

    def _refresh(self) -> None:
        called_for = self.review.has_work, self.state.baseline is not None
        # Of two that are new, the last comes to the front. Rows left out on purpose can wait.
        in_doubt = any(query.status != UNPLACED for query in self.state.queries)
        for index in (1, 0) if in_doubt else (0, 1):
            shown = called_for[index]
            is_news = shown and not self.isTabVisible(index)
            self.setTabVisible(index, shown)
            if is_news or (shown and not all(called_for)):
                self.setCurrentIndex(index)
        self.wanted.setVisible(any(called_for))
        self.setVisible(any(called_for) and self.wanted.isChecked())
