"""The tables and settings of a document at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Self

from ...core.case import Case
from ...core.control import Control
from ...core.problem import Problem
from ...core.solving import Prepared, prepare
from ...files.mappings.mapping import Provenance
from .drafts import Draft

_revisions = count()


def new_revision() -> int:
    return next(_revisions)


@dataclass(frozen=True, eq=False)
class Inputs:
    """Never changed, so a job can take it along. Equal revisions mean equal contents."""

    problem: Problem[Any, Any]
    case: Case  # without the drafts' pending edits
    drafts: Mapping[str, Draft]
    revision: int
    edited: frozenset[str] = frozenset()  # the tables changed since they were read from a file
    table_sources: Mapping[str, Provenance] = field(default_factory=dict)  # of those read singly

    @classmethod
    def of(cls, prepared: Prepared, revision: int) -> Self:
        problem, case = prepared.problem, prepared.case
        drafts = {table.name: Draft(table, case.tables[table.name]) for table in problem.tables}
        return cls(problem, case, drafts, revision)

    def succeeded_by(self, prepared: Prepared, revision: int | None = None) -> Self:
        """Other contents under a new revision, or with `revision` the same ones, checked."""
        new = self.of(prepared, new_revision() if revision is None else revision)
        return replace(new, edited=self.edited, table_sources=self.table_sources)

    def with_draft(self, draft: Draft, revision: int, rows_moved: bool) -> Self:
        name = draft.table.name
        case = self.case.with_table(name, draft.frame)
        if not rows_moved:
            case.origins = self.case.origins
        drafts, edited = {**self.drafts, name: draft}, self.edited | {name}
        return replace(self, case=case, drafts=drafts, revision=revision, edited=edited)

    def with_settings(self, changes: Mapping[str, Any], revision: int) -> Self:
        return replace(self, case=self.case.with_settings(changes), revision=revision)

    def settled_case(self) -> Case:
        """The case with every edit. For jobs: it may copy a large table."""
        tables = {name: draft.settled().frame for name, draft in self.drafts.items()}
        return replace(self.case, tables=tables)

    def check(self, control: Control) -> Prepared:
        case = self.settled_case()
        control.step("Checking the tables")
        return prepare(self.problem, case, control)
