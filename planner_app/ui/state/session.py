"""The open project: its scenarios, whether they are saved, and the queue that solves them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.control import Control
from ...core.messages import Message
from ...files.projects.recovery import RecoveryCopy
from ...files.projects.scenarios import Project, free_scenario_name
from .document import Document
from .search import SolveRequest

State = tuple[tuple[object, ...], ...]


class Session(QObject):
    """`path` is the project's file. There is none until it is saved, whatever it was read from."""

    changed = Signal()  # anything that the list of scenarios or the title shows
    added = Signal(Document)
    removed = Signal(Document)
    activated = Signal()
    comparison_changed = Signal()

    def __init__(self, documents: Sequence[Document], title: str, active: int = 0) -> None:
        super().__init__()
        self.title = title
        self.path: Path | None = None
        self.recovered_from: RecoveryCopy | None = None
        self.is_sample = False
        self.documents = list(documents)
        self.active = self.documents[active]
        self.compared: Document | None = None  # what the active scenario is measured against
        self.queue: list[Document] = []  # the first is being solved
        self._advance = QTimer(self, interval=0, singleShot=True)
        self._advance.timeout.connect(self._solve_next)
        self._saved: State | None = self.state
        for document in documents:
            self._adopt(document)
        self._retitle()

    @property
    def state(self) -> State:
        """Equal states mean equal projects."""
        return tuple((d.name, d.inputs.revision, d.accepted, d.held) for d in self.documents)

    @property
    def modified(self) -> bool:
        """Outside a project file, a plan is safe once exported, and a sample's needs no keeping."""
        if self._saved is None or self.path or len(self.documents) > 1:
            return self.state != self._saved
        document, result = self.active, self.active.result
        is_safe = result is document.exported or (self.is_sample and result is document.solved)
        parts = 3 if is_safe else 4
        return [entry[:parts] for entry in self.state] != [entry[:parts] for entry in self._saved]

    def mark_saved(self, state: State | None, path: Path | None) -> None:
        """With no `state`, everything counts as unsaved."""
        self._saved, self.path = state, path
        if path:
            self.title, self.is_sample = path.stem, False
        self._retitle()

    def snapshot(self) -> Callable[[Control], Project]:
        """The project as it is now, for a job to put together."""
        parts = [document.snapshot() for document in self.documents]
        active = self.documents.index(self.active)
        return lambda control: Project(tuple(part(control) for part in parts), active)

    def activate(self, document: Document) -> None:
        if document is not self.active:
            before, self.active = self.active, document
            if self.compared:
                before.compare_with(None)
                self.compare_with(before if self.compared is document else self.compared)
            self.activated.emit()
            self.changed.emit()

    def copy_active(self) -> Document:
        copy = self.active.copy()
        copy.name = free_scenario_name(copy.name, (other.name for other in self.documents))
        self._insert(copy, after=self.active)
        return copy

    def rename(self, document: Document, name: str) -> None:
        if name := " ".join(name.split()):
            others = (other.name for other in self.documents if other is not document)
            document.name = free_scenario_name(name, others)
        self._retitle()

    def remove(self, document: Document) -> None:
        """Any but the last one."""
        at = self.documents.index(document)
        if self.compared and document in (self.active, self.compared):
            self.compare_with(None)
        self.documents.remove(document)
        if document is self.active:
            self.activate(self.documents[max(0, at - 1)])
        self._release(document)

    def branch(self, old: Document, new: Document) -> None:
        """Turn to `new`, which has the tables of `old` under another problem. `old` stays as a
        scenario of its own if anything would be lost with it."""
        was_saved, is_kept = not (self.modified or self.path), old.has_work
        new.name, new.provenance = old.name, old.provenance
        new.request = SolveRequest(time_limit=old.request.time_limit)
        if is_kept or old.name.startswith(old.problem.title):
            new.name = free_scenario_name(new.problem.title, (d.name for d in self.documents))
        self._insert(new, after=old)
        if is_kept:
            text = f"{old.problem.title} is kept as the scenario {old.name}, at the top left."
            new.tell(Message(text, "note"))
        else:
            self.remove(old)
            if was_saved:
                self.mark_saved(self.state, None)

    def compare_with(self, other: Document | None) -> None:
        self.compared = other
        self._share_compared_plan()
        self.comparison_changed.emit()
        self.changed.emit()

    def solve_all(self) -> None:
        """One after another, so that each has the whole machine."""
        if not self.queue:
            self.queue = list(self.documents)
            self.queue[0].solve()
            self.changed.emit()

    def stop(self) -> None:
        for document in self.documents:
            document.stop()

    def close(self) -> None:
        for document in self.documents:
            document.close()

    def _insert(self, document: Document, after: Document) -> None:
        self.documents.insert(self.documents.index(after) + 1, document)
        self._adopt(document)
        self._retitle()
        self.activate(document)

    def _adopt(self, document: Document) -> None:
        document.setParent(self)
        document.state_changed.connect(self._follow)
        document.stop_requested.connect(self._end_queue)
        self.added.emit(document)

    def _release(self, document: Document) -> None:
        document.stop_requested.disconnect(self._end_queue)
        if document in self.queue[1:]:
            self.queue.remove(document)
        document.close()
        if self.queue[:1] == [document]:
            self._solve_next()
        self.removed.emit(document)
        self._retitle()

    def _follow(self) -> None:
        if self.queue and not self.queue[0].solving:
            self._advance.start()
        if self.compared:
            self._share_compared_plan()
        self.changed.emit()

    def _share_compared_plan(self) -> None:
        other = self.compared
        result = other.result if other and other.problem is self.active.problem else None
        shown = result if result and result.plan is not None else None
        if shown is not self.active.compared and not (other and other.solving):
            self.active.compare_with(shown, other.name if other else "")

    def _solve_next(self) -> None:
        if self.queue and not self.queue[0].solving:
            self.queue.pop(0)
            if self.queue:
                self.queue[0].solve()
            self.changed.emit()

    def _end_queue(self) -> None:
        self.queue = []

    def _retitle(self) -> None:
        several = len(self.documents) > 1
        for document in self.documents:
            document.title = f"{self.title} {document.name}" if several else self.title
        self.changed.emit()
