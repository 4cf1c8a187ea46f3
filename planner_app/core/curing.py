"""Carrying out a cure."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from . import cures, values
from .case import Case
from .text import cell_text, split_list


def can_cure(case: Case, cure: cures.Cure) -> bool:
    """Whether `cured` would do anything with this checked case."""
    match cure:
        case cures.Several():
            return all(can_cure(case, part) for part in cure.cures)
        case cures.LeaveOutRows():
            return cure.table in case.origins
        case cures.UseColumn():
            return cure.source in case.tables.get(cure.table, ())
    return not isinstance(cure, cures.ChooseSource)


def cured(case: Case, cure: cures.Cure) -> Case:
    """A copy of a checked case with the cure applied, to be checked again."""
    case = replace(case, remarks=tuple(remark for remark in case.remarks if remark.cure != cure))
    match cure:
        case cures.Several():
            return reduce(cured, cure.cures, case)
        case cures.SetSetting():
            return case.with_settings({cure.name: cure.value})
        case cures.SwitchProblem():
            return replace(case, problem=cure.problem)
        case cures.SetCells():
            cells = case.tables[cure.table][cure.column].astype(object)
            cells.iloc[list(cure.rows)] = cure.value
            return _with_column(case, cure.table, cure.column, cells)
        case cures.AddRow():
            rows = [case.tables[cure.table].astype(object), pd.DataFrame([dict(cure.cells)])]
            return case.with_table(cure.table, pd.concat(rows, ignore_index=True))
        case cures.LeaveOutRows():
            return _without_rows(case, cure)
        case cures.UseColumn():
            return _with_moved_column(case, cure)
        case cures.Respell():
            for table, column in cure.columns:
                case = _with_column(case, table, column, _respelt(case.tables[table][column], cure))
            return case
    raise ValueError(cure)


def _with_column(case: Case, table: str, column: str, cells: pd.Series) -> Case:
    return replace(
        case, tables={**case.tables, table: case.tables[table].assign(**{column: cells})}
    )


def _without_rows(case: Case, cure: cures.LeaveOutRows) -> Case:
    frame, origin = case.tables[cure.table], case.origins[cure.table]
    numbers = origin.header_row + 1 + np.arange(len(frame)) if origin.rows is None else origin.rows
    keep = ~np.isin(numbers, cure.numbers)
    across = None if origin.across is None else origin.across[keep]
    return replace(
        case,
        tables={**case.tables, cure.table: frame[keep].reset_index(drop=True)},
        origins={**case.origins, cure.table: replace(origin, rows=numbers[keep], across=across)},
    )


def _with_moved_column(case: Case, cure: cures.UseColumn) -> Case:
    """What the column held stays under another heading."""
    frame, origins = case.tables[cure.table], dict(case.origins)
    headings = {cure.source: cure.column, cure.column: f"Former {cure.column.lower()}"}
    if values.is_blank(frame[cure.column]).all():
        frame = frame.drop(columns=cure.column)
    if origin := origins.get(cure.table):
        places = {headings.get(name, name): at for name, at in origin.columns.items()}
        origins[cure.table] = replace(origin, columns=places)
    remarks = (m for m in case.remarks if (m.table, m.column) != (cure.table, cure.column))
    tables = {**case.tables, cure.table: frame.rename(columns=headings)}
    return replace(case, tables=tables, origins=origins, remarks=tuple(remarks))


def _respelt(column: pd.Series, cure: cures.Respell) -> pd.Series:
    names = values.as_names(column)
    spellings = names.cat.categories
    if isinstance(column.dtype, pd.CategoricalDtype):
        spellings = spellings.where(~spellings.isin(cure.old), cure.new)
    else:
        spellings = pd.Index([_respelt_list(cell, cure) for cell in spellings], dtype="str")
    return values.respelt(names.array.codes, values.flat_text(spellings))


def _respelt_list(cell: str, cure: cures.Respell) -> str:
    items = split_list(cell, cure.old)
    if not any(item in cure.old for item in items):
        return cell
    return cell_text(list(dict.fromkeys(cure.new if item in cure.old else item for item in items)))
