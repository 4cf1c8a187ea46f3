"""The lines under the settings: what is selected, and what can be done with it."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from ...widgets.basics import button, column, label


class Details(QWidget):
    """Lines of which the first is a title, and a link for each of the commands that applies."""

    def __init__(self, commands: Sequence[QAction], questions: QMenu) -> None:
        super().__init__()
        self.title, self.text = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self._links = {does: button("", does.trigger, "link") for does in commands}
        lines = column(self.title, self.text, spacing=4)
        self.ask = button(f"{questions.title()}…", lambda: None, "link")
        self.ask.setMenu(questions)
        self.setLayout(column(self.ask, 4, lines, 4, *self._links.values(), spacing=0))

    def show_lines(self, lines: Sequence[str]) -> None:
        self.title.setText(lines[0] if lines else "")
        self.text.setText("\n".join(lines[1:]))
        for does, link in self._links.items():
            link.setText(does.text())
            link.setVisible(does.isEnabled())
