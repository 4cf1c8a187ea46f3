"""Exports, the edited tables and templates: what can be written, and the job that writes it."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from ..core.control import Control
from ..core.messages import Message
from ..core.problem import Problem
from ..files.exporting import export
from . import dialogs, preferences
from .document import Document
from .editors.base import Editor, ExportChoice, Writer
from .jobs import Job


def export_choices(editor: Editor) -> list[ExportChoice]:
    """The Excel report first."""
    document = editor.document

    def plan_writer(with_extras: bool = False) -> Writer:
        result, extras = document.result, editor.report_extras() if with_extras else None
        assert result is not None
        return lambda path, control: export(
            result, path, control, extras(control) if extras else ()
        )

    return [
        ExportChoice("Excel report", ".xlsx", partial(plan_writer, with_extras=True)),
        ExportChoice("Folder of CSV files", "", plan_writer),
        *(
            ExportChoice(other.title, other.suffix, plan_writer)
            for other in document.problem.exports
        ),
        *editor.exports(),
    ]


def _file_name(title: str) -> str:
    return re.sub(r'[\\/:*?"<>|]+', " ", title).strip(" .")


class Writing(QObject):
    """One file at a time. Asked for another meanwhile, it says so rather than drop the first."""

    told = Signal(object)  # list[Message]
    written = Signal(Path)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.job = Job(self, queued=True)
        self.job.failed.connect(self.told)

    def export(self, document: Document, choice: ExportChoice) -> None:
        what = "plan" if choice.needs_plan else choice.title.lower().split(" as ")[0]
        if path := self._target(choice.title, f"{document.title} {what}", choice.suffix):
            result = document.result if choice.needs_plan else None
            remarks = []
            if result and document.out_of_date:
                remarks.append("The exported plan is older than your last edits to the data.")
            if result and result.evaluation and result.evaluation.broken:
                remarks.append("The exported plan breaks a hard rule.")

            def note_export() -> None:
                document.exported = result or document.exported

            self._write(path, choice.prepare(), note_export, remarks)

    def save_tables(self, document: Document, then: Callable[[], object] = lambda: None) -> None:
        """Always under a name that the user confirms: the workbook they opened may hold formulas
        and other sheets, which a saved one would not."""
        from ..files.case_writing import write_case

        own = document.path if document.path == document.saved_as else None
        name = own.stem if own else f"{document.title}{' edited' if document.path else ''}"
        if path := self._target("Excel workbook", name, ".xlsx"):
            inputs = document.inputs

            def saved() -> None:
                if isValid(document):
                    document.title, document.saved_as = path.stem, path
                    document.mark_saved(inputs.revision, path)
                preferences.add_recent(path)
                then()

            self._write(
                path, lambda to, control: write_case(inputs.settled_case(), to, control), saved
            )

    def save_template(self, problem: Problem[Any, Any]) -> None:
        from ..files.templates import write_template

        if path := self._target("Excel workbook", f"{problem.title} template", ".xlsx"):
            self._write(path, lambda to, _: write_template(problem, to), lambda: None)

    def _target(self, title: str, name: str, suffix: str) -> Path | None:
        if self.job.busy:
            self.told.emit([Message("A file is still being written. Wait, or press Stop.", "note")])
            return None
        return dialogs.choose_target(self._window, title, _file_name(name), suffix)

    def _write(
        self,
        path: Path,
        writer: Writer,
        then: Callable[[], object],
        remarks: list[str] | None = None,
    ) -> None:
        def work(control: Control) -> list[str]:
            return [*(writer(path, control) or ()), *(remarks or ())]

        def done(notes: list[str]) -> None:
            self.told.emit([Message(note, "note") for note in notes])
            self.written.emit(path)
            then()

        self.job.start(work, done, f"Writing {path.name}")
