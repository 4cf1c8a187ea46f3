"""From a file, a sample or nothing to a document, off the window's thread."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from ..core.case import Case
from ..core.checking import empty_table
from ..core.control import Control
from ..core.problem import Problem, Sample
from ..core.schema import find
from ..core.solving import Prepared, prepare
from ..problems import all_problems, editor_module, problem_named
from .document import Document
from .jobs import Job


def openable_suffixes() -> list[str]:
    from ..files import reading

    return reading.openable_suffixes(all_problems())


def _read(path: Path, control: Control) -> Case:
    from ..files.reading import read_case

    return read_case(path, all_problems(), control)


class Opener(QObject):
    """A case with errors opens too, so that it can be mended in the window."""

    opened = Signal(Document, bool)  # and whether to solve it at once

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job = Job(self)
        self.title = ""

    def open_path(self, path: Path, solve: bool = False) -> None:
        samples = (sample for problem in all_problems() for sample in problem.samples)
        if sample := next((sample for sample in samples if sample.path == path), None):
            self.open_sample(sample, solve)
        else:
            self._open(lambda control: _read(path, control), path.absolute().stem, path, solve)

    def open_sample(self, sample: Sample, solve: bool = False) -> None:
        def finish(document: Document) -> None:
            document.about = sample.title

        self._open(lambda control: _read(sample.path, control), "Sample", None, solve, finish)

    def open_case(self, case: Case, title: str) -> None:
        self._open(lambda _: case, title)

    def open_blank(self, problem: Problem[Any, Any]) -> None:
        tables = {table.name: empty_table(table) for table in problem.tables}
        self.open_case(Case(problem.name, tables), "Untitled")

    def open_as(self, document: Document, problem: Problem[Any, Any]) -> None:
        """The same tables under another problem. What that one has no use for is set aside, and
        comes back with a later switch."""
        inputs, earlier, modified = document.inputs, document.set_aside, document.modified
        everything = replace(earlier)

        def carried(control: Control) -> Case:
            case = inputs.settled_case()
            everything.tables = earlier.tables | case.tables
            everything.settings = earlier.settings | case.settings
            settings = {n: v for n, v in everything.settings.items() if find(n, problem.settings)}
            tables = {n: frame for n, frame in everything.tables.items() if len(frame)}
            return replace(case, problem=problem.name, tables=tables, settings=settings)

        def finish(switched: Document) -> None:
            switched.set_aside = everything
            if modified:
                switched.mark_saved(inputs.revision, document.path)

        self._open(carried, document.title, document.path, finish=finish)

    def _open(
        self,
        make_case: Callable[[Control], Case],
        title: str,
        path: Path | None = None,
        solve: bool = False,
        finish: Callable[[Document], None] = lambda document: None,
    ) -> None:
        def work(control: Control) -> Prepared:
            case = make_case(control)
            control.step("Checking the tables")
            prepared = prepare(problem_named(case.problem), case)
            # Slow to import, so done here. The workspace reports an editor that fails.
            import_module(".workspace", __package__)
            with suppress(Exception):
                import_module(editor_module(prepared.problem))
            return prepared

        def deliver(prepared: Prepared) -> None:
            document = Document(prepared, title, path)
            finish(document)
            self.opened.emit(document, solve)

        self.title = title
        self.job.start(work, deliver, f"Opening {title}")
