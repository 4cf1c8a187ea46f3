"""A form made from declared fields."""

from collections.abc import Container, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from ...core.schema import Field, Kind
from ...core.text import cell_text
from ...core.values import as_typed, expectation
from .basics import action, label, set_role, tooltip
from .dialogs import choose_file

CAPTION_WIDTH = 120


def choices_of(field: Field) -> tuple[str, ...]:
    return ("yes", "no") if field.kind is Kind.FLAG else field.choices


def field_help(field: Field) -> str:
    unit = f", in {field.unit}" if field.unit else ""
    default = "" if field.default is None else f" Blank means {cell_text(field.default)}."
    return f"{field.help}\nEnter {expectation(field)}{unit}.{default}".strip()


def with_unit(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def _title(field: Field) -> str:
    return field.label or field.name[0].upper() + field.name[1:].replace("_", " ")


class Form(QWidget):
    """Reports text as it was entered; documents and `values.convert_one` give it its type."""

    edited = Signal(str, str)  # the field's name and its text, on Enter or on leaving it

    def __init__(self, fields: Sequence[Field]) -> None:
        super().__init__()
        self.fields = {field.name: field for field in fields}
        self.boxes: dict[str, QLineEdit | QComboBox] = {}
        self._captions: dict[str, QLabel] = {}
        self._shown = dict.fromkeys(self.fields, "")
        layout = self._rows = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setHorizontalSpacing(10)
        layout.setVerticalSpacing(6)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        for field in fields:
            box = self.boxes[field.name] = self._box(field)
            box.setAccessibleName(_title(field))
            caption = self._captions[field.name] = label(role="muted", wrap=True)
            known_as = f"\nIn a workbook, this setting is {field.name}." * bool(field.label)
            caption.setToolTip(tooltip(field_help(field) + known_as))
            caption.setFixedWidth(CAPTION_WIDTH)
            caption.setMinimumHeight(box.sizeHint().height())
            layout.addRow(caption, box)
        self.show_faults({})
        self.show_units({})

    def _box(self, field: Field) -> QLineEdit | QComboBox:
        report = partial(self._report, field.name)
        if choices := choices_of(field):
            picker = QComboBox()
            picker.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            may_be_blank = field.default is None and (field.blank_allowed or not field.required)
            picker.addItems([""] * may_be_blank + list(choices))
            picker.setCurrentText(cell_text(field.default))
            picker.activated.connect(lambda _: report())
            return picker
        line = QLineEdit()
        line.setPlaceholderText(field.placeholder or cell_text(field.default))
        line.editingFinished.connect(report)
        if field.file_types:
            browse = action(line, "Choose a file…", partial(self._browse, field), icon="open")
            line.addAction(browse, QLineEdit.ActionPosition.TrailingPosition)
        return line

    def _browse(self, field: Field) -> None:
        box = self.boxes[field.name]
        if isinstance(box, QLineEdit) and (path := choose_file(self, field.file_types, field.name)):
            box.setText(str(path))
            self._report(field.name)

    def show_units(self, units: Mapping[str, str]) -> None:
        """Those that depend on the case, by field."""
        for name, field in self.fields.items():
            self._captions[name].setText(with_unit(_title(field), units.get(name, field.unit)))

    def show_only(self, names: Container[str]) -> None:
        for name, box in self.boxes.items():
            self._rows.setRowVisible(box, name in names)
        self.setVisible(any(name in names for name in self.boxes))

    def texts(self) -> dict[str, str]:
        return {
            name: box.currentText()
            if isinstance(box, QComboBox)
            else as_typed(box.text().strip(), self.fields[name])
            for name, box in self.boxes.items()
        }

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Fill in the fields named. What the user is in the middle of typing is left alone."""
        for name in self.boxes.keys() & values.keys():
            box, text = self.boxes[name], cell_text(values[name])
            if isinstance(box, QComboBox):
                if box.findText(text) < 0:
                    box.addItem(text)
                box.setCurrentText(text)
            elif box.text() != text and not (box.hasFocus() and box.isModified()):
                box.setText(text)
                box.setCursorPosition(len(text) * bool(self.fields[name].file_types))
            self._shown[name] = text

    def show_faults(self, faults: Mapping[str, str]) -> None:
        for name, box in self.boxes.items():
            set_role(box, "faulty" if name in faults else "")
            box.setToolTip(tooltip(faults.get(name) or field_help(self.fields[name])))

    def _report(self, name: str) -> None:
        box, text = self.boxes[name], self.texts()[name]
        if isinstance(box, QLineEdit):
            box.setModified(False)
        if text != self._shown[name]:
            self._shown[name] = text
            self.edited.emit(name, text)
