"""What the pages of rules share: a list, and the sentence being edited."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QStackedLayout, QWidget

from .....core.schema import Table
from ....widgets.basics import ElidedLabel, EmptyState, action, button, column, frame, label, row
from ....widgets.tools import local_action, passing_menu, tool_bar
from ..campaign_state import CampaignState
from ..entry_list import Entry, EntryList
from .sentence import Sentence

INCOMPLETE = "This rule has a blank or unreadable cell."


class RulePage(QFrame):
    """Subclasses give the entries, the count of what a rule touches, and how one is added."""

    noun: str
    article = "a"
    purpose: str  # said while there is no rule

    def __init__(
        self, state: CampaignState, table: Table, sentence: Sentence, beside: QWidget | None = None
    ) -> None:
        super().__init__()
        self.state, self.table, self.sentence = state, table, sentence
        self.row: int | None = None
        self.setProperty("role", "surface")
        self.list = EntryList()
        self.list.setAccessibleName(table.name)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.add = local_action(self.list, f"Add {self.noun}", self.add_rule, "Insert", "add")
        self.delete = local_action(self.list, "Delete", self._delete, "Delete", "remove")
        self._reveal = action(self, "Show in the table", self._show_in_table)
        self.reach = ElidedLabel(role="muted")
        self.bar = tool_bar(self.add, self.delete, self.reach)
        # The sentence's room is kept while there is none, so that selecting a rule moves nothing.
        strip = frame("strip")
        self._editing = QStackedLayout(strip)
        prompt = label(f"Click {self.article} {self.noun} to change it here.", "muted")
        prompt.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._editing.addWidget(prompt)
        self._editing.addWidget(sentence)
        layout = column(self.bar, frame("rule"), spacing=0)
        layout.addLayout(row(self.list, *filter(None, [beside]), spacing=0), 1)
        layout.addWidget(strip)
        first = button(f"Add the first {self.noun}", self.add_rule, "primary")
        self._stack = QStackedLayout(self)
        self._stack.addWidget(EmptyState(f"No {self.noun}s yet", self.purpose, first))
        self._stack.addWidget(frame("surface", layout))
        self.list.picked.connect(partial(state.select, table.name))
        self.list.customContextMenuRequested.connect(self._open_menu)
        sentence.edited.connect(self._edit)
        state.watch(self.refresh)

    def list_entries(self) -> list[Entry]:
        raise NotImplementedError

    def describe_reach(self, row: int) -> str:
        raise NotImplementedError

    def add_rule(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        row = self.row = self.state.selected(self.table.name)
        self.list.show_entries(self.list_entries(), row)
        self._stack.setCurrentIndex(bool(self.list.entries))
        self._editing.setCurrentIndex(row is not None)
        self.delete.setEnabled(row is not None)
        self.reach.setText("" if row is None else self.describe_reach(row))
        if row is not None:
            cells = self.state.document.case.tables[self.table.name].iloc[row]
            self.sentence.show_row(cells.to_dict())

    def _edit(self, texts: dict[str, str]) -> None:
        if self.row is not None:
            cells = {name: [text] for name, text in texts.items()}
            self.state.document.set_cells(self.table.name, [self.row], cells)

    def insert(self, cells: dict[str, Any]) -> None:
        document, text = self.state.document, f"Add {self.article} {self.noun}"
        rows = document.insert_rows(self.table.name, [cells], text=text)
        self.state.select(self.table.name, rows[0])
        next(iter(self.sentence.blanks.values())).setFocus()

    def _delete(self) -> None:
        if self.row is not None:
            self.state.document.delete_rows(
                self.table.name, [self.row], f"Delete {self.article} {self.noun}"
            )

    def _show_in_table(self) -> None:
        self.state.document.reveal(self.table.name, self.row)

    def _open_menu(self, at: QPoint) -> None:
        menu = passing_menu(self)
        menu.addActions([self._reveal, self.delete] if self.list.itemAt(at) else [self.add])
        menu.popup(self.list.viewport().mapToGlobal(at))
