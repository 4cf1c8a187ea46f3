"""The calendar's tab."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFrame, QStackedLayout

from .....campaigns.tables import ACTIVITIES
from ....widgets.basics import ElidedLabel, EmptyState, action, button, column, frame
from ....widgets.canvas import NOTHING
from ....widgets.tools import local_action, passing_menu, tool_bar, zoom_buttons
from .. import activity_edits
from ..campaign_state import CampaignState
from .view import Calendar


class CalendarPage(QFrame):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state = state
        calendar = self.calendar = Calendar(state)
        self.setProperty("role", "surface")
        self.add = local_action(calendar, "Add activity", self._add, "Insert", "add")
        self.copy = local_action(calendar, "Copy", self._copy, "Ctrl+D", "copy")
        self.delete = local_action(calendar, "Delete", self._delete, "Delete", "remove")
        self._reveal = action(self, "Show in the table", self._show_in_table)
        self.hint = ElidedLabel(role="muted")
        zooms = zoom_buttons(calendar, calendar.zoom, calendar.fit)
        bar = tool_bar(self.add, self.copy, self.delete, self.hint, zooms)
        self.empty = EmptyState(
            "No activities yet",
            "An activity is one mailing, call round or other contact, on one day or several.",
            button("Add the first activity", self._add, "primary"),
            button("Open the Activities table", partial(state.document.reveal, ACTIVITIES.name)),
        )
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(frame("surface", column(bar, calendar, spacing=0)))
        self.setFocusProxy(calendar)
        calendar.customContextMenuRequested.connect(self._open_menu)
        state.watch(self.refresh)

    def refresh(self) -> None:
        self._stack.setCurrentIndex(bool(self.state.outline.names))
        for command in self.copy, self.delete:
            command.setEnabled(self.calendar.selected != NOTHING)
        self.hint.setText(self._advice())

    def _advice(self) -> str:
        document = self.state.document
        if not self.calendar.cards:
            return "An activity shows here once it has a day."
        if any(card.conflicts for card in self.calendar.cards.values()):
            return "Dashed cards can conflict with the selected one."
        if self.calendar.selected != NOTHING:
            return "Drag it to another day, or drag its end for more days."
        if self.state.result and document.compared:
            return f"Cards show contacts, and what differs from {document.compared_name}."
        if self.state.result:
            return "Cards show contacts and profit. Drag to move one."
        return "Click a card to edit it, or drag it to another day."

    def _add(self) -> None:
        activity_edits.add(self.state)

    def _copy(self) -> None:
        activity_edits.copy(self.state, self.calendar.selected)

    def _delete(self) -> None:
        activity_edits.delete(self.state, self.calendar.selected)

    def _show_in_table(self) -> None:
        self.state.document.reveal(ACTIVITIES.name, self.calendar.selected)

    def _open_menu(self, at: QPoint) -> None:
        menu, on_card = passing_menu(self), self.calendar.selected != NOTHING
        menu.addActions([self.copy, self._reveal, self.delete] if on_card else [self.add])
        menu.popup(self.calendar.viewport().mapToGlobal(at))
