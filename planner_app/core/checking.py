"""Holding a case to its declarations: names, types, ranges, keys and references."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import values
from .case import Case, Origin, Tables
from .messages import Findings
from .schema import SETTINGS, Field, Table, find
from .text import cell_text, listed, slug, suggestion


def check_case(
    case: Case, tables: Sequence[Table], settings: Sequence[Field] = ()
) -> tuple[Case, Findings]:
    """The case under its declared names and types, and everything wrong with it.

    Every declared table, column and setting is present afterwards, blank or at its default where
    the user gave none. Nothing is lost: extra columns stay, and a column with an unreadable cell
    stays text. Checking a checked case changes nothing.
    """
    checked = replace(case, tables={}, origins={})
    findings = Findings(checked.locate)
    for remark in case.remarks:
        findings.add(remark)
    given = _match_tables(case, tables, findings)
    for table in tables:
        if table.name not in given:
            if table.required and not table.may_be_empty:
                findings.error(
                    f"This table is missing. Add a sheet or file named {table.name} with the "
                    f"columns {listed(c.name for c in table.columns if c.required)}.",
                    table.name,
                )
            elif table.required:
                findings.warning("This table is missing, and is taken to be empty.", table.name)
            checked.tables[table.name] = empty_table(table)
            continue
        name = given[table.name]
        frame, origin = _rename_columns(case.tables[name], case.origins.get(name), table)
        if origin:
            checked.origins[table.name] = origin
        checked.tables[table.name] = _check_table(frame, origin, table, findings)
    for table in tables:
        _check_references(table, checked.tables, findings)
    checked.settings = check_settings(case.settings, settings, findings)
    return checked, findings


def empty_table(table: Table) -> pd.DataFrame:
    return pd.DataFrame({column.name: blank_column(column, 0) for column in table.columns})


def blank_column(field: Field, rows: int) -> pd.Series:
    blanks = pd.Categorical.from_codes(np.full(rows, -1, np.int8), pd.Index([], dtype="str"))
    return values.convert(pd.Series(blanks), field)[0]


def check_settings(
    given: Mapping[str, Any], fields: Sequence[Field], findings: Findings
) -> dict[str, Any]:
    """Every declared setting with its typed value or default. An unreadable one stays as given."""
    settings = {field.name: field.default for field in fields}
    for name, value in given.items():
        field = find(name, fields)
        if field is None:
            if slug(name) != "problem":
                settings[name] = value
                text = f'The setting "{name}" is not used here.' + suggestion(
                    name, (known.name for known in fields)
                )
                findings.warning(text, SETTINGS, column=name)
            continue
        try:
            typed = values.convert_one(value, field)
            settings[field.name] = field.default if typed is None else typed
        except ValueError as fault:
            settings[field.name] = value
            findings.error(str(fault), SETTINGS, column=field.name)
    for field in fields:
        if field.required and settings[field.name] is None:
            text = f"{field.name} is not set. Enter {values.expectation(field)}. {field.help}"
            findings.error(text, SETTINGS, column=field.name)
    return settings


def _match_tables(case: Case, tables: Sequence[Table], findings: Findings) -> dict[str, str]:
    given: dict[str, str] = {}
    for name in case.tables:
        table = find(name, tables)
        if table and table.name in given:
            findings.error(f"Both {given[table.name]} and {name} hold {table.name}. Keep one.")
        elif table:
            given[table.name] = name
    return given


def _rename_columns(
    frame: pd.DataFrame, origin: Origin | None, table: Table
) -> tuple[pd.DataFrame, Origin | None]:
    if table.reshape and (reshaped := table.reshape(frame)) is not frame:
        frame, origin = reshaped, None
    names = {header: str(header) for header in frame.columns}
    for column in table.columns:
        headers = [header for header in frame.columns if find(header, table.columns) is column]
        spelt_out = [header for header in headers if slug(header) == slug(column.name)]
        names.update(dict.fromkeys(spelt_out or headers[:1], column.name))
    if origin:
        origin = replace(origin, columns={names.get(h, h): at for h, at in origin.columns.items()})
    return frame.rename(columns=names).reset_index(drop=True), origin


def _check_table(
    frame: pd.DataFrame, origin: Origin | None, table: Table, findings: Findings
) -> pd.DataFrame:
    for name in frame.columns[frame.columns.duplicated()].unique():
        if find(name, table.columns):
            findings.error(f"There are two {name} columns. Remove or rename one.", table.name)
    frame = frame.loc[:, ~frame.columns.duplicated()]
    if frame.empty and table.required and not table.may_be_empty:
        findings.error(f"This table has no rows. Add at least one. {table.help}", table.name)
    extra = [name for name in frame.columns if name not in (c.name for c in table.columns)]
    columns = {}
    for field in table.columns:
        if field.name in frame:
            columns[field.name] = _check_column(frame[field.name], field, table, findings)
            continue
        columns[field.name] = blank_column(field, len(frame))
        if field.required and len(frame):
            where = f" in row {origin.header_row}" if origin else ""
            findings.error(
                f"The column {field.name} is missing. Add it with that heading{where}."
                + suggestion(field.name, extra).replace("Did you mean", "Is it"),
                table.name,
                column=field.name,
            )
    checked = pd.DataFrame(columns | {name: frame[name] for name in extra}, copy=False)
    if table.key and len(checked):
        _check_key(checked, origin, table, findings)
    return checked


def _check_column(given: pd.Series, field: Field, table: Table, findings: Findings) -> pd.Series:
    column, unreadable = values.convert(given, field)
    findings.each(
        unreadable,
        lambda row: values.why_unreadable(cell_text(given.iloc[row]), field),
        table.name,
        field.name,
    )
    if field.required and not field.blank_allowed:
        blank = f"{field.name} is blank. Enter {values.expectation(field)}."
        findings.each(
            values.is_blank(column) & ~unreadable, lambda _: blank, table.name, field.name
        )
    findings.each(
        values.out_of_range(column, field) & ~unreadable,
        lambda row: values.why_out_of_range(column.iloc[row], field),
        table.name,
        field.name,
    )
    return values.as_names(given) if unreadable.any() else column


def _check_key(
    frame: pd.DataFrame, origin: Origin | None, table: Table, findings: Findings
) -> None:
    def row_keys() -> np.ndarray:
        keys = np.zeros(len(frame), np.int64)
        for name in table.key:
            column = frame[name].astype("category")
            keys *= len(column.cat.categories) + 1
            keys += column.array.codes
        return keys

    # Sorting in place proves a large table clean with far less memory than hashing would.
    ordered = row_keys()
    ordered.sort()
    if not (ordered[1:] == ordered[:-1]).any():
        return
    keys = row_keys()
    needed = [name for name in table.key if table[name].required and not table[name].blank_allowed]
    complete = frame[needed].notna().all(axis="columns").to_numpy()

    def describe(row: int) -> str:
        first = int(np.argmax(keys == keys[row]))
        what = listed(f'{name} "{cell_text(frame[name].iloc[row])}"' for name in table.key)
        number = origin.row_number(first) if origin else first + 1
        return f"This row is a duplicate of row {number}: both have {what}. Remove one of them."

    findings.each(pd.Index(keys).duplicated() & complete, describe, table.name, table.key[0])


def _check_references(table: Table, tables: Tables, findings: Findings) -> None:
    for field in table.columns:
        if field.refers_to and field.refers_to[0] in tables:
            target, column = field.refers_to
            known = pd.Index(tables[target][column].dropna().astype("str").unique())
            if len(known):
                check_known(tables[table.name][field.name], known, target, table.name, findings)


def check_known(
    names: pd.Series, known: pd.Index, source: str, table: str, findings: Findings
) -> None:
    """Report each name in a NAME column of `table` that is not among those `known` in `source`."""
    unknown = ~names.cat.categories.isin(known)
    if not unknown.any():
        return

    def describe(row: int) -> str:
        name = names.iloc[row]
        hint = suggestion(name, known) if len(known) < 5_000 else ""
        return f'{names.name} "{name}" is not in {source}. Add it there or correct it here.{hint}'

    findings.each(np.append(unknown, False)[names.array.codes], describe, table, str(names.name))
