"""One page of the manual, in a column that suits reading."""

from dataclasses import asdict
from string import Template
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QPainter,
    QResizeEvent,
    QTextCharFormat,
    QTextCursor,
    QTextOption,
)
from PySide6.QtWidgets import QFrame, QTextBrowser, QTextEdit

from ..widgets import theme
from .manual import Page

_WIDEST_COLUMN, _MARGIN, _SCROLL_BAR = 860, 24, 12

_STYLE = Template("""
    body { font-size: 14px; }
    h1, h2, h3, h4 { font-weight: 600; margin-top: 22px; margin-bottom: 6px; }
    h1 { margin-top: 0; }
    p, ul, ol { margin-top: 6px; margin-bottom: 8px; }
    li { margin-bottom: 3px; }
    a[href] { color: $accent; text-decoration: none; }
    code, pre { font-family: Consolas, "DejaVu Sans Mono", "$fixed"; font-size: 13px; }
    pre { background: $window; white-space: pre-wrap; margin-top: 8px; margin-bottom: 8px; }
    table { border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }
    th, td { border: 1px solid $border; padding: 5px 8px; font-size: 13px; }
    th { background: $window; color: $muted; font-weight: 600; text-align: left; }
""")


class Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
        self._page = Page("", (), (), ())
        self._column = 0
        theme.notifier().changed.connect(self._redraw)

    def show_page(self, page: Page, anchor: str = "") -> None:
        if page is not self._page:
            self._page = page
            self._draw()
        self.document().size()  # lays all of it out, without which the end is out of reach
        bar = self.verticalScrollBar()
        bar.setValue(0)
        if anchor and anchor != page.sections[0].anchor:
            self.scrollToAnchor(anchor)
            if bar.value() < bar.maximum():
                bar.setValue(bar.value() - _MARGIN // 2)

    def highlight(self, words: list[str]) -> None:
        look = QTextCharFormat()
        look.setBackground(QColor(theme.colours().warning_soft))
        marks = []
        for word in words:
            found = QTextCursor(self.document())
            while not (found := self.document().find(word, found)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor, mark.format = found, look
        self.setExtraSelections(marks)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are scaled here, since Qt would neither fit nor smooth them."""
        image = QImage(str(self._page.images[int(QUrl(name).path())]))
        if image.isNull():
            return None
        scale = self.devicePixelRatioF()
        width = round(min(image.width(), self._column) * scale)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        with QPainter(image) as painter:  # a frame, or a screenshot would pass for the window
            painter.setPen(QColor(theme.colours().faint))
            painter.drawRect(image.rect().adjusted(0, 0, -1, -1))
        image.setDevicePixelRatio(scale)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._column != self._fitting_column():
            self._redraw()
        else:
            self._centre()

    def _fitting_column(self) -> int:
        return max(200, min(_WIDEST_COLUMN, self.width() - 2 * _MARGIN - _SCROLL_BAR))

    def _redraw(self) -> None:
        bar = self.verticalScrollBar()
        share = bar.value() / max(1, bar.maximum())
        self._draw()
        self.document().size()
        bar.setValue(round(share * bar.maximum()))

    def _draw(self) -> None:
        self._column = self._fitting_column()
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        self.setExtraSelections([])
        self.document().clear()  # with the pictures that it remembers
        self.document().setDefaultStyleSheet(
            _STYLE.substitute(asdict(theme.colours()), fixed=fixed)
        )
        html = self._page.html.replace("<table>", '<table width="100%">')
        html = html.replace("\n</code></pre>", "</code></pre>")  # Qt would draw an empty line
        self.setHtml(f"<body>{html}</body>")
        self._centre()

    def _centre(self) -> None:
        frame = self.document().rootFrame()
        shape = frame.frameFormat()
        side = max(0, self.width() - _SCROLL_BAR - self._column) // 2 - 1
        shape.setMargin(_MARGIN)
        shape.setLeftMargin(side)
        shape.setRightMargin(side)
        frame.setFrameFormat(shape)
