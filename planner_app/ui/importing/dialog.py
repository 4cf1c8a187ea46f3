"""The import dialog: a guessed mapping to correct, over a preview with its errors marked."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QDialog,
    QListWidgetItem,
    QPushButton,
    QScrollArea,
    QTabBar,
    QWidget,
)

from ...core.case import SETTINGS
from ...core.control import Control
from ...core.cures import ChooseSource, UseColumn
from ...core.messages import InputError, Message
from ...core.problem import Problem
from ...core.schema import Table
from ...core.text import listed
from ...files.conventions import ENCODING
from ...files.importing import IMPORT_SUFFIXES, Import, Preview, begin_import
from ...files.mappings.guessing import guess_table
from ...files.mappings.mapping import ImportMapping, TableMapping, table_name
from ...files.mappings.profiles import Profile
from ...problems import all_problems, problem_named
from ..state.jobs import Job
from ..widgets import dialogs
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
from .findings import MessageList, OfferList, can_import, state_icon, verdict
from .preview_rows import PreviewRows
from .settings_form import SettingsForm
from .table_form import TableForm

_SIDE_WIDTH = 370
_BOTTOM_HEIGHT = 160
_INTRODUCTION = "Check the guess on each tab."
_FOR_ONE_TABLE = "Check which of your columns is which."


class ImportDialog(QDialog):
    chosen = Signal(object, object, bool)  # the Import, its mapping, and whether to remember that

    def __init__(
        self,
        paths: Sequence[Path],
        parent: QWidget,
        only: tuple[Problem[Any, Any], Table] | None = None,
    ) -> None:
        """With `only`, the files are to supply that one table of a case that is open."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {only[1].name}" if only else "Import")
        self._only = only
        self._keys: list[str] = []  # of the mapping's tables, one for each tab
        self.files: Import | None = None
        self.mapping = ImportMapping("")
        self.preview: Preview | None = None
        self._is_remembering_chosen = False
        self._is_corrected = False  # whether the user has changed the guess
        self._is_first_preview = True
        self.job = Job(self)

        self.file_names = ElidedLabel(role="heading")
        self.problems = QComboBox()
        self.problems.setAccessibleName("Problem")
        for problem in all_problems():
            self.problems.addItem(f"{problem.title}: {problem.question}", problem.name)
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self._table_form, self._side = _scroller(), _scroller()
        self.offers, self._settings = OfferList(), SettingsForm()
        self._rows = PreviewRows()
        self.table = self._rows.table
        self.messages = MessageList()
        self.verdict = ElidedLabel(role="muted")
        self.remember = QCheckBox("Remember for files like these")
        self.remember.setChecked(True)
        self.remember.setToolTip("They then open directly, on the command line too")
        self.import_button = button("Import", self._finish, "primary")
        self._lay_out()

        self.problems.activated.connect(self._choose_problem)
        self.tabs.currentChanged.connect(self._show_table)
        self.offers.decided.connect(self._decide_offer)
        self._settings.edited.connect(self._set)
        self.remember.clicked.connect(self._note_remembering)
        self.messages.itemClicked.connect(self._go_to)
        self.messages.itemActivated.connect(self._go_to)
        self.job.failed.connect(self._show_faults)
        self.job.busy_changed.connect(self._show_state)
        self.finished.connect(self.job.cancel)
        self._show_paths(paths)

        def first_look(control: Control) -> tuple[Import, ImportMapping]:
            files = begin_import(paths, all_problems(), control)
            if only:
                return files, files.for_table(*only, control)
            return files, files.remembered(control) or files.guess()

        self.job.start(first_look, self._adopt)

    def _lay_out(self) -> None:
        add, cancel = button("Add files…", self._add_files), button("Cancel", self.reject)
        for plain in (add, cancel, self.import_button):
            plain.setAutoDefault(False)  # see keyPressEvent
        top = row(add, 12, caption := label("Problem", "muted"), self.problems)
        introduction = _FOR_ONE_TABLE if self._only else _INTRODUCTION
        heading = column(self.file_names, ElidedLabel(introduction, "muted"), spacing=0)
        top.insertLayout(0, heading, 1)
        middle = row(self._table_form, spacing=10)
        middle.addLayout(column(self._rows, self.offers), 1)
        panel = QWidget()
        panel.setLayout(column(self._settings, None))
        panel.setContentsMargins(0, 0, 8, 0)
        self._side.setWidget(panel)
        bottom = row(self._side, self.messages, spacing=10)
        for part in (self._side, self.messages):
            part.setFixedHeight(_BOTTOM_HEIGHT)
        buttons = row(self.remember, 12, cancel, self.import_button)
        buttons.insertWidget(0, self.verdict, 1)
        self.setLayout(column(top, self.tabs, middle, bottom, buttons, margin=(16, 12)))
        for unneeded in (self.offers, *((add, caption, self.problems) if self._only else ())):
            unneeded.hide()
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
    def settings(self) -> Form:
        return self._settings.form

    @property
    def _key(self) -> str:
        return self._keys[max(0, self.tabs.currentIndex())]

    @property
    def current_table(self) -> Table:
        return next(table for table in self.problem.tables if table.name == table_name(self._key))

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
            return files, replace(guess, settings={**guess.settings, **before.settings})

        self.job.start(work, self._adopt)

    def _read_headings_again(self) -> None:
        paths, problem, settings = self._paths, self.problem, self.mapping.settings
        only = self._only

        def work(control: Control) -> tuple[Import, ImportMapping]:
            files = begin_import(paths, all_problems(), control, settings)
            guess = files.for_table(*only, control) if only else files.guess(problem)
            return files, replace(guess, settings=settings)

        self.job.start(work, self._adopt)

    def _choose_problem(self) -> None:
        files, before = self.files, self.mapping
        problem = problem_named(self.problems.currentData())
        if files is not None and problem.name != before.problem:
            self._is_corrected = True
            self.job.start(lambda _: (files, files.carried_over(before, problem)), self._adopt)

    def _adopt(self, found: tuple[Import, ImportMapping]) -> None:
        self.files, self.mapping = found
        self.preview = None
        self._show_paths(self.files.paths)
        self.problems.setCurrentIndex(self.problems.findData(self.mapping.problem))
        self._show_tabs()
        self._settings.show_needed(self.files, self.problem, self.mapping, None)
        self._show_table()
        self._check()

    def _show_tabs(self) -> None:
        shown = (t for t in self.problem.tables if not t.hidden or t.name in self.mapping.tables)
        names = [table.name for table in shown if self.mapping.only in ("", table.name)]
        keys = dict.fromkeys([*names, *self.mapping.tables])
        ordered = sorted(keys, key=lambda key: (names.index(table_name(key)), key))
        if ordered != self._keys:
            self._keys = ordered
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for key in ordered:
                self.tabs.addTab(literal(key))
            self.tabs.blockSignals(False)

    def _set(self, name: str, text: str) -> None:
        given = {**self.mapping.settings, name: text}
        settings = {n: value for n, value in given.items() if value}
        self.mapping = replace(self.mapping, settings=settings)
        headings = (h for table in self.mapping.used.values() for h in table.headings)
        if name == ENCODING.name and not all(map(str.isascii, headings)):
            self._read_headings_again()
        else:
            self._check()

    def _show_table(self) -> None:
        if self.files is not None:
            table = self.current_table
            self.form = TableForm(table, self.mapping.tables.get(self._key), self.files.profiles)
            self.form.source_chosen.connect(self._choose_source)
            self.form.edited.connect(self._map)
            self._table_form.setWidget(self.form)
            self._show_rows()

    def _choose_source(self, chosen: Profile | None, header_row: int | None) -> None:
        files, table, key, mapping = self.files, self.current_table, self._key, self.mapping
        assert files is not None
        self._is_corrected = True

        def work(control: Control) -> tuple[Import, ImportMapping]:
            now, source = files, chosen
            if chosen and header_row:
                now, source = files.with_header(chosen, header_row, mapping, control)
            mapped = guess_table(source, table, now.profiles) if source else None
            return now, mapping.with_table(key, mapped)

        self.job.start(work, self._adopt)

    def _map(self, mapped: TableMapping) -> None:
        self.mapping, self._is_corrected = self.mapping.with_table(self._key, mapped), True
        self._check()

    def _decide_offer(self, column: str, is_taken: bool) -> None:
        self.mapping = replace(self.mapping, offers={**self.mapping.offers, column: is_taken})
        self._check()

    def _note_remembering(self) -> None:
        self._is_remembering_chosen = True

    def _check(self) -> None:
        files, mapping = self.files, self.mapping
        assert files is not None
        self.job.start(lambda control: files.preview(mapping, control), self._show_preview)

    def _show_preview(self, preview: Preview) -> None:
        assert self.files is not None
        self.preview, self.mapping = preview, replace(self.mapping, offers=preview.mapping.offers)
        self.offers.show_offers(preview.offers, self.mapping.offers)
        self._settings.show_needed(self.files, self.problem, self.mapping, preview)
        if not self._is_remembering_chosen:
            self.remember.setChecked(not self.mapping.is_doubtful)
        self._show_messages(preview.messages)
        if self._is_first_preview:
            self._is_first_preview = False
            self.tabs.setFocus()
            if self.messages.count_of("error"):
                self._go_to(self.messages.item(0))

    def _show_faults(self, faults: list[Message]) -> None:
        self.preview = None
        self._show_messages(faults)

    def _show_messages(self, messages: Sequence[Message]) -> None:
        self.messages.show_messages(messages, is_checked=self.preview is not None)
        if self.files is None:
            return
        tables = self.preview.case.tables if self.preview else {}
        for index, key in enumerate(self._keys):
            name, mapped = table_name(key), self.mapping.tables.get(key)
            sheets = (mapped.source, mapped.file) if mapped else ()
            own = [m for m in messages if m.table == name or (not m.table and m.sheet in sheets)]
            self.tabs.setTabIcon(index, state_icon(own, len(tables.get(name, ())) > 0))
        errors = [m for m in messages if m.severity == "error" and m.table == SETTINGS]
        self.settings.show_faults({message.column or "": message.text for message in errors})
        self._show_rows()

    def _show_rows(self) -> None:
        mapped = self.mapping.tables.get(self._key)
        self._rows.show_rows(self.current_table, mapped, self.preview, self.messages.shown)

    def _show_state(self) -> None:
        self.import_button.setEnabled(can_import(self.preview))
        text, role = ("Reading…", "muted") if self.job.busy else verdict(self.preview)
        self.verdict.setText(text)
        set_role(self.verdict, role)

    def _go_to(self, item: QListWidgetItem) -> None:
        for message in self.messages.shown[self.messages.row(item) :][:1] if self.files else ():
            if message.table in self._keys:
                self.tabs.setCurrentIndex(self._keys.index(message.table))
                self.table.go_to(message.row, message.column)
                if isinstance(message.cure, ChooseSource | UseColumn):
                    self.form.go_to(message.cure.column)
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
