"""Choosing the source of one table, and the heading for each of its columns."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QSpinBox, QWidget

from ...core.schema import Table
from ...files.formats.grid import TOP_ROWS
from ...files.mappings.guessing import described
from ...files.mappings.mapping import TableMapping
from ...files.mappings.profiles import Profile
from ..widgets.basics import label, set_role, tooltip
from ..widgets.form import CAPTION_WIDTH, field_help

_NONE, _ALL_ROWS = "(none)", "(all rows)"


class TableForm(QWidget):
    source_chosen = Signal(object, object)  # a Profile or None, and a header row or None
    edited = Signal(object)  # TableMapping

    def __init__(
        self, table: Table, mapped: TableMapping | None, profiles: Sequence[Profile]
    ) -> None:
        super().__init__()
        self._table, self._profiles = table, profiles
        self._profile = next(
            (p for p in profiles if mapped and p.source.name == mapped.source), None
        )
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 8, 0)
        self._layout.setVerticalSpacing(4)
        self._layout.setHorizontalSpacing(10)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        names = [profile.source.name for profile in profiles]
        self.source = self._add("Sheet or file", table.help, names, mapped and mapped.source)
        self.source.activated.connect(self._choose_source)
        self.columns: dict[str, QComboBox] = {}
        if mapped is None or self._profile is None:
            return
        self.header_row = QSpinBox(minimum=1)
        self.header_row.setKeyboardTracking(False)
        self.header_row.setMaximum(max(TOP_ROWS, self._profile.header.row))
        self.header_row.setValue(self._profile.header.row)
        self.header_row.setAccessibleName("Row of the headings")
        self.header_row.valueChanged.connect(partial(self.source_chosen.emit, self._profile))
        self._layout.addRow(label("Headings in row", "muted"), self.header_row)
        headings = self._profile.headings
        purpose = "Leave out the rows that are blank, 0 or no in this column."
        self.only_where = self._add("Only rows with", purpose, headings, mapped.only_where)
        self.only_where.setItemText(0, _ALL_ROWS)
        self.only_where.activated.connect(self._report)
        is_matrix = table.reshape and not mapped.columns
        if is_matrix:
            self._layout.addRow(label("Read as a matrix", "section"))
        else:
            self._layout.addRow(label("Planner's column", "section"), label("Yours", "section"))
        for field in table.columns:
            heading = mapped.columns.get(field.name)
            box = self._add(field.name, field_help(field), headings, heading, field.required)
            box.activated.connect(self._report)
            self.columns[field.name] = box
        self._mark_missing(mapped)

    def _add(
        self, title: str, about: str, choices: Sequence[str], chosen: object, needed: bool = False
    ) -> QComboBox:
        box, caption = QComboBox(), label(title, "strong" if needed else "muted")
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        caption.setMinimumWidth(CAPTION_WIDTH)
        box.setAccessibleName(title)
        box.addItems([_NONE, *choices])
        box.setCurrentIndex(1 + choices.index(chosen) if chosen in choices else 0)
        box.view().setMinimumWidth(min(600, box.view().sizeHintForColumn(0) + 24))
        for part in (box, caption):
            part.setToolTip(tooltip(about))
        self._layout.addRow(caption, box)
        return box

    def _choose_source(self, index: int) -> None:
        self.source_chosen.emit(self._profiles[index - 1] if index else None, None)

    def _report(self) -> None:
        assert self._profile is not None
        columns = {n: box.currentText() for n, box in self.columns.items() if box.currentIndex()}
        only_where = self.only_where.currentText() if self.only_where.currentIndex() else None
        self._mark_missing(mapped := described(self._profile, columns, only_where))
        self.edited.emit(mapped)

    def _mark_missing(self, mapped: TableMapping) -> None:
        is_matrix = self._table.reshape and not mapped.columns
        for name, box in self.columns.items():
            is_missing = self._table[name].required and name not in mapped.columns
            set_role(box, "faulty" if is_missing and not is_matrix else "")
