"""The line above a map."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....widgets.basics import ElidedLabel, Part, Role, set_role
from ....widgets.tools import tool_bar


class Strip(QWidget):
    """Any controls, then a sentence, and at the far end a command."""

    def __init__(self, *controls: Part, command: QAction | None = None) -> None:
        super().__init__()
        self.caption = ElidedLabel(role="muted")
        self.setLayout(tool_bar(*controls, self.caption, command or 0))

    def say(self, text: str, role: Role = "muted") -> None:
        self.caption.setText(text)
        set_role(self.caption, role)
