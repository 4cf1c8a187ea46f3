"""Messages as wrapped text, each with its place and its cures as links."""

import html
from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QFrame, QTextBrowser

from ...core.messages import Message
from . import theme

_ICON_PIXELS = 15


class Line(NamedTuple):
    message: Message
    follow: Callable[[], object] | None = None  # goes to the message's place
    offers: Sequence[tuple[str, Callable[[], object]]] = ()
    icon: str = ""  # in place of the severity's


class MessageView(QTextBrowser):
    """Tab moves from link to link. The messages' own text is never read as HTML."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.groups: Mapping[str, Sequence[Line]] = {}
        self._links: list[Callable[[], object]] = []
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.document().setDocumentMargin(2)
        self.anchorClicked.connect(self._follow)
        theme.notifier().changed.connect(self._fill)

    def show_groups(self, groups: Mapping[str, Sequence[Line]]) -> None:
        """Each under its heading, unless that is empty."""
        self.groups = groups
        self._fill()

    def needed_height(self) -> int:
        return ceil(self.document().size().height()) + 2

    def _follow(self, link: QUrl) -> None:
        self._links[int(link.toString())]()

    def _fill(self) -> None:
        colours, scrolled = theme.colours(), self.verticalScrollBar().value()
        self._links = []
        rows: list[str] = []
        for title, lines in self.groups.items():
            if title:
                style = f"color:{colours.muted}; font-weight:600; padding-top:{10 * bool(rows)}px"
                rows.append(f'<tr><td colspan="2" style="{style}">{html.escape(title)}</td></tr>')
            rows += map(self._row, lines)
        self.clear()
        shades = {"error": colours.bad, "warning": colours.warning, "note": colours.accent}
        for name, shade in (shades | {"check": colours.muted}).items():
            picture = theme.icon(name, shade).pixmap(
                QSize(1, 1) * _ICON_PIXELS, self.devicePixelRatio()
            )
            self.document().addResource(
                QTextDocument.ResourceType.ImageResource, QUrl(name), picture
            )
        self.setHtml(f'<table width="100%" cellpadding="3" cellspacing="0">{"".join(rows)}</table>')
        self.verticalScrollBar().setValue(scrolled)

    def _row(self, line: Line) -> str:
        message = line.message
        place, words = message.place or message.table, html.escape(message.text)
        if place:
            words = f"{self._link(place, line.follow)}: {words}"
        words += "".join(
            f" &nbsp; <b><nobr>{self._link(*offer)}</nobr></b>" for offer in line.offers
        )
        icon = f'<img src="{line.icon or message.severity}" width="{_ICON_PIXELS}">'
        return f'<tr><td width="22">{icon}</td><td>{words}</td></tr>'

    def _link(self, text: str, does: Callable[[], object] | None) -> str:
        if does is None:
            return html.escape(text)
        self._links.append(does)
        style = f"color:{theme.colours().accent}; text-decoration:none"
        return f'<a href="{len(self._links) - 1}" style="{style}">{html.escape(text)}</a>'
