"""Bringing newer files into an open scenario: all its sources again, or one table's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ...core.case import Case
from ...core.checking import check_case
from ...core.control import Control
from ...core.messages import Message
from ...core.schema import find
from ...core.solving import prepare
from ...core.text import cell_text, counted, listed
from ...files.mappings.mapping import ImportMapping, Provenance
from ...files.mappings.remembered import remember
from ...files.projects.manifest import fingerprint
from ...files.reading import ForeignLayout, read_again, read_table
from ...problems import all_problems
from ..state.document import Document
from ..state.inputs import Inputs
from ..widgets import dialogs
from .opening import Opener, decided

if TYPE_CHECKING:
    from ...files.importing import Import


class Rereader(QObject):
    """Each is one step that can be undone. The opener's job bars edits meanwhile."""

    def __init__(self, window: QWidget, opener: Opener) -> None:
        super().__init__(window)
        self._window, self._opener = window, opener

    def reload(self, document: Document) -> None:
        """Replaces only the tables and settings that the files hold."""
        inputs, main = document.inputs, document.provenance

        def work(control: Control) -> tuple[Case, list[str]]:
            fresh = _read_sources(inputs, main, control)
            return fresh, _edited_otherwise(inputs, fresh)

        def choose(fresh: Case, edited: list[str]) -> None:
            answer = dialogs.ask_about_edits(self._window, listed(edited)) if edited else "replace"
            spared = [n for n in inputs.edited if n in fresh.tables and not len(fresh.tables[n])]
            names = [n for n in fresh.tables if n not in spared + edited * (answer == "keep")]
            if answer != "cancel":
                self._take(document, fresh, names, "Reload from source", inputs.table_sources)

        first = main or next(iter(inputs.table_sources.values()))
        self._opener.title = title = first.paths[0].absolute().name
        self._opener.job.start(work, lambda found: choose(*found), f"Reading {title}")

    def choose_table_file(self, document: Document, table: str, adding: bool) -> None:
        from ...files.importing import IMPORT_SUFFIXES

        if path := dialogs.choose_file(self._window, IMPORT_SUFFIXES, "Workbooks and tables"):
            self.read_table(document, table, adding, path)

    def read_table(
        self, document: Document, table: str, adding: bool, source: Path | Provenance
    ) -> None:
        """In place of the table's rows, or after them."""
        inputs, path = document.inputs, source if isinstance(source, Path) else source.paths[0]

        def work(control: Control) -> tuple[Case, Provenance] | None:
            try:
                fresh, how = _read_table(inputs, table, source, control)
            except ForeignLayout:
                return None
            return _appended(inputs, table, fresh) if adding else fresh, how

        def deliver(found: tuple[Case, Provenance] | None) -> None:
            if found is None:
                self._ask_for_mapping(document, table, adding, path)
                return
            fresh, how = found
            if adding:
                self._take(document, fresh, [table], f"Add rows from {path.name}", None)
            else:
                sources = {**inputs.table_sources, table: how}
                self._take(document, fresh, [table], f"Replace {table} from {path.name}", sources)

        self._opener.title = path.name
        self._opener.job.start(work, deliver, f"Reading {path.name}")

    def _ask_for_mapping(self, document: Document, table: str, adding: bool, path: Path) -> None:
        from ..importing.dialog import ImportDialog

        dialog = ImportDialog(
            [path], self._window, only=(document.problem, document.inputs.drafts[table].table)
        )

        def read(files: "Import", mapping: ImportMapping, to_remember: bool) -> None:
            if to_remember:
                remember(path, mapping)
            self.read_table(document, table, adding, Provenance(files.paths, mapping))

        dialog.chosen.connect(read)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _take(
        self,
        document: Document,
        fresh: Case,
        names: list[str],
        text: str,
        sources: Mapping[str, Provenance] | None,
    ) -> None:
        """Without `sources`, the tables no longer equal any file, and so count as edited."""
        inputs = document.inputs
        edited = inputs.edited.union(names) if sources is None else inputs.edited.difference(names)

        def work(control: Control) -> Inputs:
            case = inputs.settled_case().with_tables_of(fresh, names).with_settings(fresh.settings)
            control.step("Checking the tables")
            new = inputs.succeeded_by(prepare(inputs.problem, case, control))
            return replace(new, edited=edited, table_sources=sources or inputs.table_sources)

        def deliver(new: Inputs) -> None:
            document.replace_inputs(new, text)
            sizes = (f"{n} has {counted(len(new.drafts[n]), 'row')}" for n in names)
            document.tell(Message(f"{listed(sizes) or 'Nothing has changed'} now.", "note"))

        self._opener.job.start(work, deliver, "Checking the tables")


def _read_sources(inputs: Inputs, main: Provenance | None, control: Control) -> Case:
    problem = inputs.problem
    case = Case(problem.name, {})
    if main:
        case = decided(read_again(main, problem.name, all_problems(), control))
    for table, source in inputs.table_sources.items():
        case = case.with_tables_of(_read_table(inputs, table, source, control)[0], [table])
    settings = {
        n: v for n, v in case.settings.items() if cell_text(v) and find(n, problem.settings)
    }
    return replace(case, settings=settings)


def _read_table(
    inputs: Inputs, table: str, source: Path | Provenance, control: Control
) -> tuple[Case, Provenance]:
    if isinstance(source, Path):
        case, source = read_table(source, inputs.problem, inputs.drafts[table].table, control)
    else:
        case = read_again(source, inputs.problem.name, all_problems(), control)
    return replace(decided(case), settings={}), source


def _typed(inputs: Inputs, fresh: Case) -> Case:
    """Its tables as a check would leave them, under the scenario's settings where it has none."""
    declared = [table for table in inputs.problem.tables if table.name in fresh.tables]
    case = replace(fresh, settings=inputs.case.settings).with_settings(fresh.settings)
    return check_case(case, declared, inputs.problem.settings)[0]


def _edited_otherwise(inputs: Inputs, fresh: Case) -> list[str]:
    """The tables whose edits the fresh ones would undo."""
    edited = {n: frame for n, frame in fresh.tables.items() if n in inputs.edited and len(frame)}
    typed, present = _typed(inputs, replace(fresh, tables=edited)), inputs.settled_case()
    return [n for n in edited if fingerprint(typed.tables[n]) != fingerprint(present.tables[n])]


def _appended(inputs: Inputs, table: str, fresh: Case) -> Case:
    typed = _typed(inputs, fresh)
    parts = [inputs.drafts[table].settled().frame, typed.tables[table]]
    rows = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    remarks = [m for m in inputs.case.remarks if m.table == table] + list(typed.remarks)
    return Case(
        fresh.problem, {table: rows}, remarks=tuple(map(partial(replace, cure=None), remarks))
    )
