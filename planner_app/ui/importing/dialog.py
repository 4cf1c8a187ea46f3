"""The import dialog: a guessed mapping to correct, over a preview with its errors marked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QDialog,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from ...core.control import Control
from ...core.messages import InputError, Message
from ...core.problem import Problem
from ...core.schema import SETTINGS, Table, find
from ...core.text import counted, listed
from ...files.conventions import ENCODING, HOW_TO_SET, READING_SETTINGS
from ...files.importing import IMPORT_SUFFIXES, Import, Preview, begin_import
from ...files.mappings.guessing import guess_table
from ...files.mappings.mapping import ImportMapping, TableMapping
from ...files.mappings.profiles import Profile
from ...problems import all_problems, problem_named
from ..state.jobs import Job
from ..widgets import dialogs, theme
from ..widgets.basics import (
    ElidedLabel,
    EmptyState,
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
_BOTTOM_HEIGHT = 160
_INTRODUCTION = "Check Planner's guess on each tab, then press Import."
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
        self._is_corrected = False  # whether the user has changed the guess
        self._is_first_preview = True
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
        self._no_source = EmptyState()
        self._rows = QStackedWidget()
        self._rows.addWidget(self.table)
        self._rows.addWidget(self._no_source)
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
        self._show_paths(paths)

        def first_look(control: Control) -> tuple[Import, ImportMapping]:
            files = begin_import(paths, all_problems(), control)
            return files, files.remembered(control) or files.guess()

        self.job.start(first_look, self._adopt)

    def _lay_out(self) -> None:
        add, cancel = button("Add files…", self._add_files), button("Cancel", self.reject)
        for plain in (add, cancel, self.import_button):
            plain.setAutoDefault(False)  # see keyPressEvent
        top = row(add, 12, label("Problem", "muted"), self.problems)
        top.insertLayout(
            0, column(self.file_names, ElidedLabel(_INTRODUCTION, "muted"), spacing=0), 1
        )
        middle = row(self._table_form, self._rows, spacing=10)
        bottom = row(self._settings_form, self.messages, spacing=10)
        for part in (self._settings_form, self.messages):
            part.setFixedHeight(_BOTTOM_HEIGHT)
        buttons = row(self.remember, 12, cancel, self.import_button)
        buttons.insertWidget(0, self.verdict, 1)
        self.setLayout(column(top, self.tabs, middle, bottom, buttons, margin=(16, 12)))
        room = self.screen().availableSize()
        self.resize(min(1180, room.width() - 40), min(700, room.height() - 50))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter imports, unless it changed a field, opens a message or presses a button."""
        focused = self.focusWidget()
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focused, QPushButton):
            focused.click()
        elif not (self.job.busy or isinstance(focused, QAbstractItemView)):
            self.import_button.click()

    @property
    def problem(self) -> Problem[Any, Any]:
        return problem_named(self.mapping.problem)

    @property
    def current_table(self) -> Table:
        return self.problem.tables[max(0, self.tabs.currentIndex())]

    def _show_paths(self, paths: Sequence[Path]) -> None:
        self._paths = tuple(paths)
        self.file_names.setText(listed((path.absolute().name for path in paths), most=4))
        self.file_names.setToolTip(tooltip("\n".join(map(str, paths))))

    def _add_files(self) -> None:
        if not (more := dialogs.choose_files(self, "Add files", IMPORT_SUFFIXES)):
            return
        paths, old, before = list(dict.fromkeys([*self._paths, *more])), self.files, self.mapping
        is_corrected = self._is_corrected

        def work(control: Control) -> tuple[Import, ImportMapping]:
            try:
                files = begin_import(paths, all_problems(), control, before.settings)
            except InputError as fault:
                if old is None:
                    raise
                refused = (replace(message, severity="warning") for message in fault.messages)
                return replace(old, unreadable=(*old.unreadable, *refused)), before
            if is_corrected:
                return files, files.carried_over(before, problem_named(before.problem))
            guess = files.remembered(control) or files.guess()
            return files, replace(guess, settings=before.settings or guess.settings)

        self.job.start(work, self._adopt)

    def _read_headings_again(self) -> None:
        paths, problem, settings = self._paths, self.problem, self.mapping.settings

        def work(control: Control) -> tuple[Import, ImportMapping]:
            files = begin_import(paths, all_problems(), control, settings)
            return files, replace(files.guess(problem), settings=settings)

        self.job.start(work, self._adopt)

    def _choose_problem(self) -> None:
        files, before = self.files, self.mapping
        problem = problem_named(self.problems.currentData())
        if files is not None and problem.name != before.problem:
            self._is_corrected = True
            self.job.start(lambda _: (files, files.carried_over(before, problem)), self._adopt)

    def _adopt(self, found: tuple[Import, ImportMapping]) -> None:
        before, (self.files, self.mapping) = self.mapping.problem, found
        self.preview = None
        self._show_paths(self.files.paths)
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
        fields = [field for field in self.problem.settings if field.required]
        fields += [f for f in _READING_FIELDS if f.name != ENCODING.name or files.has_text_files]
        self.settings = Form(fields)
        own = {
            field.name: value
            for name, value in files.settings.items()
            if (field := find(name, fields))
        }
        self.settings.show_values({**self.mapping.settings, **own})
        for name in own:
            self.settings.boxes[name].setEnabled(False)
        self.settings.edited.connect(self._set)
        panel = QWidget()
        panel.setLayout(column(label("Settings", "section"), self.settings, None, spacing=4))
        panel.setContentsMargins(0, 0, 8, 0)
        self._settings_form.setWidget(panel)

    def _set(self, name: str, text: str) -> None:
        given = {**self.mapping.settings, name: text}
        settings = {n: value for n, value in given.items() if value not in ("", _AUTOMATIC)}
        self.mapping = replace(self.mapping, settings=settings)
        headings = (h for table in self.mapping.used.values() for h in table.headings)
        if name == ENCODING.name and not all(map(str.isascii, headings)):
            self._read_headings_again()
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
        self._is_corrected = True

        def work(control: Control) -> tuple[Import, ImportMapping]:
            now, source = files, chosen
            if chosen and header_row:
                now, source = files.with_header(chosen, header_row, mapping, control)
            mapped = guess_table(source, table, now.profiles) if source else None
            return now, replace(mapping, tables={**mapping.tables, table.name: mapped})

        self.job.start(work, self._adopt)

    def _map(self, mapped: TableMapping) -> None:
        tables = {**self.mapping.tables, self.current_table.name: mapped}
        self.mapping, self._is_corrected = replace(self.mapping, tables=tables), True
        self._check()

    def _check(self) -> None:
        files, mapping = self.files, self.mapping
        assert files is not None
        self.job.start(lambda control: files.preview(mapping, control), self._show_preview)

    def _show_preview(self, preview: Preview) -> None:
        self.preview = preview
        self._show_messages(preview.messages)
        if self._is_first_preview:
            self._is_first_preview = False
            self.tabs.setFocus()
            if self._messages and self._messages[0].severity == "error":
                self._go_to(self.messages.item(0))

    def _show_faults(self, faults: list[Message]) -> None:
        self.preview = None
        self._show_messages(faults)

    def _show_messages(self, messages: Sequence[Message]) -> None:
        colours = theme.colours()
        tints = {"error": colours.bad, "warning": colours.warning, "note": colours.muted}
        self._messages = sorted(messages, key=lambda message: _ORDER[message.severity])
        self.messages.clear()
        for message in self._messages:
            text = str(message).replace(HOW_TO_SET, "under Settings, on the left")
            QListWidgetItem(
                theme.icon(message.severity, tints[message.severity]), text, self.messages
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
        is_needed = table.required and not table.may_be_empty
        self._no_source.say(
            f"Which sheet or file holds {table.name}?" if is_needed else "This table is optional",
            table.help,
        )
        self._rows.setCurrentWidget(self.table if mapped or len(frame) else self._no_source)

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
            text = f"{counted(errors, 'error')} to correct, here or after importing."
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
