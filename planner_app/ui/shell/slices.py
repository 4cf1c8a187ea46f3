"""Work that must be done on the window's thread, in slices with the window answering between."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer


class Slices(QTimer):
    """Runs a generator up to its next `yield` at each turn of the event loop."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=1)
        self._work: Iterator[None] = iter(())
        self.timeout.connect(self._advance)

    def run(self, work: Iterator[None]) -> None:
        self.finish()
        self._work = work
        self.start()

    def finish(self) -> None:
        while self.isActive():
            self._advance()

    def _advance(self) -> None:
        try:
            next(self._work)
        except StopIteration:
            self.stop()
