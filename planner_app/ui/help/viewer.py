"""The manual with its contents, search and history."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from ..widgets.basics import action, button, column, frame, label, row, tool_button, tooltip
from . import manual
from .reader import Reader

_LINK = Qt.ItemDataRole.UserRole
_SHORTEST_SEARCH = 2


class Viewer(QWidget):
    def __init__(self, leave: Callable[[], object]) -> None:
        super().__init__()
        self._leave = leave
        self._visited: list[tuple[str, int]] = []  # links, and how far each was scrolled
        self._at = -1
        keys = QKeySequence.StandardKey
        self.back = action(self, "Back", lambda: self._step(-1), keys.Back, "left")
        self.forward = action(self, "Forward", lambda: self._step(1), keys.Forward, "right")
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.addActions([self.back, self.forward])
        self.addAction(action(self, "Search", self.search.setFocus, keys.Find))
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setProperty("role", "navigation")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reader = Reader()

        side = QWidget()
        side.setFixedWidth(280)
        steps = (tool_button(does, False) for does in (self.back, self.forward))
        top = row(label("Manual", "heading"), None, *steps, spacing=2)
        close = button("Close the manual (Esc)", leave)
        close.setAutoDefault(False)  # or in a dialog, Enter in the search would press it
        side.setLayout(column(top, self.search, self.contents, close, margin=12))
        self.setLayout(row(side, frame("surface", column(self.reader)), spacing=0))

        self.reader.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._list_contents)
        self.search.returnPressed.connect(self._open_first_match)
        self.contents.itemClicked.connect(self._open_item)
        self.contents.itemActivated.connect(self._open_item)

    @property
    def link(self) -> str:
        """What is shown, as `NAME` or `NAME#ANCHOR`."""
        return self._visited[self._at][0] if self._visited else ""

    def open(self, link: str) -> None:
        if link != self.link:
            self._note_scrolling()
            self._visited[self._at + 1 :] = [(link, 0)]
            self._at += 1
        self._show()

    def _step(self, steps: int) -> None:
        self._note_scrolling()
        self._at += steps
        self._show()
        self.reader.verticalScrollBar().setValue(self._visited[self._at][1])

    def _note_scrolling(self) -> None:
        if self._visited:
            self._visited[self._at] = self.link, self.reader.verticalScrollBar().value()

    def _show(self) -> None:
        name, _, anchor = self.link.partition("#")
        self.reader.show_page(manual.page(name), anchor)
        self.back.setEnabled(self._at > 0)
        self.forward.setEnabled(self._at < len(self._visited) - 1)
        self._list_contents()

    def _follow(self, address: QUrl) -> None:
        if address.scheme():
            QDesktopServices.openUrl(address)
        elif manual.is_page(address.path()):
            self.open("#".join(filter(None, (address.path(), address.fragment()))))
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(manual.folder() / address.path()))

    def _open_item(self, item: QListWidgetItem) -> None:
        if link := item.data(_LINK):
            self.open(link)

    def _open_first_match(self) -> None:
        if self._words() and self.contents.count() > 1:
            self._open_item(self.contents.item(1))

    def _words(self) -> list[str]:
        return [
            word for word in self.search.text().lower().split() if len(word) >= _SHORTEST_SEARCH
        ]

    def _list_contents(self) -> None:
        """Every page and the sections of this one, or else the sections that match the search."""
        words, shown = self._words(), self.link.partition("#")[0]
        scrolled = self.contents.verticalScrollBar().value()
        self.contents.clear()
        folder = ""
        for name in manual.page_names():
            page = manual.page(name)
            if words:
                sections = [s for s in page.sections if all(w in s.text.lower() for w in words)]
            else:
                sections = [s for s in page.sections if s.level == 2 and name == shown]
                if folder != (folder := name.rpartition("/")[0]):
                    self._add("")
                    self._add(folder.capitalize())
            if sections or not words:
                self._add(page.title, name, is_page=True)
            for section in sections:
                title = section.title if section.level > 1 else "Introduction"
                self._add(f"     {title}", f"{name}#{section.anchor}")
        if not self.contents.count():
            self._add("No page has these words.")
        self.contents.doItemsLayout()
        self.contents.verticalScrollBar().setValue(scrolled)
        self.contents.scrollTo(self.contents.currentIndex())
        self.reader.highlight(words)

    def _add(self, title: str, link: str = "", is_page: bool = False) -> None:
        item = QListWidgetItem(title, self.contents)
        item.setData(_LINK, link)
        item.setToolTip(tooltip(title.strip()))
        if not link:
            item.setFlags(Qt.ItemFlag.NoItemFlags)
        elif link in (self.link, self.link.partition("#")[0]):
            self.contents.setCurrentItem(item)
        if is_page and (self._words() or self.link.partition("#")[0] == link):
            font = item.font()
            font.setWeight(QFont.Weight.DemiBold)
            item.setFont(font)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._leave()
        else:
            super().keyPressEvent(event)
