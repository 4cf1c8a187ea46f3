"""What a plan rests on, and what the user can do about each warning."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QDialog, QWidget

from ...core.account import by_part
from ...core.case import SETTINGS
from ...core.cures import SwitchProblem
from ...core.curing import can_cure, cured
from ...core.messages import Message
from ...problems import problem_named
from ..state.document import Document
from ..widgets.basics import button, column, label, row
from ..widgets.message_view import Line, MessageView


def line_for(message: Message, document: Document) -> Line:
    offers: list[tuple[str, Callable[[], object]]] = []
    cure, is_accepted = message.cure, message.key in document.accepted
    if isinstance(cure, SwitchProblem):
        switch = partial(document.problem_requested.emit, cure.problem)
        offers.append((f"Switch to {problem_named(cure.problem).title}", switch))
    elif cure and can_cure(document.case, cure):
        offers.append((cure.label, partial(document.revise, partial(cured, cure=cure), cure.label)))
    if message.severity == "warning" and message in document.prepared.account:
        words = "Warn again" if is_accepted else "Accept"
        offers.append((words, partial(document.set_accepted, message, not is_accepted)))
    table, follow = message.table, None
    if table and (table == SETTINGS or table in document.inputs.drafts or not message.part):
        follow = partial(document.reveal, table, message.row, message.column)
    return Line(message, follow, offers, "check" if is_accepted or message.part == "used" else "")


class AccountDialog(QDialog):
    """It stays open beside the window, and follows every edit."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.document = document
        self.setWindowTitle("What the plan rests on")
        self.view = MessageView("What the plan rests on")
        self.view.document().setDocumentMargin(10)
        intro = "How Planner read your data. A plan is the best for this reading, and no other."
        closing = row(None, button("Close", self.accept, "primary"))
        self.setLayout(column(label(intro, "muted", wrap=True), self.view, closing, margin=16))
        self.resize(700, 460)
        document.messages_changed.connect(self._refresh)
        self.finished.connect(self.deleteLater)
        self._refresh()

    def _refresh(self) -> None:
        parts = by_part(self.document.prepared.account)
        self.view.show_groups(
            {part: [line_for(m, self.document) for m in lines] for part, lines in parts.items()}
        )
