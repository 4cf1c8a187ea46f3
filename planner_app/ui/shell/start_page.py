"""The first page: a card for each problem, and the ways to open one's own data."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QMenu, QScrollArea, QWidget

from ...core.problem import Problem
from ..widgets import theme
from ..widgets.basics import ElidedLabel, button, column, frame, label, literal, row, tooltip

_CARD_WIDTH = 400
_SIDE_WIDTH = 300


class StartPage(QWidget):
    path_chosen = Signal(Path)
    sample_chosen = Signal(object)  # Sample
    blank_chosen = Signal(object)  # Problem
    template_chosen = Signal(object)  # Problem

    def __init__(
        self,
        problems: Sequence[Problem[Any, Any]],
        open_file: QAction,
        open_folder: QAction,
        import_files: QAction,
    ) -> None:
        super().__init__()
        self._emblems: dict[str, QLabel] = {}
        self.cards = [self._card(problem) for problem in problems]
        self._grid = QGridLayout()
        self._grid.setSpacing(12)
        self._columns = 0
        content = QWidget()
        heading = label("What would you like to plan?", "heading")
        content.setLayout(column(heading, self._grid, None, margin=(28, 22), spacing=14))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(content)
        self._recent = column(spacing=0)
        self.setLayout(row(self._side(open_file, open_folder, import_files), scroller, spacing=0))
        theme.notifier().changed.connect(self._paint_emblems)
        self._paint_emblems()

    def _side(self, open_file: QAction, open_folder: QAction, import_files: QAction) -> QWidget:
        logo = QLabel(scaledContents=True, pixmap=theme.icon("planner").pixmap(96))
        logo.setFixedSize(38, 38)
        workbook = button("Open a workbook or project…", open_file.trigger, "primary")
        workbook.setMinimumHeight(36)
        hint = label("or drop files or a folder on this window", "muted", wrap=True)
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._recent_heading = label("Recent", "section")
        layout = column(
            row(logo, label("Planner", "title"), None, spacing=12),
            label("Your tables in, an optimised plan out.", "muted", wrap=True),
            14,
            workbook,
            button("Open a folder of tables…", open_folder.trigger),
            button("Import files in your own layout…", import_files.trigger),
            hint,
            18,
            self._recent_heading,
            self._recent,
            None,
            margin=(28, 24),
        )
        side = frame("side", layout)
        side.setFixedWidth(_SIDE_WIDTH)
        return side

    def _card(self, problem: Problem[Any, Any]) -> QFrame:
        emblem = self._emblems[problem.name] = QLabel(scaledContents=True)
        emblem.setProperty("role", "emblem")
        emblem.setFixedSize(46, 46)
        blank = button("Start blank", partial(self.blank_chosen.emit, problem), "link")
        template = button("Template", partial(self.template_chosen.emit, problem), "link")
        template.setToolTip("Save an Excel workbook to fill in")
        first, *others = problem.samples
        sample = button("Try the sample", partial(self.sample_chosen.emit, first), "link")
        sample.setToolTip(tooltip(first.title))
        links = [sample, blank, template]
        if others:
            links.append(button("More samples", lambda: None, "link"))
            menu = QMenu(links[-1])
            for other in others:
                menu.addAction(literal(other.title), partial(self.sample_chosen.emit, other))
            links[-1].setMenu(menu)
        for link in links:
            link.setAccessibleName(f"{problem.title}: {link.text()}")
        words = column(
            ElidedLabel(problem.title, "strong"),
            label(problem.question, "muted", True),
            margin=(6, 0),
            spacing=1,
        )
        text = column(words, None, row(*links, None, spacing=2), spacing=2)
        return frame("card", row(column(2, emblem, None, spacing=0), text, margin=(14, 11)))

    def show_recent(self, paths: Sequence[Path]) -> None:
        while (item := self._recent.takeAt(0)) and (old := item.widget()):
            old.deleteLater()
        for path in paths:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 205)
            link = button(name, partial(self.path_chosen.emit, path), "link")
            link.setIcon(theme.icon("file" if path.suffix else "open"))
            link.setToolTip(tooltip(str(path)))
            self._recent.addWidget(link)
        self._recent_heading.setVisible(bool(paths))

    def _paint_emblems(self) -> None:
        for name, emblem in self._emblems.items():
            emblem.setPixmap(theme.icon(name, theme.colours().accent).pixmap(96))

    def resizeEvent(self, event: QResizeEvent) -> None:
        columns = max(1, min(3, (self.width() - _SIDE_WIDTH - 56) // _CARD_WIDTH))
        if columns != self._columns:
            self._columns = columns
            for place, card in enumerate(self.cards):
                self._grid.removeWidget(card)
                self._grid.addWidget(card, *divmod(place, columns))
            for place in range(3):
                self._grid.setColumnStretch(place, int(place < columns))
