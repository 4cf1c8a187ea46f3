"""The few settings that an import must ask for."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...core.case import SETTINGS
from ...core.problem import Problem
from ...core.schema import Field, find
from ...files.conventions import ENCODING, READING_SETTINGS
from ...files.importing import Import, Preview
from ...files.mappings.mapping import ImportMapping
from ...files.mappings.vocabulary import STATUS
from ..widgets.basics import column, label
from ..widgets.form import Form

_AUTOMATIC = "automatic"
_READING_FIELDS = [
    replace(field, default=_AUTOMATIC, choices=(_AUTOMATIC, *field.choices))
    for field in READING_SETTINGS
]


class SettingsForm(QWidget):
    edited = Signal(str, str)  # a setting, and its text or ""

    def __init__(self) -> None:
        super().__init__()
        self.form = Form([])
        self._fields: list[Field] = []
        self._layout = column(label("Settings", "section"), self.form, spacing=4)
        self.setLayout(self._layout)

    def show_needed(
        self,
        files: Import,
        problem: Problem[Any, Any],
        mapping: ImportMapping,
        preview: Preview | None,
    ) -> None:
        """A setting that has once been called for stays, so that the form does not jump. What the
        files' own Settings say cannot be changed here, but in the window afterwards."""
        told = {m.column for m in preview.messages if m.table == SETTINGS} if preview else set()
        has_status = any(STATUS in (*t.columns, *t.fixed) for t in mapping.used.values())
        asked = {"Open", *mapping.settings, *told, *["New sites"] * has_status}

        def is_needed(field: Field) -> bool:
            return field.required or field.name in asked or field in self._fields

        fields = [] if mapping.only else list(filter(is_needed, problem.settings))
        fields += [f for f in _READING_FIELDS if f.name != ENCODING.name or files.has_text_files]
        if preview and fields == self._fields:
            return
        old, self.form, self._fields = self.form, Form(fields), fields
        self._layout.replaceWidget(old, self.form)
        old.hide()
        old.deleteLater()
        own = {f.name: value for name, value in files.settings.items() if (f := find(name, fields))}
        self.form.show_values({**mapping.settings, **own})
        for name in own:
            self.form.boxes[name].setEnabled(False)
        self.form.edited.connect(self._report)

    def _report(self, name: str, text: str) -> None:
        self.edited.emit(name, "" if text == _AUTOMATIC else text)
