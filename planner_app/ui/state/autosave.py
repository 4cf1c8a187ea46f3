"""Storing unsaved work in the background, and before each solve."""

from PySide6.QtCore import QObject, QTimer

from ...core.control import Control
from ...core.messages import Message
from ...files.projects.recovery import RecoveryCopy
from .document import Document
from .jobs import Job
from .session import Session

_AFTER_EDIT_MILLISECONDS = 2_000
_WHILE_SOLVING_MILLISECONDS = 60_000


class Autosave(QObject):
    """Keeps the `copy` for as long as the session has something to lose."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.copy = session.recovered_from or RecoveryCopy(session.title)
        self.job = Job(self, queued=True)
        self._stored = session.state if session.recovered_from else None  # or tried, if that failed
        self._ended = False
        self._soon = QTimer(self, interval=_AFTER_EDIT_MILLISECONDS, singleShot=True)
        self._during_search = QTimer(self, interval=_WHILE_SOLVING_MILLISECONDS)
        self._soon.timeout.connect(self.store)
        self._during_search.timeout.connect(self.store)
        self.job.failed.connect(self._warn)
        self.job.busy_changed.connect(self._let_searches_start)
        session.changed.connect(self._follow)
        session.added.connect(self._guard)
        for document in session.documents:
            self._guard(document)

    def store(self) -> None:
        session = self._session
        if self.job.busy:
            self._soon.start()
            return
        self._soon.stop()
        self._stored, snapshot = session.state, session.snapshot()
        self.copy.title, self.copy.path = session.title, session.path

        def work(control: Control) -> None:
            self.copy.store(snapshot(control), control)

        self.job.start(work, lambda _: None)

    def end(self) -> None:
        """The work is saved, or the user has let it go."""
        self._ended = True
        self._during_search.stop()
        self._discard()

    def _discard(self) -> None:
        self._stored = None
        self._soon.stop()
        self.job.cancel()
        self.copy.discard()

    def _guard(self, document: Document) -> None:
        document.may_search = self._is_stored

    def _is_stored(self) -> bool:
        if self._session.modified and self._stored != self._session.state:
            self.store()
        return not self.job.busy

    def _let_searches_start(self, is_busy: bool) -> None:
        for document in () if is_busy or self._ended else self._session.documents:
            document.start_waiting_search()

    def _follow(self) -> None:
        session = self._session
        if self._ended:
            return
        is_solving = any(document.search.running for document in session.documents)
        if not is_solving or session.is_sample:
            self._during_search.stop()
        elif not self._during_search.isActive():
            self._during_search.start()
        if session.modified:
            if self._stored != session.state and not self._soon.isActive():
                self._soon.start()
        elif not is_solving and (self._stored is not None or self._soon.isActive()):
            self._discard()

    def _warn(self, faults: list[Message]) -> None:
        text = f"Your unsaved work could not be stored in case of a crash. Save it. {faults[0]}"
        self._session.active.tell(Message(text, "warning"))
