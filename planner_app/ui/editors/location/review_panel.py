"""The review list: addresses that are unplaced or in doubt, to pick for or to drag onto the map."""

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem, QWidget

from ....core.text import counted, listed
from ....location.geometry.coordinates import GEOGRAPHIC
from ....location.places.placing import UNPLACED, Choice
from ....location.places.review import Query
from ...widgets import theme
from ...widgets.basics import button, column, label, row
from ...widgets.map.content import Marks
from .gestures import Gestures
from .map_state import MapState
from .postcode_offer import PostcodeOffer

_MOST_LISTED = 300  # the rest move up as these are settled


class ReviewPanel(QWidget):
    """Settling an address writes coordinates into its rows, as one undo step."""

    def __init__(self, state: MapState, gestures: Gestures) -> None:
        super().__init__()
        self.state, self.document = state, state.document
        self._queries: list[Query] = []
        self._choices: list[Choice] = []
        self._held = False
        self.postcodes = PostcodeOffer(state)
        self.summary, self.why = label(role="muted", wrap=True), label(wrap=True)
        self.list, self.choices = QListWidget(), QComboBox()
        self.list.setMinimumHeight(40)
        self.list.setAccessibleName("Places to check")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices.setAccessibleName("Where it could be")
        self.choices.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.use = button("Use this place", self._use_choice)
        self.point = button("Point on the map", lambda: gestures.use("point"), "link")
        self._listing = QWidget()
        listing = column(self.summary, spacing=4)
        listing.addWidget(self.list, 1)
        buttons = row(self.use, self.point, None, spacing=2)
        listing.addLayout(column(self.why, self.choices, buttons, spacing=4))
        self._listing.setLayout(listing)
        layout = column(self.postcodes, margin=(10, 6))
        layout.addWidget(self._listing, 1)
        layout.addStretch()
        self.setLayout(layout)
        self.list.viewport().installEventFilter(self)
        self.list.currentRowChanged.connect(self._show_query)
        self.list.itemSelectionChanged.connect(self._select_rows)
        self.choices.activated.connect(self._show_choice)
        gestures.pointed.connect(self._put_at_pixel)
        state.pictured.connect(self._refresh)

    @property
    def has_work(self) -> bool:
        return bool(self.state.queries) or self.postcodes.is_needed

    @property
    def query(self) -> Query | None:
        at = self.list.currentRow()
        return self._queries[at] if 0 <= at < len(self._queries) else None

    def _refresh(self) -> None:
        queries, review = self.state.queries, self.state.review
        self.postcodes.refresh()
        # While no row has a place there is no map, and the postcodes are all that is missing.
        waits = self.postcodes.is_needed and self.state.picture is None
        self._listing.setVisible(bool(queries) and not waits)
        if queries is self._queries or review is None:
            return
        unplaced = sum(query.status == UNPLACED for query in queries)
        counts = {"not found": unplaced, "in doubt": len(queries) - unplaced}
        kinds = listed(f"{count:,} {kind}" for kind, count in counts.items() if count)
        self.summary.setText(f"{kinds}. Pick a place, or drag the line onto the map.")
        at, self._queries = self.list.currentRow(), queries
        self.list.blockSignals(True)
        self.list.clear()
        colours = theme.colours()
        for query in queries[:_MOST_LISTED]:
            icon = (
                ("error", colours.bad) if query.status == UNPLACED else ("warning", colours.warning)
            )
            rows = f" ({counted(len(query.rows), 'row')})" * (len(query.rows) > 1)
            text = review.placing.text(query.address) + " (site)" * (query.table == "Sites") + rows
            self.list.addItem(QListWidgetItem(theme.icon(*icon), text))
        self.list.setCurrentRow(min(max(at, 0), self.list.count() - 1))
        self.list.blockSignals(False)
        self._show_query()

    def _show_query(self) -> None:
        query, review = self.query, self.state.review
        if query is None or review is None:
            return
        self._choices = review.placing.choices(query.address)
        # The choices say the rest, in less room.
        doubt = "It stands at the first of these." if query.status != UNPLACED else ""
        self.why.setText(doubt or review.placing.why(query.address))
        self.choices.clear()
        self.choices.addItems([choice.label for choice in self._choices])
        self.choices.view().setMinimumWidth(self.choices.view().sizeHintForColumn(0) + 24)
        for part in (self.choices, self.use):
            part.setVisible(bool(self._choices))
        self.point.setVisible(self.state.picture is not None)

    def _select_rows(self) -> None:
        if query := self.query:
            self.document.select(query.table, query.rows, self)

    def _show_choice(self, index: int) -> None:
        if picture := self.state.picture:
            choice, canvas = self._choices[index], self.state.canvas
            at = picture.stage.projection.to_world(np.array([[choice.longitude, choice.latitude]]))
            canvas.selected = [Marks(at, "accent", 12)]
            canvas.bring_into_view(at)
            canvas.update()

    def _use_choice(self) -> None:
        choice = self._choices[self.choices.currentIndex()]
        self._put_at(choice.longitude, choice.latitude)

    def _put_at_pixel(self, at: QPointF) -> None:
        if self.state.picture and self.state.picture.stage.projection.geographic:
            self._put_at(*self.state.coordinates_at(at).tolist())

    def _put_at(self, *position: float) -> None:
        query, review = self.query, self.state.review
        if query and review and self.state.has_caught_up:
            text = f"Place {review.placing.text(query.address)}"
            cells = dict(zip(GEOGRAPHIC, position, strict=True))
            self.document.set_cells(query.table, query.rows, cells, text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A line is dragged out of the list."""
        if not isinstance(event, QMouseEvent):
            return False
        canvas, kind = self.state.canvas, event.type()
        at = canvas.mapFromGlobal(event.globalPosition())
        on_map = canvas.isVisible() and canvas.rect().contains(at.toPoint())
        if kind == QEvent.Type.MouseButtonPress:
            left = event.button() == Qt.MouseButton.LeftButton
            self._held = left and self.list.itemAt(event.position().toPoint()) is not None
        elif kind == QEvent.Type.MouseMove and self._held:
            shape = Qt.CursorShape.CrossCursor if on_map else Qt.CursorShape.ClosedHandCursor
            self.list.viewport().setCursor(shape)
            return True  # or the list would select whichever line the pointer passes
        elif kind == QEvent.Type.MouseButtonRelease and self._held:
            self._held = False
            self.list.viewport().unsetCursor()
            if on_map:
                self._put_at_pixel(at)
        return False
