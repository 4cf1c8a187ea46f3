"""The figures of today's network and of the plan, and what each new site adds."""

import html

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QTextBrowser, QWidget

from ....core.text import number_text
from ...widgets import theme
from ...widgets.basics import column, label
from .baseline import MOST_EXPLAINED
from .map_state import MapState

_MOST_FIGURES = 5


class TodayPanel(QWidget):
    def __init__(self, state: MapState) -> None:
        super().__init__()
        self.state = state
        self.switch = QCheckBox("Show today on the map")
        self.cells = [[label(role="muted"), label(), label()] for _ in range(_MOST_FIGURES)]
        self.heading, self.sites = label(role="section", wrap=True), QTextBrowser(openLinks=False)
        self.sites.setAccessibleName("New sites")
        self.sites.setFrameShape(QFrame.Shape.NoFrame)
        self.sites.setMinimumHeight(40)
        self.sites.document().setDocumentMargin(0)
        headings = [label(), label("Today", "section"), label("Plan", "section")]
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(0, 1)
        for row, cells in enumerate([headings, *self.cells]):
            grid.addWidget(cells[0], row, 0)
            for at in (1, 2):
                grid.addWidget(cells[at], row, at, Qt.AlignmentFlag.AlignRight)
        layout = column(grid, self.switch, self.heading, margin=(10, 6), spacing=6)
        layout.addWidget(self.sites, 1)
        self.setLayout(layout)
        self.switch.toggled.connect(state.show_today)
        self.sites.anchorClicked.connect(self._select)
        state.pictured.connect(self._refresh)
        theme.notifier().changed.connect(self._refresh)

    def _refresh(self) -> None:
        baseline, picture = self.state.baseline, self.state.picture
        if baseline is None or picture is None:
            return
        planned = self.state.document.plan is not None
        texts = [
            (name, number_text(today), number_text(plan) if planned else "–")
            for name, today, plan in baseline.figures
        ]
        for row, cells in enumerate(self.cells):
            for at, cell in enumerate(cells):
                cell.setText(texts[row][at] if row < len(texts) else "")
                cell.setVisible(row < len(texts))
        which = "What each new site adds"
        if len(baseline.new_sites) == MOST_EXPLAINED:
            which = "What the largest new sites add"
        self.heading.setText(which if baseline.new_sites else "No new site is open yet.")
        style = f"color:{theme.colours().accent}; text-decoration:none; font-weight:600"
        scrolled = self.sites.verticalScrollBar().value()
        self.sites.setHtml(
            "".join(
                f'<p style="margin:0 0 8px"><a href="{site}" style="{style}">'
                f"{html.escape(picture.territory.sites[site])}</a><br>"
                f"{'<br>'.join(map(html.escape, lines))}</p>"
                for site, lines in baseline.new_sites.items()
            )
        )
        self.sites.verticalScrollBar().setValue(scrolled)

    def _select(self, link: QUrl) -> None:
        self.state.select_sites([int(link.toString())])
