"""The figures of today's network and of the plan, and what each new site adds."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QListWidget, QListWidgetItem, QWidget

from ....core.text import number_text
from ...widgets.basics import column, label
from .baseline import MOST_EXPLAINED
from .map_state import MapState

_MOST_FIGURES = 5
_SITE = Qt.ItemDataRole.UserRole


def wrapping_list(name: str) -> QListWidget:
    made = QListWidget(wordWrap=True)
    made.setAccessibleName(name)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    made.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    made.setTextElideMode(Qt.TextElideMode.ElideNone)
    made.setResizeMode(QListWidget.ResizeMode.Adjust)
    made.setMinimumHeight(40)
    return made


class TodayPanel(QWidget):
    def __init__(self, state: MapState) -> None:
        super().__init__()
        self.state = state
        self.switch = QCheckBox("Show today on the map")
        self.cells = [[label(role="muted"), label(), label()] for _ in range(_MOST_FIGURES)]
        self.heading, self.sites = label(role="section", wrap=True), wrapping_list("New sites")
        headings = [label(), label("Today", "section"), label("Plan", "section")]
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        for row, cells in enumerate([headings, *self.cells]):
            cells[0].setWordWrap(True)
            grid.addWidget(cells[0], row, 0)
            for at in (1, 2):
                grid.addWidget(cells[at], row, at, Qt.AlignmentFlag.AlignRight)
        layout = column(grid, self.switch, self.heading, margin=(10, 6), spacing=6)
        layout.addWidget(self.sites, 1)
        self.setLayout(layout)
        self.switch.toggled.connect(state.show_today)
        self.sites.itemSelectionChanged.connect(self._select)
        state.pictured.connect(self._refresh)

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
        self.sites.blockSignals(True)
        self.sites.clear()
        for site, lines in baseline.new_sites.items():
            item = QListWidgetItem("\n".join([picture.territory.sites[site], *lines]), self.sites)
            item.setData(_SITE, site)
        self.sites.blockSignals(False)

    def _select(self) -> None:
        self.state.select_sites([item.data(_SITE) for item in self.sites.selectedItems()])
