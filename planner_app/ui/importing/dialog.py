"""The import dialog: a guessed mapping to correct, over a preview with its errors marked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QTabBar,
    QWidget,
)

from ...core.control import Control
from ...core.messages import Message
from ...core.problem import Problem
from ...core.schema import SETTINGS, Table, find
from ...core.text import counted, listed
from ...files.conventions import ENCODING, READING_SETTINGS
from ...files.importing import IMPORT_SUFFIXES, Import, Preview, begin_import
from ...files.mappings.guessing import guess_table
from ...files.mappings.mapping import ImportMapping, TableMapping
from ...files.mappings.profiles import Profile
from ...problems import all_problems, problem_named
from .. import dialogs, theme
from ..jobs import Job
from ..widgets.basics import (
    ElidedLabel,
    button,
    column,
    finish_typing,
    label,
    literal,
    row,
    set_role,
    tooltip,
)
from ..widgets.form import Form
from ..widgets.frame_table import FrameTable
from .table_form import TableForm

_ORDER = {"error": 0, "warning": 1, "note": 2}
_SIDE_WIDTH = 370
_AUTOMATIC = "automatic"
_READING_FIELDS = [
    replace(field, default=_AUTOMATIC, choices=(_AUTOMATIC, *field.choices))
    for field in READING_SETTINGS
]


class ImportDialog(QDialog):
    chosen = Signal(object, object, bool)  # the Import, its mapping, and whether to remember that

    def __init__(self, paths: Sequence[Path], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.files: Import | None = None
        self.mapping = ImportMapping("")
        self.preview: Preview | None = None
        self._messages: list[Message] = []
        self.job = Job(self)

        self.file_names = ElidedLabel(role="heading")
        self.problems = QComboBox()
        self.problems.setAccessibleName("Problem")
        for problem in all_problems():
            self.problems.addItem(f"{problem.title}: {problem.question}", problem.name)
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self._table_form, self._settings_form = _scroller(), _scroller()
        self.table = FrameTable(with_filter=False)
        self.table.model.rounds = False
        self.messages = QListWidget()
        self.messages.setWordWrap(True)
        self.messages.setIconSize(QSize(16, 16))
        self.messages.setAccessibleName("Messages")
        self.messages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verdict = ElidedLabel(role="muted")
        self.remember = QCheckBox("Remember for files like these")
        self.remember.setChecked(True)
        self.remember.setToolTip("They then open directly, on the command line too")
        self.import_button = button("Import", self._finish, "primary")
        self._lay_out()

        self.problems.activated.connect(self._choose_problem)
        self.tabs.currentChanged.connect(self._show_table)
        self.messages.itemClicked.connect(self._go_to)
        self.messages.itemActivated.connect(self._go_to)
        self.job.failed.connect(self._show_faults)
        self.job.busy_changed.connect(self._show_state)
        self.finished.connect(self.job.cancel)
        self._begin(paths)

    def _lay_out(self) -> None:
        add, cancel = button("Add files…", self._add_files), button("Cancel", self.reject)
        for plain in (add, cancel, self.import_button):
            plain.setAutoDefault(False)  # Enter confirms a field
        top = row(add, 12, label("Problem", "muted"), self.problems)
        top.insertWidget(0, self.file_names, 1)
        middle = row(self._table_form, self.table, spacing=10)
        bottom = row(self._settings_form, self.messages, spacing=10)
        for part in (self._settings_form, self.messages):
            part.setFixedHeight(140)
        buttons = row(self.remember, 12, cancel, self.import_button)
        buttons.insertWidget(0, self.verdict, 1)
        self.setLayout(column(top, self.tabs, middle, bottom, buttons, margin=(16, 12)))
        room = self.screen().availableSize()
        self.resize(min(1180, room.width() - 40), min(700, room.height() - 50))

    @property
    def problem(self) -> Problem[Any, Any]:
        return problem_named(self.mapping.problem)

    @property
    def current_table(self) -> Table:
        return self.problem.tables[max(0, self.tabs.currentIndex())]

    def _begin(self, paths: Sequence[Path], keep_mapping: bool = False) -> None:
        self._paths, before = list(paths), self.mapping
        self.file_names.setText(listed((path.absolute().name for path in paths), most=4))
        self.file_names.setToolTip(tooltip("\n".join(map(str, paths))))

        def work(control: Control) -> tuple[Import, ImportMapping]:
            files = begin_import(paths, all_problems(), control, before.settings)
            if keep_mapping:
                return files, replace(
                    files.guess(problem_named(before.problem)), settings=before.settings
                )
            return files, files.remembered(control) or replace(
                files.guess(), settings=before.settings
            )

        self.job.start(work, self._adopt)

    def _add_files(self) -> None:
        if more := dialogs.choose_files(self, "Add files", IMPORT_SUFFIXES):
            self._begin(list(dict.fromkeys([*self._paths, *more])))

    def _choose_problem(self) -> None:
        files, problem, before = (
            self.files,
            problem_named(self.problems.currentData()),
            self.mapping,
        )
        if files is None or problem.name == before.problem:
            return
        known = (*problem.settings, *READING_SETTINGS)
        settings = {name: value for name, value in before.settings.items() if find(name, known)}
        kept = {
            name: table
            for name, table in before.tables.items()
            if problem.tables[0] is self.problem.tables[0] and find(name, problem.tables)
        }

        def work(control: Control) -> tuple[Import, ImportMapping]:
            return files, ImportMapping(
                problem.name, {**files.guess(problem).tables, **kept}, settings
            )

        self.job.start(work, self._adopt)

    def _adopt(self, found: tuple[Import, ImportMapping]) -> None:
        before, (self.files, self.mapping) = self.mapping.problem, found
        self.preview = None
        self.problems.setCurrentIndex(self.problems.findData(self.mapping.problem))
        if before != self.mapping.problem:
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for table in self.problem.tables:
                self.tabs.addTab(literal(table.name))
            self.tabs.blockSignals(False)
        self._show_settings(self.files)
        self._show_table()
        self._check()

    def _show_settings(self, files: Import) -> None:
        """What the files' own Settings say cannot be changed here, but in the window afterwards."""
        fields = [*(field for field in self.problem.settings if field.required), *_READING_FIELDS]
        self.settings = Form(fields)
        own = {
            field.name: value
            for name, value in files.settings.items()
            if (field := find(name, fields))
        }
        self.settings.show_values({**self.mapping.settings, **own})
        for name in own:
            self.settings.boxes[name].setEnabled(False)
        self.settings.setContentsMargins(0, 0, 8, 0)
        self.settings.edited.connect(self._set)
        self._settings_form.setWidget(self.settings)

    def _set(self, name: str, text: str) -> None:
        given = {**self.mapping.settings, name: text}
        settings = {n: value for n, value in given.items() if value not in ("", _AUTOMATIC)}
        self.mapping = replace(self.mapping, settings=settings)
        headings = (h for table in self.mapping.used.values() for h in table.headings)
        if name == ENCODING.name and not all(map(str.isascii, headings)):
            self._begin(self._paths, keep_mapping=True)
        else:
            self._check()

    def _show_table(self) -> None:
        if self.files is not None:
            table = self.current_table
            self.form = TableForm(table, self.mapping.tables.get(table.name), self.files.profiles)
            self.form.source_chosen.connect(self._choose_source)
            self.form.edited.connect(self._map)
            self._table_form.setWidget(self.form)
            self._show_rows()

    def _choose_source(self, chosen: Profile | None, header_row: int | None) -> None:
        files, table, mapping = self.files, self.current_table, self.mapping
        assert files is not None

        def work(control: Control) -> tuple[Import, ImportMapping]:
            now, source = files, chosen
            if chosen and header_row:
                now, source = files.with_header(chosen, header_row, mapping, control)
            mapped = guess_table(source, table, now.profiles) if source else None
            return now, replace(mapping, tables={**mapping.tables, table.name: mapped})

        self.job.start(work, self._adopt)

    def _map(self, mapped: TableMapping) -> None:
        tables = {**self.mapping.tables, self.current_table.name: mapped}
        self.mapping = replace(self.mapping, tables=tables)
        self._check()

    def _check(self) -> None:
        files, mapping = self.files, self.mapping
        assert files is not None
        self.job.start(lambda control: files.preview(mapping, control), self._show_preview)

    def _show_preview(self, preview: Preview) -> None:
        self.preview = preview
        self._show_messages(preview.messages)

    def _show_faults(self, faults: list[Message]) -> None:
        self.preview = None
        self._show_messages(faults)

    def _show_messages(self, messages: Sequence[Message]) -> None:
        colours = theme.colours()
        tints = {"error": colours.bad, "warning": colours.warning, "note": colours.muted}
        self._messages = sorted(messages, key=lambda message: _ORDER[message.severity])
        self.messages.clear()
        for message in self._messages:
            QListWidgetItem(
                theme.icon(message.severity, tints[message.severity]), str(message), self.messages
            )
        if self.preview and not messages:
            QListWidgetItem(
                theme.icon("check", colours.good), "No faults were found.", self.messages
            )
        if self.files is None:
            return
        errors = [message for message in messages if message.severity == "error"]
        counts = Counter(message.table for message in errors)
        for index, table in enumerate(self.problem.tables):
            has_rows = self.preview and len(self.preview.case.tables[table.name])
            name, tint = ("error", colours.bad) if counts[table.name] else ("check", colours.good)
            self.tabs.setTabIcon(
                index, theme.icon(name, tint) if counts[table.name] or has_rows else QIcon()
            )
        self.settings.show_faults({m.column or "": m.text for m in errors if m.table == SETTINGS})
        self._show_rows()

    def _show_rows(self) -> None:
        table = self.current_table
        frame = self.preview.case.tables[table.name] if self.preview else pd.DataFrame()
        faulty = {message.column for message in self._messages if message.table == table.name}
        mapped = self.mapping.tables.get(table.name)
        if mapped and mapped.columns:
            frame = frame[[name for name in frame if name in mapped.columns or name in faulty]]
        self.table.model.origin = (
            self.preview.case.origins.get(table.name) if self.preview else None
        )
        self.table.show_frame(frame, table)
        self.table.model.mark(message for message in self._messages if message.table == table.name)
        self.table.fit_columns()

    def _show_state(self) -> None:
        preview, is_busy = self.preview, self.job.busy
        # What is ambiguous must be decided here; other errors can be mended in the window.
        is_open = preview and any(remark.severity == "error" for remark in preview.case.remarks)
        self.import_button.setEnabled(bool(preview) and not is_open)
        errors = sum(message.severity == "error" for message in self._messages)
        text, role = "", "muted"
        if is_busy:
            text = "Reading…"
        elif preview is None or is_open:
            text, role = "This cannot be imported yet. See the message above.", "bad"
        elif errors:
            text = f"{counted(errors, 'error')}. Correct the choices, or import and mend the rest."
            role = "bad"
        else:
            rows = (f"{n} {len(frame):,}" for n, frame in preview.case.tables.items() if len(frame))
            text = f"Rows: {listed(rows)}." if preview.complete else "The first rows are sound."
        self.verdict.setText(text)
        set_role(self.verdict, role)

    def _go_to(self, item: QListWidgetItem) -> None:
        for message in self._messages[self.messages.row(item) :][:1] if self.files else ():
            if table := find(message.table, self.problem.tables):
                self.tabs.setCurrentIndex(self.problem.tables.index(table))
                self.table.go_to(message.row, message.column)
            elif box := self.settings.boxes.get(message.column or ""):
                box.setFocus()

    def _finish(self) -> None:
        finish_typing()
        self.chosen.emit(self.files, self.mapping, self.remember.isChecked())
        self.accept()


def _scroller() -> QScrollArea:
    scroller = QScrollArea(widgetResizable=True)
    scroller.setFixedWidth(_SIDE_WIDTH)
    scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return scroller
