"""The list of scenarios, and what can be done with them."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...core.text import number_text
from ..panels.side_list import Entry, SideList
from ..state.document import Document
from ..state.session import Session
from ..widgets.basics import column, label, row, tool_button
from .scenario_commands import ScenarioCommands

_MOST_LINES = 6


class ScenarioList(QWidget):
    def __init__(self, session: Session, commands: ScenarioCommands) -> None:
        super().__init__()
        self.session = session
        self.list = SideList("Scenarios")
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addActions(commands.all)
        buttons = commands.copy, commands.compare, commands.reload
        tools = (tool_button(does, with_text=False) for does in buttons)
        heading = row(10, label("Scenarios", "section"), None, *tools, spacing=0)
        self.setLayout(column(heading, self.list, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.list.chosen.connect(self._choose)
        self.list.doubleClicked.connect(commands.rename.trigger)
        session.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, line: int) -> None:
        self.session.activate(self.session.documents[line])

    def _refresh(self) -> None:
        self.list.show_entries([self._entry(document) for document in self.session.documents])
        lines = range(min(self.list.count(), _MOST_LINES))
        self.list.setFixedHeight(sum(map(self.list.sizeHintForRow, lines)) + 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()  # a long name wraps

    def _entry(self, document: Document) -> Entry:
        evaluation = document.result.evaluation if document.result else None
        figures = [f"{f.label}: {f}" for f in evaluation.figures[:1]] if evaluation else []
        return Entry(
            document.name,
            note=self._standing(document),
            tip="\n".join([document.name, document.problem.question, *figures]),
            is_shown=document is self.session.active,
            errors=len(document.errors),
            icon="compare" if document is self.session.compared else "",
        )

    def _standing(self, document: Document) -> str:
        result = document.result
        if document.solving:
            return "solving"
        if document in self.session.queue[1:]:
            return "queued"
        if result is None:
            return "–"
        if document.out_of_date:
            return "changed"
        if result.evaluation is None:
            return "no plan"
        return "breaks a rule" if result.evaluation.broken else number_text(result.objective or 0)
