"""The list of tables, with their row counts and how many messages each has."""

from collections import Counter

from PySide6.QtCore import Signal

from ...core.schema import find
from ...core.text import listed
from ..state.document import Document
from .side_list import Entry, SideList
from .tabs import plan_tables

_MORE, _FEWER = "More tables…", "Fewer tables"


class Navigator(SideList):
    table_chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__("Tables")
        self.document = document
        self._shown = ""
        self._is_unfolded = False
        self.chosen.connect(self._choose_table)
        document.messages_changed.connect(self._refresh)
        document.edited.connect(self._refresh)
        self._refresh()

    def highlight(self, table: str) -> None:
        self._shown = table
        self._refresh()

    def _choose_table(self, line: int) -> None:
        if (name := self.entries[line].name) in (_MORE, _FEWER):
            self._is_unfolded = name == _MORE
            self._refresh()
        else:
            self.table_chosen.emit(name)

    def _refresh(self) -> None:
        document, problem = self.document, self.document.problem
        found = Counter((message.table, message.severity) for message in document.messages)

        def entry(name: str, rows: int) -> Entry:
            declared = find(name, problem.tables + problem.plan_tables)
            return Entry(
                name,
                note=f"{rows:,}" if rows else "–",
                tip=declared.help if declared else "",
                is_shown=name == self._shown,
                is_empty=not rows,
                errors=found[name, "error"],
                warnings=found[name, "warning"],
            )

        drafts = document.inputs.drafts.items()
        data = [entry(name, len(draft)) for name, draft in drafts if not draft.table.hidden]
        rare = {table.name for table in problem.tables if table.advanced}
        spare = [e for e in data if e.name in rare and e.is_empty and not (e.is_shown or e.errors)]
        entries = [Entry("Data", is_heading=True)]
        entries += [e for e in data if self._is_unfolded or e not in spare]
        if spare:
            tip = f"Optional: {listed(e.name for e in spare)}"
            entries.append(Entry(_FEWER if self._is_unfolded else _MORE, tip=tip, is_empty=True))
        plan = [entry(name, len(table)) for name, table in plan_tables(document).items()]
        entries += [Entry("Plan", is_heading=True), *plan] if plan else []
        self.show_entries(entries)
