"""The first page: the three families, the location questions, and the ways to open a file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QMenu, QPushButton, QScrollArea, QWidget

from ...core.problem import Problem
from ...problems import family_of
from ..widgets import theme
from ..widgets.basics import button, column, frame, label, literal, row, tooltip

_CARD_WIDTH, _QUESTION_WIDTH = 230, 640
_SIDE_WIDTH = 312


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
        self._emblems: list[tuple[str, QLabel]] = []
        on_map = [problem for problem in problems if family_of(problem) == "location"]
        others = [problem for problem in problems if problem not in on_map]
        cards = [self._card(one.title, one.question, one) for one in others]
        cards.append(self._card("Locations", "Where should our sites be?", on_map[0]))
        self._cards = _Grid(cards, _CARD_WIDTH, 3, spacing=12)
        self._questions = _Grid(list(map(self._question, on_map)), _QUESTION_WIDTH, 2, spacing=2)
        self._questions.setContentsMargins(8, 8, 8, 8)
        parts = (
            label("What would you like to plan?", "heading"),
            self._cards,
            10,
            label("Questions about locations", "heading"),
            label("All take the same tables, so you can change the question later.", "muted", True),
            frame("card", self._questions),
        )
        content = QWidget()
        content.setLayout(column(*parts, None, margin=(28, 22), spacing=10))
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

    def _card(self, title: str, question: str, problem: Problem[Any, Any]) -> QFrame:
        emblem = self._emblem(problem, 46)
        emblem.setProperty("role", "emblem")
        words = column(
            label(title, "strong", True), label(question, "muted", True), None, spacing=1
        )
        top = row(column(emblem, None, spacing=0), words, spacing=12)
        links = self._links(problem, title, "Try the sample")
        return frame("card", column(top, None, row(*links, None, spacing=2), margin=(14, 12)))

    def _question(self, problem: Problem[Any, Any]) -> QWidget:
        line, words = QWidget(), label(problem.question, wrap=True)
        words.setToolTip(tooltip(problem.title))
        links = self._links(problem, problem.title, "Try")
        layout = row(self._emblem(problem, 20), 6, *links, margin=(8, 3), spacing=2)
        layout.insertWidget(2, words, 1)
        line.setLayout(layout)
        return line

    def _emblem(self, problem: Problem[Any, Any], pixels: int) -> QLabel:
        emblem = QLabel(scaledContents=True)
        emblem.setFixedSize(pixels, pixels)
        self._emblems.append((problem.name, emblem))
        return emblem

    def _links(self, problem: Problem[Any, Any], title: str, to_try: str) -> list[QPushButton]:
        first, *others = problem.samples
        sample = button(to_try, partial(self.sample_chosen.emit, first), "link")
        sample.setToolTip(tooltip(first.title))
        more = button("Start…", lambda: None, "link")
        more.setMenu(menu := QMenu(more))
        menu.addAction("With empty tables", partial(self.blank_chosen.emit, problem))
        menu.addAction("With an Excel template…", partial(self.template_chosen.emit, problem))
        for other in others:
            text = f"With the sample: {literal(other.title)}"
            menu.addAction(text, partial(self.sample_chosen.emit, other))
        for link in sample, more:
            link.setAccessibleName(f"{title}: {link.text()}")
        return [sample, more]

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
        for name, emblem in self._emblems:
            emblem.setPixmap(theme.icon(name, theme.colours().accent).pixmap(96))

    def resizeEvent(self, event: QResizeEvent) -> None:
        for grid in self._cards, self._questions:
            grid.fit(self.width() - _SIDE_WIDTH - 56)


class _Grid(QGridLayout):
    """As many equal columns as fit."""

    def __init__(self, parts: Sequence[QWidget], width: int, most: int, spacing: int) -> None:
        super().__init__()
        self._parts, self._width, self._most, self._columns = parts, width, most, 0
        self.setSpacing(spacing)

    def fit(self, room: int) -> None:
        columns = max(1, min(self._most, room // self._width))
        if columns != self._columns:
            self._columns = columns
            for place, part in enumerate(self._parts):
                self.removeWidget(part)
                self.addWidget(part, *divmod(place, columns))
            for place in range(self._most):
                self.setColumnStretch(place, int(place < columns))
