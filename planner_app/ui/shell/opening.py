"""From files, a sample or nothing to a session, off the window's thread."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from ...core.case import SETTINGS, Case
from ...core.checking import empty_table
from ...core.control import Control
from ...core.cures import ChooseSource
from ...core.messages import InputError, Message
from ...core.problem import Problem, Sample
from ...core.result import Result
from ...core.schema import Field, Kind, find
from ...core.solving import Prepared, prepare
from ...core.text import listed, split_list
from ...files.locating import import_paths
from ...files.mappings.mapping import ImportMapping, Provenance
from ...files.mappings.remembered import remember
from ...files.projects.project import PROJECT_SUFFIX, read_project
from ...files.projects.recovery import RecoveryCopy
from ...files.projects.scenarios import FIRST_NAME, Project, Scenario
from ...files.reading import ForeignLayout, read_case, read_scenario
from ...problems import all_problems, editor_module, problem_named
from ..state import preferences
from ..state.document import Document
from ..state.held_plan import with_tables
from ..state.jobs import Job
from ..state.session import Session

if TYPE_CHECKING:
    from ...files.importing import Import

Loaded = tuple[Scenario, Prepared, Result | None]


def _only(case: Case, provenance: Provenance | None = None) -> Project:
    return Project((Scenario(FIRST_NAME, case, provenance=provenance),))


def decided(case: Case) -> Case:
    """What is ambiguous in a file cannot be mended in the window."""
    if any(remark.severity == "error" for remark in case.remarks):
        raise InputError(case.remarks)
    return case


def _loaded(scenario: Scenario, control: Control) -> Loaded:
    control.step("Checking the tables")
    prepared, result = prepare(problem_named(scenario.case.problem), scenario.case, control), None
    if scenario.plan:
        control.step("Evaluating the plan")
        with suppress(InputError):
            result = with_tables(scenario.plan.judged(prepared))
    # Slow to import, so done here. The workspace reports an editor that fails.
    import_module(".workspace", __package__)
    with suppress(Exception):
        import_module(editor_module(prepared.problem))
    return scenario, prepared, result


def _document(scenario: Scenario, prepared: Prepared, result: Result | None) -> Document:
    document = Document(prepared)
    document.restore(scenario, result)
    return document


class Opener(QObject):
    """A case with errors opens too, so that it can be mended in the window."""

    opened = Signal(Session, bool)  # and whether to solve it at once
    needs_mapping = Signal(list)  # the paths to import

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job = Job(self)
        self.title = ""

    def open_path(self, path: Path, solve: bool = False) -> None:
        samples = (sample for problem in all_problems() for sample in problem.samples)
        title = path.absolute().stem

        def read(control: Control) -> Project | list[Path]:
            if path.suffix.lower() == PROJECT_SUFFIX:
                return read_project(path, control)
            try:
                return Project((read_scenario(path, all_problems(), control),))
            except ForeignLayout:
                return import_paths(path, all_problems())

        def finish(session: Session) -> None:
            preferences.add_recent(path)
            if path.suffix.lower() == PROJECT_SUFFIX:
                session.path = path

        if sample := next((sample for sample in samples if sample.path == path), None):
            self.open_sample(sample, solve)
        else:
            self._open(read, title, solve, finish)

    def open_import(self, files: "Import", mapping: ImportMapping, to_remember: bool) -> None:
        def read(control: Control) -> Project:
            if to_remember:
                remember(files.paths[0], mapping)
            return _only(decided(files.read(mapping, control)), Provenance(files.paths, mapping))

        def finish(session: Session) -> None:
            if to_remember:
                preferences.add_recent(files.paths[0])

        first = files.paths[0].absolute()
        self._open(read, (first if len(files.paths) == 1 else first.parent).stem, finish=finish)

    def open_sample(self, sample: Sample, solve: bool = False) -> None:
        def finish(session: Session) -> None:
            session.is_sample, session.active.about = True, sample.title

        self._open(
            lambda c: _only(read_case(sample.path, all_problems(), c)), "Sample", solve, finish
        )

    def open_case(self, case: Case, title: str) -> None:
        self._open(lambda _: _only(case), title)

    def open_blank(self, problem: Problem[Any, Any]) -> None:
        tables = {table.name: empty_table(table) for table in problem.tables}
        self.open_case(Case(problem.name, tables), "Untitled")

    def recover(self, copy: RecoveryCopy) -> None:
        def read(control: Control) -> Project:
            project = copy.read(control)
            copy.claim()
            return project

        def finish(session: Session) -> None:
            session.mark_saved(None, copy.path)
            session.recovered_from = copy

        self._open(read, copy.title, finish=finish)

    def open_as(self, session: Session, problem: Problem[Any, Any]) -> None:
        """The active scenario's tables under another problem. What that one has no use for is set
        aside, and comes back with a later switch."""
        old = session.active
        inputs, earlier, accepted = old.inputs, old.set_aside, old.accepted

        def work(control: Control) -> Loaded:
            case = replace(inputs.settled_case(), accepted=accepted)
            tables = {n: f for n, f in (earlier.tables | case.tables).items() if len(f)}
            settings = earlier.settings | case.settings
            fields = {name: find(name, problem.settings) for name in settings}
            used = {n: _carried(settings[n], field) for n, field in fields.items() if field}
            aside = Case(
                "",
                {n: frame for n, frame in tables.items() if not find(n, problem.tables)},
                {n: value for n, value in settings.items() if n not in used},
            )
            switched = replace(case, problem=problem.name, tables=tables, settings=used)
            sources = inputs.table_sources, inputs.edited
            return _loaded(Scenario(FIRST_NAME, switched, None, {}, None, aside, *sources), control)

        def deliver(loaded: Loaded) -> None:
            session.branch(old, new := _document(*loaded))
            if needs := _still_needed(new):
                text = f"Your data is kept. {problem.title} also needs {listed(needs)}."
                new.tell([Message(text, "note"), *new.notices])

        self.title = session.title
        self.job.start(work, deliver, f"Opening {self.title}")

    def _open(
        self,
        read: Callable[[Control], Project | list[Path]],
        title: str,
        solve: bool = False,
        finish: Callable[[Session], None] = lambda session: None,
    ) -> None:
        """`read` gives the project, or else the paths that need the import dialog."""

        def work(control: Control) -> tuple[list[Loaded], int] | list[Path]:
            found = read(control)
            if isinstance(found, list):
                return found
            return [_loaded(scenario, control) for scenario in found.scenarios], found.active

        def deliver(found: tuple[list[Loaded], int] | list[Path]) -> None:
            if isinstance(found, list):
                self.needs_mapping.emit(found)
                return
            session = Session([_document(*loaded) for loaded in found[0]], title, found[1])
            finish(session)
            self.opened.emit(session, solve)

        self.title = title
        self.job.start(work, deliver, f"Opening {title}")


def _still_needed(document: Document) -> list[str]:
    needs = []
    for error in document.errors:
        if error.table == SETTINGS and (field := find(error.column, document.problem.settings)):
            needs.append(f"the setting {field.label or field.name}")
        elif isinstance(cure := error.cure, ChooseSource):
            needs.append(
                f"{cure.column} in {cure.table}" if cure.column else f"the table {cure.table}"
            )
    return list(dict.fromkeys(needs))


def _carried(value: Any, field: Field) -> Any:
    """Of a number for each period, a problem without periods takes the last."""
    periods = split_list(value) if isinstance(value, str) and ";" in value else ()
    return periods[-1] if periods and field.kind is Kind.WHOLE else value
