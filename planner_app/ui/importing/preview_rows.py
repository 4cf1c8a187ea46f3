"""The rows of one table as an import would read them, with their faults marked."""

from collections.abc import Sequence

import pandas as pd
from PySide6.QtWidgets import QStackedWidget

from ...core.messages import Message
from ...core.schema import Table
from ...core.values import is_blank
from ...files.importing import Preview
from ...files.mappings.mapping import TableMapping
from ..widgets.basics import EmptyState
from ..widgets.frame_table import FrameTable


class PreviewRows(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = FrameTable(with_filter=False)
        self.table.model.rounds = False
        self._no_source = EmptyState()
        self.addWidget(self.table)
        self.addWidget(self._no_source)

    def show_rows(
        self,
        table: Table,
        mapped: TableMapping | None,
        preview: Preview | None,
        messages: Sequence[Message],
    ) -> None:
        frame = preview.case.tables[table.name] if preview else pd.DataFrame()
        told = [m for m in messages if m.table == table.name and not m.is_quiet]
        shown: set[object] = {name for name, cells in frame.items() if not is_blank(cells).all()}
        if mapped and mapped.columns and not table.open_ended:
            shown &= {field.name for field in table.columns}
        shown |= {message.column for message in told} | set(mapped.columns if mapped else ())
        self.table.model.origin = preview.case.origins.get(table.name) if preview else None
        self.table.show_frame(frame[[name for name in frame if name in shown]], table)
        self.table.model.mark(told)
        self.table.fit_columns()
        is_needed = table.required and not table.may_be_empty
        self._no_source.say(
            f"Which sheet or file holds {table.name}?" if is_needed else "This table is optional",
            table.help,
        )
        self.setCurrentWidget(self.table if mapped or len(frame) else self._no_source)
