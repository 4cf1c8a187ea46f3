"""The list of tables, with their row counts and how many messages each has."""

from collections import Counter

from PySide6.QtCore import Signal

from ...core.schema import find
from ..state.document import Document
from .side_list import Entry, SideList
from .tabs import plan_tables


class Navigator(SideList):
    table_chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__("Tables")
        self.document = document
        self._shown = ""
        self.chosen.connect(self._choose_table)
        document.messages_changed.connect(self._refresh)
        document.edited.connect(self._refresh)
        self._refresh()

    def highlight(self, table: str) -> None:
        self._shown = table
        self._refresh()

    def _choose_table(self, line: int) -> None:
        self.table_chosen.emit(self.entries[line].name)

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

        entries = []
        for heading, tables in ("Data", document.inputs.drafts), ("Plan", plan_tables(document)):
            entries += [Entry(heading, is_heading=True)] * bool(tables)
            entries += [entry(name, len(table)) for name, table in tables.items()]
        self.show_entries(entries)
