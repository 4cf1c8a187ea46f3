"""A table of figures with long headings, which wrap so that all of them fit the tab."""

import textwrap

import pandas as pd
from PySide6.QtGui import QFontMetrics

from ...widgets.frame_table import FrameTable

_LETTERS_IN_A_LINE = 12, 8  # the second if the first makes the table too wide


class TotalsTable(FrameTable):
    def __init__(self) -> None:
        super().__init__(with_filter=False)
        self.view.verticalHeader().hide()

    def show_totals(self, totals: pd.DataFrame) -> None:
        """The first column names the rows."""
        for letters in _LETTERS_IN_A_LINE:
            self._show_wrapped(totals, letters)
            if self.view.horizontalHeader().length() <= self.view.viewport().width():
                break

    def _show_wrapped(self, totals: pd.DataFrame, letters: int) -> None:
        lines = {
            name: textwrap.wrap(name, letters, break_long_words=False) for name in totals.columns
        }
        self.show_frame(totals.rename(columns=lambda name: "\n".join(lines[name])))
        bold = self.view.font()
        bold.setBold(True)
        width, rows = self.view.fontMetrics().horizontalAdvance, min(self.model.rowCount(), 200)
        for place, heading in enumerate(lines.values()):
            cells = (width(self.model.text(line, place)) + 20 for line in range(rows))
            widest = max(map(QFontMetrics(bold).horizontalAdvance, heading)) + 19
            self.view.setColumnWidth(place, max([widest, *cells]))
