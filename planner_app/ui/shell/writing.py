"""The project, exports and templates: what can be written, and the job that writes it."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from ...core.control import Control
from ...core.messages import Message
from ...core.problem import Problem
from ...files.exporting import export
from ...files.projects.project import PROJECT_SUFFIX, write_project
from ...files.saving import SaveError, free_name
from ..editors.base import Editor, ExportChoice, Writer
from ..state import preferences
from ..state.document import Document
from ..state.jobs import Job
from ..state.session import Session
from ..widgets import dialogs

_PROJECT, _WORKBOOK = "Planner project", "Excel workbook"


def export_choices(editor: Editor) -> list[ExportChoice]:
    """The Excel report first."""
    document = editor.document

    def plan_writer(with_extras: bool = False) -> Writer:
        result, extras = document.result_to_export, editor.report_extras() if with_extras else None
        scenario = document.name
        return lambda path, control: export(
            result, path, control, extras(control) if extras else (), scenario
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
        if (
            choice.is_acted_on and not self._is_fit_to_act_on(document, choice)
        ) or not choice.ask():
            return
        if path := self._target(choice.title, f"{document.title} {choice.subject}", choice.suffix):
            result = document.result if choice.needs_plan else None
            remarks = []
            if result and document.out_of_date:
                remarks.append("The exported plan is older than your last edits to the data.")
            if result and result.evaluation and result.evaluation.broken:
                remarks.append("The exported plan breaks a hard rule.")

            def note_export(path: Path) -> None:
                if choice.subject == "plan":
                    document.exported = result

            self._write(choice.title, path, choice.prepare(), note_export, remarks)

    def _is_fit_to_act_on(self, document: Document, choice: ExportChoice) -> bool:
        evaluation = document.result and document.result.evaluation
        if not (evaluation and evaluation.broken):
            return True
        question = f"This plan breaks a hard rule. Export the {choice.title.lower()} all the same?"
        why = f"{evaluation.broken[0].text} Solve again for a plan that meets every rule."
        return dialogs.confirm(self._window, question, why, "Export anyway")

    def save_project(
        self,
        session: Session,
        ask_for_name: bool = False,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        known = None if ask_for_name else session.path
        if path := self._target(_PROJECT, session.title, PROJECT_SUFFIX, known):
            state, snapshot = session.state, session.snapshot()

            def saved(to: Path) -> None:
                if isValid(session):
                    session.mark_saved(state, to)
                preferences.add_recent(to)
                then()

            self._write(_PROJECT, path, lambda to, c: write_project(snapshot(c), to, c), saved)

    def save_tables(self, document: Document) -> None:
        """Not under the name of the workbook that was opened, which may hold formulas and other
        sheets that this one would not."""
        from ...files.case_writing import write_case

        inputs = document.inputs
        if path := self._target(_WORKBOOK, f"{document.title} tables", ".xlsx"):
            self._write(_WORKBOOK, path, lambda to, c: write_case(inputs.settled_case(), to, c))

    def save_comparison(self, name: str, writer: Writer) -> None:
        if path := self._target(_WORKBOOK, name, ".xlsx"):
            self._write(_WORKBOOK, path, writer)

    def save_template(self, problem: Problem[Any, Any]) -> None:
        from ...files.templates import write_template

        if path := self._target(_WORKBOOK, f"{problem.title} template", ".xlsx"):
            self._write(_WORKBOOK, path, lambda to, _: write_template(problem, to))

    def _target(self, title: str, name: str, suffix: str, known: Path | None = None) -> Path | None:
        if self.job.busy:
            self.told.emit([Message("A file is still being written. Wait, or press Stop.", "note")])
            return None
        return known or dialogs.choose_target(self._window, title, _file_name(name), suffix)

    def _write(
        self,
        title: str,
        path: Path,
        writer: Writer,
        then: Callable[[Path], object] = lambda path: None,
        remarks: Sequence[str] = (),
    ) -> None:
        """If the file cannot be written, the user may choose another, as often as it takes."""

        def work(control: Control) -> list[str] | SaveError:
            try:
                return [*(writer(path, control) or ()), *remarks]
            except SaveError as fault:
                return fault

        def done(outcome: list[str] | SaveError) -> None:
            if isinstance(outcome, SaveError):
                self.told.emit(outcome.messages)
                QTimer.singleShot(0, self, partial(try_again, str(outcome)))  # once the job rests
                return
            self.told.emit([Message(note, "note") for note in outcome])
            self.written.emit(path)
            then(path)

        def try_again(fault: str) -> None:
            if dialogs.ask_for_another_name(self._window, fault) and (
                other := self._target(title, free_name(path).stem, path.suffix.lower())
            ):
                self._write(title, other, writer, then, remarks)

        self.job.start(work, done, f"Writing {path.name}")
