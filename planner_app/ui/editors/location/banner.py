"""A card over the map that says what is wrong, or what to do next."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from ....core.messages import Message
from ....core.text import counted
from ...state.document import Document
from ...widgets.basics import Role, button, column, label, row, set_role
from .count_setting import count_setting

_WIDEST = 300


class Card(QFrame):
    """Lies over the map, and keeps the mouse from it."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)


class Banner(Card):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.text = document, label(wrap=True)
        self.remedy = button("", self._apply_remedy, "link")
        self._cure: tuple[str, int] | None = None  # a setting, and the number that the plan has
        self.setLayout(column(self.text, row(self.remedy, None), margin=(10, 6), spacing=0))
        self.hide()

    def say(self, text: str, role: Role = "", remedy: str = "") -> None:
        self.text.setText(text)
        width = max(map(self.text.fontMetrics().horizontalAdvance, text.split("\n")))
        self.text.setFixedWidth(min(width + 4, _WIDEST))
        set_role(self.text, role)
        self.remedy.setText(remedy)
        self.remedy.setVisible(bool(remedy))
        self.setVisible(bool(text))

    def warn(self, faults: Sequence[Message], remedy: str = "") -> None:
        """Only the first, so that little of the map is covered."""
        more = "\nThere is more in the messages." * (len(faults) > 1)
        self.say(faults[0].text + more if faults else "", "bad", remedy)

    def show_faults(self, open_count: int) -> None:
        """The errors of the case, or else the rules that its plan breaks."""
        document, errors = self.document, self.document.errors
        evaluation = document.result and document.result.evaluation
        if errors or document.solving or document.plan is None or not evaluation:
            self.warn(errors)
            return
        # Where only the number of sites is wrong, the user may well mean it.
        setting = count_setting(document.case)
        one_number = str(document.case.settings.get(setting.name)).isdecimal()
        only_that = [message.column for message in evaluation.broken] == ["Open"]
        count = setting.of_total(open_count, document.instance.territory.rules)
        self._cure = (setting.name, count) if one_number and only_that and open_count else None
        remedy = f"Make it {counted(count, setting.noun)}" if self._cure else "Solve again"
        self.warn(evaluation.broken, remedy)

    def _apply_remedy(self) -> None:
        document, plan = self.document, self.document.plan
        if not self._cure:
            document.solve()
            return
        with document.step(text := self.remedy.text()):
            document.set_setting(*self._cure)
            document.set_plan(plan, text)
