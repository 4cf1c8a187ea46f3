"""A small dialog made from declared fields."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from ...core.checking import check_settings
from ...core.messages import Findings, InputError
from ...core.schema import Field
from .basics import button, column, label, row
from .form import Form


class Question(QDialog):
    """Asks for some fields and gives their typed values to `act`. It stays open, with the reason,
    while they are unreadable or `act` raises InputError."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        explanation: str,
        fields: Sequence[Field],
        values: Mapping[str, Any],
        act: Callable[[dict[str, Any]], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.form, self.fault, self._act = Form(fields), label("", "bad", wrap=True), act
        self.form.show_values(values)
        confirm = button("OK", self.accept, "primary")
        confirm.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), confirm)
        self.setLayout(
            column(label(explanation, wrap=True), 4, self.form, self.fault, buttons, margin=16)
        )
        self.finished.connect(self.deleteLater)
        self.open()
        first = next(iter(self.form.boxes.values()))
        first.setFocus()
        if isinstance(first, QLineEdit):
            first.selectAll()

    def accept(self) -> None:
        findings = Findings()
        values = check_settings(self.form.texts(), list(self.form.fields.values()), findings)
        try:
            findings.raise_errors()
            self._act(values)
        except InputError as fault:
            self.fault.setText("\n".join(message.text for message in fault.messages))
        else:
            super().accept()
