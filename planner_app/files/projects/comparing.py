"""Two scenarios side by side: the inputs that differ, the figures, and what changed in the plan."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from ...core.case import SETTINGS, Case, Tables
from ...core.control import Control
from ...core.problem import Problem
from ...core.result import Result
from ...core.schema import Kind, Table
from ...core.text import cell_text, counted, listed
from ...core.values import as_names
from .manifest import fingerprint

MOST_LISTED = 20_000  # changes of one table

_Change = tuple[str, ...]  # table, row, column, before, after


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    problem: Problem
    case: Case  # checked
    result: Result | None
    out_of_date: bool = False


@dataclass(frozen=True, eq=False)
class Differences:
    """A sentence for each table that differs, and the changes one by one."""

    summary: tuple[str, ...]
    changes: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Comparison:
    sides: tuple[Side, Side]
    figures: pd.DataFrame
    inputs: Differences
    plan: Differences | None  # None unless both have a plan


def compare(first: Side, second: Side, control: Control) -> Comparison:
    names = column_names((first, second))
    settings = [{"Problem": side.problem.title, **side.case.settings} for side in (first, second)]
    changed = [
        (SETTINGS, "", name, *values)
        for name in settings[0] | settings[1]
        if len(set(values := [cell_text(given.get(name)) for given in settings])) > 1
    ]
    summary = [f"Settings: {listed(change[2] for change in changed)} changed."] * bool(changed)
    tables = {table.name: table for table in (*second.problem.tables, *first.problem.tables)}
    inputs = _differences(
        tables.values(), first.case.tables, second.case.tables, names, control, summary, changed
    )
    plan = None
    if first.result and second.result and first.result.tables and second.result.tables:
        old, new = [
            {
                table.name: _declared(side.tables[table.name], table)
                for table in first.problem.plan_tables
                if table.name in side.tables
            }
            for side in (first.result, second.result)
        ]
        plan = _differences(first.problem.plan_tables, old, new, names, control, [], [])
    return Comparison((first, second), figures_table((first, second), True), inputs, plan)


def column_names(sides: Sequence[Side]) -> list[str]:
    """The scenarios' names, kept apart from the other headings."""
    own = ("Figure", "Unit", "Change", "Table", "Row", "Column")
    return [f"{side.name} (scenario)" if side.name in own else side.name for side in sides]


def figures_table(sides: Sequence[Side], with_change: bool = False) -> pd.DataFrame:
    """A row for each headline figure and a column for each scenario. The change is that
    from the first to the second."""
    evaluations = [side.result.evaluation if side.result else None for side in sides]
    by_side = [{(f.label, f.unit): f.value for f in e.figures} if e else {} for e in evaluations]
    labels = list(dict.fromkeys(label for figures in by_side for label in figures))
    frame = pd.DataFrame(labels, columns=["Figure", "Unit"], dtype="str")
    for name, figures in zip(column_names(sides), by_side, strict=True):
        frame[name] = np.array([figures.get(label, np.nan) for label in labels], float)
    if with_change:
        frame.insert(4, "Change", frame.iloc[:, 3] - frame.iloc[:, 2])
    return frame


def standing(side: Side) -> str:
    if side.result is None:
        return "Not solved yet"
    return "The plan is older than the inputs" if side.out_of_date else side.result.verdict


def _declared(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    return frame[[field.name for field in table.columns if field.name in frame]]


def _differences(
    tables: Iterable[Table],
    first: Tables,
    second: Tables,
    names: Sequence[str],
    control: Control,
    summary: list[str],
    changes: list[_Change],
) -> Differences:
    for table in tables:
        control.step(f"Comparing {table.name}")
        old, new = (side.get(table.name, pd.DataFrame()) for side in (first, second))
        if old is new or not (len(old) or len(new)) or fingerprint(old) == fingerprint(new):
            continue
        pair = _Pair(table, old, new)
        if sentence := pair.sentence():
            found = list(islice(pair.changes(), MOST_LISTED + 1))
            cut = f" The first {MOST_LISTED:,} changes are listed." * (len(found) > MOST_LISTED)
            summary.append(sentence + cut)
            changes += found[:MOST_LISTED]
    headings = ["Table", "Row", "Column", *names]
    return Differences(tuple(summary), pd.DataFrame(changes, columns=headings, dtype="str"))


class _Pair:
    """The rows of two versions of a table, matched by their key, or by their first column where
    that could be one, or else by their contents."""

    def __init__(self, table: Table, old: pd.DataFrame, new: pd.DataFrame) -> None:
        self.name = table.name
        columns = list(dict.fromkeys([*old.columns, *new.columns]))
        self.old, self.new = old.reindex(columns=columns), new.reindex(columns=columns)
        self.key = [name for name in table.key if name in columns]
        is_named = table.columns[0].kind is Kind.NAME and columns[0] == table.columns[0].name
        if not self.key and is_named and all(f[columns[0]].is_unique for f in (self.old, self.new)):
            self.key = columns[:1]
        codes = {name: _common_codes(self.old[name], self.new[name]) for name in columns}
        partner = _partners([codes[name] for name in self.key or columns], len(old))
        taken = np.zeros(len(old), bool)
        taken[partner[partner >= 0]] = True
        if not self.key and not is_named and len(old) == len(new):
            # Rows that stand in the same place were most likely edited.
            edited = (partner < 0) & ~taken
            partner[edited], taken[edited] = np.flatnonzero(edited), True
        self.removed, self.added = np.flatnonzero(~taken), np.flatnonzero(partner < 0)
        self.partner, kept = partner, np.flatnonzero(partner >= 0)
        self.edited = {
            name: kept[both[partner[kept]] != both[len(old) + kept]] for name, both in codes.items()
        }

    def sentence(self) -> str:
        edited = len(np.unique(np.concatenate(list(self.edited.values()))))
        counts = {"changed": edited, "added": len(self.added), "removed": len(self.removed)}
        parts = [f"{counted(count, 'row')} {what}" for what, count in counts.items() if count]
        return f"{self.name}: {listed(parts)}." if parts else ""

    def changes(self) -> Iterator[_Change]:
        for name, rows in self.edited.items():
            rows = rows[: MOST_LISTED + 1]
            before, after = _texts(self.old[name], self.partner[rows]), _texts(self.new[name], rows)
            for label, was, now in zip(
                self._labels(self.new, rows, self.key), before, after, strict=True
            ):
                yield self.name, label, str(name), was, now
        shown = self.key or list(self.old.columns)
        gone = self._labels(self.old, self.removed[:MOST_LISTED], shown)
        come = self._labels(self.new, self.added[:MOST_LISTED], shown)
        rows = [(label, "yes", "no") for label in gone] + [(label, "no", "yes") for label in come]
        for label, was, now in sorted(rows):
            yield self.name, label, "(has this row)", was, now

    @staticmethod
    def _labels(frame: pd.DataFrame, rows: np.ndarray, columns: Sequence[str]) -> list[str]:
        if not columns:
            names = _texts(frame["Name"], rows) if "Name" in frame else [""] * len(rows)
            return [name or f"row {row + 1}" for row, name in zip(rows, names, strict=True)]
        cells = zip(*(_texts(frame[name], rows) for name in columns), strict=True)
        return [", ".join(filter(None, row)) for row in cells]


def _texts(column: pd.Series, rows: np.ndarray) -> list[str]:
    return [cell_text(cell) for cell in column.take(rows).tolist()]


def _common_codes(old: pd.Series, new: pd.Series) -> np.ndarray:
    """The old cells and then the new, as whole numbers that are equal where the cells are."""
    if old.dtype == new.dtype == np.float64:
        both = np.concatenate([old, new]) + 0.0
        both[np.isnan(both)] = np.nan
        return both.view(np.int64)
    first, second = as_names(old).array, as_names(new).array
    merged = pd.factorize(first.categories.append(second.categories))[0].astype(np.int32)
    parts = np.split(merged, [len(first.categories)])
    return np.concatenate(
        [np.append(p, np.int32(-1))[c.codes] for p, c in zip(parts, (first, second), strict=True)]
    )


def _partners(columns: Sequence[np.ndarray], old_rows: int) -> np.ndarray:
    """For each new row, the old row that agrees with it in these columns, or -1."""
    if all(np.array_equal(both[:old_rows], both[old_rows:]) for both in columns):
        return np.arange(old_rows)
    keys = pd.util.hash_pandas_object(
        pd.DataFrame(dict(enumerate(columns)), copy=False), index=False
    )
    old, new = keys.iloc[:old_rows], keys.iloc[old_rows:]
    if not (old.is_unique and new.is_unique):
        old, new = (side + side.groupby(side).cumcount().astype("uint64") for side in (old, new))
    return pd.Index(old).get_indexer(pd.Index(new))
