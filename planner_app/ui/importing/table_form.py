"""Choosing the source of one table, and the heading for each of its columns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QSpinBox, QWidget

from ...core.schema import Field, Table
from ...files.formats.grid import TOP_ROWS
from ...files.mappings.mapping import TableMapping
from ...files.mappings.profiles import Profile
from ...files.mappings.vocabulary import STATUS
from ..widgets.basics import button, label, set_role, tooltip
from ..widgets.form import CAPTION_WIDTH, field_help

_NONE, _ALL_ROWS = "(none)", "(all rows)"
_FEW_COLUMNS = 8
_ALWAYS_SHOWN = ("Client", "Site", "Demand", STATUS, "Duration", "Predecessors")


class TableForm(QWidget):
    source_chosen = Signal(object, object)  # a Profile or None, and a header row or None
    edited = Signal(object)  # TableMapping

    def __init__(
        self, table: Table, mapped: TableMapping | None, profiles: Sequence[Profile]
    ) -> None:
        super().__init__()
        self._table, self._profiles, self._mapped = table, profiles, mapped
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
        self._folded: list[str] = []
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
        self._mapped = replace(mapped, headings=headings)
        purpose = "Leave out the rows that are blank, 0 or no in this column."
        self.only_where = self._add("Only rows with", purpose, headings, mapped.only_where)
        self.only_where.setItemText(0, _ALL_ROWS)
        self.only_where.activated.connect(self._choose_filter)
        is_matrix = table.reshape and not mapped.columns
        if is_matrix:
            self._layout.addRow(label("Read as a matrix", "section"))
        else:
            self._layout.addRow(label("Planner's column", "section"), label("Yours", "section"))
        for field in sorted(table.columns, key=lambda field: not _is_given(field, mapped)):
            self._add_column(field, mapped, headings)
        if table.open_ended:
            about = "Your other columns are kept under their own headings."
            self._layout.addRow(label(about, "muted", wrap=True))
        self._fold([f.name for f in table.columns if not _is_given(f, mapped)])
        self._mark(mapped)

    def _add_column(self, field: Field, mapped: TableMapping, headings: Sequence[str]) -> None:
        heading = mapped.columns.get(field.name)
        box = self._add(field.name, field_help(field), headings, heading, field.required)
        for value in field.choices if field.name == STATUS else ():
            box.addItem(f"(all: {value})", value)
        if field.name in mapped.fixed:
            box.setCurrentIndex(box.findData(mapped.fixed[field.name]))
        box.activated.connect(partial(self._choose_column, field.name))
        self.columns[field.name] = box

    def _fold(self, unused: list[str]) -> None:
        """Of a table with many columns, those that nothing was chosen for wait behind a button."""
        self._folded = unused if len(self.columns) > _FEW_COLUMNS and len(unused) > 2 else []
        if not self._folded:
            return
        self.more = button(f"{len(unused)} more columns", self.unfold)
        self.more.setToolTip(tooltip(", ".join(unused)))
        self.more.setAutoDefault(False)
        self._layout.addRow("", self.more)
        for name in unused:
            self._layout.setRowVisible(self.columns[name], False)

    def unfold(self) -> None:
        for name in self._folded:
            self._layout.setRowVisible(self.columns[name], True)
        if self._folded:
            self.columns[self._folded[0]].setFocus()
            self._layout.setRowVisible(self.more, False)
        self._folded = []

    def go_to(self, column: str | None) -> None:
        if column in self._folded:
            self.unfold()
        self.columns.get(column or "", self.source).setFocus()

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

    def _choose_filter(self, index: int) -> None:
        assert self._mapped is not None
        heading = self.only_where.currentText() if self.only_where.currentIndex() else None
        self._report(replace(self._mapped, only_where=heading))

    def _choose_column(self, name: str, index: int) -> None:
        assert self._mapped is not None
        box = self.columns[name]
        heading = box.currentText() if box.currentIndex() and not box.currentData() else None
        self._report(self._mapped.choosing(name, heading, box.currentData()))

    def _report(self, mapped: TableMapping) -> None:
        self._mapped = mapped
        self._mark(mapped)
        self.edited.emit(mapped)

    def _mark(self, mapped: TableMapping) -> None:
        is_matrix = self._table.reshape and not mapped.columns
        for name, box in self.columns.items():
            is_missing = self._table[name].required and name not in mapped.columns
            set_role(box, "faulty" if is_missing and not is_matrix else "")


def _is_given(field: Field, mapped: TableMapping) -> bool:
    is_expected = field.required or field.name in _ALWAYS_SHOWN
    return is_expected or field.name in mapped.columns or field.name in mapped.fixed
