"""Holding a case to its declarations: names, types, ranges, keys and references."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from . import values
from .case import SETTINGS, Case, Origin, Tables
from .cures import ChooseSource, SetSetting, UseColumn
from .keys import check_key
from .messages import Findings, Message
from .notation import states_a_scale
from .schema import Field, Kind, Table, Written, find
from .text import cell_text, listed, slug, suggestion

_SHORT_COLUMN_ROWS, _LONG_COLUMN_ROWS = 1_000, 1_000_000
_BLANKS = {
    Kind.TEXT: ("", "str"),
    Kind.CHOICE: ("", "str"),
    Kind.FLAG: (pd.NA, "boolean"),
    Kind.DATE: (pd.NaT, "datetime64[s]"),
}


def check_case(
    case: Case, tables: Sequence[Table], settings: Sequence[Field] = ()
) -> tuple[Case, Findings]:
    """The case under its declared names and types, and everything wrong with it.

    Every declared table, column and setting is present afterwards, blank or at its default where
    the user gave none. Nothing is lost: extra columns stay, and a column with an unreadable cell
    stays text. Checking a checked case changes nothing.
    """
    checked = replace(case, tables={}, origins={}, kept=dict(case.kept))
    findings = Findings(checked.locate)
    checked.remarks = tuple(remark for remark in case.remarks if not _is_outdated(remark, case))
    for remark in checked.remarks:
        findings.add(remark)
    checked.settings = check_settings(case.settings, settings, findings)
    given = _match_tables(case, tables, findings)
    for table in tables:
        if table.name not in given:
            if table.required and not table.may_be_empty:
                findings.error(
                    f"This table is missing. Add a sheet or file named {table.name} with the "
                    f"columns {listed(c.name for c in table.columns if c.required)}.",
                    table.name,
                    cure=ChooseSource("Choose its sheet", table.name),
                )
            elif table.required:
                text = "This table is missing, and is taken to be empty."
                findings.assumed(text, table.name, quiet=True)
            checked.tables[table.name] = empty_table(table)
            continue
        name = given[table.name]
        if _is_left_empty(case.tables[name], table) and name not in case.origins:
            checked.tables[table.name] = empty_table(table)
            continue
        frame, origin, headings = _rename_columns(case.tables[name], case.origins.get(name), table)
        if origin:
            checked.origins[table.name] = origin
        frame = _restated(frame, headings, table, checked, findings)
        checked.tables[table.name] = _check_table(frame, origin, table, findings)
    for table in tables:
        _match_letter_case(table, tables, checked.tables, findings)
        _check_references(table, checked.tables, findings)
    return checked, findings


def _is_outdated(remark: Message, case: Case) -> bool:
    """Whether it offers a value for a setting that the user has filled in since."""
    offer = remark.cure if remark.part == "not used" else None
    return isinstance(offer, SetSetting) and bool(cell_text(case.settings.get(offer.name)))


def _is_left_empty(frame: pd.DataFrame, table: Table) -> bool:
    may_be = table.may_be_empty or not table.required
    return may_be and not len(frame) and list(frame) == [column.name for column in table.columns]


def empty_table(table: Table) -> pd.DataFrame:
    return _empty_table(table).copy(deep=False)


@lru_cache(256)  # most tables of most cases are empty, and every edit is followed by a check
def _empty_table(table: Table) -> pd.DataFrame:
    return pd.DataFrame({column.name: blank_column(column, 0) for column in table.columns})


def blank_column(field: Field, rows: int) -> pd.Series:
    if rows <= _SHORT_COLUMN_ROWS:
        return _short_blanks(field.kind, rows).copy(deep=False)
    if field.kind not in (Kind.NAME, *_BLANKS) and rows >= _LONG_COLUMN_ROWS:
        return _no_numbers(rows).copy(deep=False)
    return _blanks(field.kind, rows)


def _blanks(kind: Kind, rows: int) -> pd.Series:
    if kind is Kind.NAME:
        return values.names_from(np.full(rows, -1, np.int8), pd.Index([], dtype="str"))
    blank, dtype = _BLANKS.get(kind, (np.nan, "float64"))
    return pd.Series(blank, pd.RangeIndex(rows), dtype)


_short_blanks = lru_cache(512)(_blanks)  # most declared columns are absent from most tables


@cache
def _no_numbers(rows: int) -> pd.Series:
    """Takes no memory. As this one stays alive, pandas copies the cells before any is changed."""
    return pd.Series(np.broadcast_to(np.nan, rows), copy=False)


def check_settings(
    given: Mapping[str, Any], fields: Sequence[Field], findings: Findings
) -> dict[str, Any]:
    """Every declared setting with its typed value or default. An unreadable one stays as given."""
    settings = {field.name: field.default for field in fields}
    for name, value in given.items():
        field = find(name, fields)
        if field is None:
            if slug(name) != "problem" and cell_text(value):
                settings[name] = value
                text = f'The setting "{name}" is not used here.' + suggestion(
                    name, (known.name for known in fields)
                )
                findings.unused(text, SETTINGS, column=name)
            continue
        try:
            typed = values.convert_one(value, field)
            settings[field.name] = field.default if typed is None else typed
        except ValueError as fault:
            settings[field.name] = value
            findings.error(str(fault), SETTINGS, column=field.name)
    for field in fields:
        if field.required and settings[field.name] is None:
            text = f"{field.title} is not set. Enter {values.expectation(field)}. {field.help}"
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
        elif len(case.tables[name]) and slug(name) != slug(SETTINGS):
            findings.unused("This table is not used.", name)
    return given


class Headings:
    """Tells which column a heading stands for. It may end in a unit: `Cost (EUR)`, `Demand [t]`."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self._fields = {slug(alias): field for field in fields[::-1] for alias in field.aliases}
        self._fields |= {slug(field.name): field for field in fields}

    def field(self, heading: object) -> Field | None:
        found, text = self._fields.get(slug(heading)), str(heading).rstrip()
        if found is None and text.endswith((")", "]")):
            return self._fields.get(slug(re.split(r"[(\[]", text)[0]))
        return found


def field_for(heading: object, fields: Sequence[Field]) -> Field | None:
    return Headings(fields).field(heading)


def declared_names(headings: Sequence[Any], table: Table) -> dict[Any, str]:
    """The declared name for each heading that stands for one. A heading spelt out wins over an
    alias, and of several aliases the first declared."""
    fields = dict(zip(headings, map(Headings(table.columns).field, headings), strict=True))
    names: dict[Any, str] = {}
    for column in table.columns:
        ranks = {slug(name): rank for rank, name in enumerate((column.name, *column.aliases))}
        fitting = {h: ranks.get(slug(h), len(ranks)) for h in fields if fields[h] is column}
        names |= {h: column.name for h, rank in fitting.items() if rank == min(fitting.values())}
    return names


def _rename_columns(
    frame: pd.DataFrame, origin: Origin | None, table: Table
) -> tuple[pd.DataFrame, Origin | None, dict[str, str]]:
    if table.reshape and (reshaped := table.reshape(frame)) is not frame:
        frame, origin = reshaped, origin and _matrix_origin(frame, origin, reshaped)
    names = {h: str(h) for h in frame.columns} | declared_names(list(frame.columns), table)
    headings = {name: str(heading) for heading, name in names.items()}
    if origin:
        headings |= origin.headings
        columns = {names.get(heading, heading): at for heading, at in origin.columns.items()}
        origin = replace(origin, columns=columns, headings={})
    return (
        frame.set_axis([names[h] for h in frame.columns], axis="columns").reset_index(drop=True),
        origin,
        headings,
    )


def _restated(
    frame: pd.DataFrame, headings: dict[str, str], table: Table, checked: Case, findings: Findings
) -> pd.DataFrame:
    """What is said here becomes a remark, since a second check finds the plain form only."""
    before = len(findings.messages)
    for name, heading in headings.items():
        if slug(name) != slug(heading):
            findings.used(f'{name} is from the column "{heading}".', table.name, column=name)
    renamed = len(findings.messages)
    if table.restate and frame.columns.is_unique:
        frame = table.restate(Written(frame, headings, checked.settings, findings))
    heeded = {m.column for m in findings.messages[renamed:]}
    for name in (field.name for field in table.columns if field.kind is Kind.NUMBER):
        if name not in heeded and states_a_scale(heading := headings.get(name, "")):
            text = (
                f'The figures under "{heading}" count as they are written. Whatever they are added '
                "to or compared with must be in that unit too."
            )
            findings.assumed(text, table.name, column=name)
    said = [m for m in findings.messages[before:] if m not in checked.remarks]
    findings.messages[before:] = said
    checked.remarks += tuple(m for m in said if m.severity != "error")
    return frame


def _matrix_origin(matrix: pd.DataFrame, origin: Origin, cells: pd.DataFrame) -> Origin | None:
    """Where the cells stood, whose first two columns hold the matrix's row and column names."""
    side = values.name_index(values.as_names(matrix.iloc[:, 0]))
    top = values.name_index(values.as_names(pd.Series(list(origin.columns), dtype=object)))
    if not (side.is_unique and top.is_unique):
        return None
    rows = np.array([origin.row_number(row) for row in range(len(side))], np.int32)
    columns = np.array(list(origin.columns.values()), np.int32)
    down, across = (values.as_names(cells.iloc[:, at]) for at in (0, 1))
    return replace(
        origin,
        rows=rows[values.positions(down, side)],
        across=columns[values.positions(across, top)],
    )


def _check_table(
    frame: pd.DataFrame, origin: Origin | None, table: Table, findings: Findings
) -> pd.DataFrame:
    for name in frame.columns[frame.columns.duplicated()].unique():
        if find(name, table.columns):
            findings.error(f"There are two {name} columns. Remove or rename one.", table.name)
    if not frame.columns.is_unique:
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
            cure = "Add it with that heading"
            if origin:
                cure += f" in row {origin.header_row}, or import the file and choose its column"
            findings.error(
                f"The column {field.name} is missing. {cure}."
                + suggestion(field.name, extra).replace("Did you mean", "Is it"),
                table.name,
                column=field.name,
                cure=ChooseSource("Choose its column", table.name, field.name),
            )
        elif len(frame) and (alike := _misspelling(field, extra, table)):
            text = f'The column "{alike}" is not used. Rename it if you mean {field.name}.'
            cure_now = UseColumn(f"Use as {field.name}", table.name, alike, field.name)
            findings.unused(text, table.name, column=alike, cure=cure_now)
    checked = pd.DataFrame(columns | {name: frame[name] for name in extra}, copy=False)
    if table.key and len(checked):
        check_key(checked, origin, table, findings)
    return checked


def _misspelling(field: Field, extra: Sequence[str], table: Table) -> str | None:
    alike = (name for name in extra if suggestion(name, [field.name]))
    return next((name for name in alike if not field_for(name, table.columns)), None)


def _check_column(given: pd.Series, field: Field, table: Table, findings: Findings) -> pd.Series:
    column, unreadable = values.convert(given, field)
    has_unreadable = unreadable.any()

    def readable(rows: np.ndarray) -> np.ndarray:
        return rows & ~unreadable if has_unreadable else rows

    findings.each(
        unreadable,
        lambda row: values.why_unreadable(cell_text(given.iloc[row]), field),
        table.name,
        field.name,
    )
    if field.required and not field.blank_allowed:
        blank = f"{field.name} is blank. Enter {values.expectation(field)}."
        if field.kind is Kind.TEXT:  # which says too little
            blank = f"{field.name} is blank. Enter {field.help[:1].lower()}{field.help[1:]}"
        findings.each(readable(values.is_blank(column)), lambda _: blank, table.name, field.name)
    findings.each(
        readable(values.out_of_range(column, field)),
        lambda row: values.why_out_of_range(column.iloc[row], field),
        table.name,
        field.name,
    )
    if field.kind is Kind.DAY and column.dtype.kind == "f" and values.is_date_serial(column.min()):
        text = (
            f"{field.name} was read as day numbers, such as {cell_text(column.min())}, which look "
            "like Excel's numbers for dates. If they are, format the cells as dates."
        )
        findings.warning(text, table.name, column=field.name)
    return values.as_names(given) if has_unreadable else column


def _match_letter_case(
    table: Table, declared: Sequence[Table], tables: Tables, findings: Findings
) -> None:
    """Respell names that another table lists in other letter case, and only in one way."""
    keys = {t.key[0]: (t.name, t.key[0]) for t in declared if len(t.key) == 1 and t is not table}
    for field in table.columns:
        target, column = field.refers_to or keys.get(field.name) or ("", "")
        if field.kind is not Kind.NAME or target not in tables:
            continue
        if not (len(tables[table.name]) and len(tables[target])):
            continue
        names = tables[table.name][field.name]
        known = values.as_names(tables[target][column]).cat.categories
        given = names.cat.categories
        if (listed_there := values.among(given, known)).all():
            continue
        folded = known.str.lower()
        spellings = pd.Series(known, folded)[~folded.duplicated(keep=False)]
        proper = pd.Index(spellings.reindex(given.str.lower()), dtype="str")
        if (changed := ~listed_there & proper.notna()).any():
            respelt = values.respelt(
                names.array.codes, values.flat_text(proper.where(changed, given))
            )
            tables[table.name] = tables[table.name].assign(**{field.name: respelt})
            was, now = given[changed][0], proper[changed][0]
            text = f'Names were matched to {target} in another letter case: "{was}" is "{now}".'
            findings.add(Message(text, "note", table.name, column=field.name))


def _check_references(table: Table, tables: Tables, findings: Findings) -> None:
    for field in table.columns:
        if field.refers_to and field.refers_to[0] in tables and len(tables[table.name]):
            target, column = field.refers_to
            names = [tables[target][n].dropna().astype("str") for n in (column, field.or_in) if n]
            known = pd.Index(pd.concat(names).unique())
            if len(known):
                check_known(tables[table.name][field.name], known, target, table.name, findings)


def check_known(
    names: pd.Series, known: pd.Index, source: str, table: str, findings: Findings
) -> None:
    """Report each name in a NAME column of `table` that is not among those `known` in `source`."""
    unknown = ~values.among(names.cat.categories, known)
    if not unknown.any():
        return

    def describe(row: int) -> str:
        name = names.iloc[row]
        if len(twins := known[known.str.startswith(f"{name} (")]) > 1:
            choices = listed((f'"{twin}"' for twin in twins), "or")
            return (
                f'{names.name} "{name}" is ambiguous: {source} has several rows of that name. '
                f"Write {choices}, or give them names of their own."
            )
        hint = suggestion(name, known)
        return f'{names.name} "{name}" is not in {source}. Add it there or correct it here.{hint}'

    findings.each(np.append(unknown, False)[names.array.codes], describe, table, str(names.name))
