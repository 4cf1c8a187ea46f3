"""A case written out in the forms that people and their programs give it."""

import csv
import io
import re
import zipfile
from datetime import date

import openpyxl
import pandas as pd

from planner_app.core.checking import check_case
from planner_app.core.control import Control
from planner_app.core.schema import Kind
from planner_app.core.text import cell_text, file_stem
from planner_app.files.reading import read_case
from planner_app.files.reports.inputs import case_tables
from planner_app.problems import all_problems, problem_named


def checked(case):
    problem = problem_named(case.problem)
    return check_case(case, problem.tables, problem.settings)


def read(path, problem=None, **settings):
    """The checked case and its messages, without asking whether it can be solved."""
    named = {name.replace("_", " "): value for name, value in settings.items()}
    case, findings = checked(read_case(path, all_problems(), Control(), problem, named))
    return case, findings.messages


def errors(messages):
    return [str(message) for message in messages if message.severity == "error"]


def contents(case):
    """The declared cells and settings as text, to compare cases by."""
    tables = {
        table.name: {
            field.name: [cell_text(cell) for cell in case.tables[table.name][field.name].tolist()]
            for field in table.columns
        }
        for table in problem_named(case.problem).tables
    }
    return case.problem, {name: cell_text(value) for name, value in case.settings.items()}, tables


def cut_down(sample, rows=60):
    """The first rows of a sample, less those that refer to what was cut."""
    case = read(sample.path)[0]
    tables = {name: frame.head(rows) for name, frame in case.tables.items()}
    for table in problem_named(case.problem).tables:
        for field in (field for field in table.columns if field.refers_to):
            frame, (target, column) = tables[table.name], field.refers_to
            tables[table.name] = frame[frame[field.name].isin(list(tables[target][column]))]
    case.tables = {name: frame.reset_index(drop=True) for name, frame in tables.items()}
    return case


def rows_of(case):
    """Each table as rows of text, numbers, dates and None, with its headings first."""

    def plain(cell):
        if isinstance(cell, pd.Timestamp):
            return cell.date()
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and cell == cell
        return float(cell) if is_number else cell_text(cell) or None

    tables = case_tables(case, problem_named(case.problem))
    return {
        name: [list(frame.columns), *([plain(c) for c in row] for row in frame.to_numpy(object))]
        for name, frame in tables.items()
    }


def write_files(folder, tables, delimiter=",", encoding="utf-8", start="", **style):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        lines = ([c if isinstance(c, str) else cell_text(c) for c in row] for row in rows)
        csv.writer(text, delimiter=delimiter, **style).writerows(lines)
        content = (start + text.getvalue()).encode(encoding)
        (folder / f"{file_stem(name)}.csv").write_bytes(content)
    return folder


def write_book(path, tables, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(path)
    return path


def edit_package(path, pattern, replacement, part="xl/worksheets/"):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w") as package:
        for name, content in parts.items():
            package.writestr(
                name, re.sub(pattern, replacement, content) if part in name else content
            )
    return path


def respell(tables, number=None, day=None, text=None, heading=None):
    def cell(value):
        spell = {float: number, date: day, str: text}.get(type(value))
        return spell(value) if spell else value

    return {
        name: [list(map(heading or str, rows[0])), *([cell(c) for c in row] for row in rows[1:])]
        for name, rows in tables.items()
    }


def grouped(number, thousands=",", mark="."):
    written = f"{number:,.0f}" if number.is_integer() else f"{number:,}"
    return written.translate({ord(","): thousands, ord("."): mark})


def with_setting(tables, name, value):
    return tables | {"Settings": [*tables["Settings"], [name, value]]}


def keywords_in_capitals(tables, case):
    problem = problem_named(case.problem)
    fields = (*problem.settings, *(field for table in problem.tables for field in table.columns))
    words = {word for field in fields if field.kind is Kind.CHOICE for word in field.choices}
    words |= {"yes", "no", case.problem, *case.settings}
    return respell(tables, text=lambda text: text.upper() if text in words else text)


def _untidy(tables):
    def spread(rows):
        rows = [[None, row[0], None, *row[1:]] for row in rows]
        return [["Plan for next year"], ["Exported", "by Anna"], [], *rows[:2], [], *rows[2:], []]

    return {"Notes": [["Ask Anna"], [1.0, 2.0]], **{n: spread(rows) for n, rows in tables.items()}}


def _merge_headings(sheet):
    """A group name over all but the first column, whose heading is merged over both rows."""
    sheet.insert_rows(1)
    sheet["A1"], sheet["A2"] = sheet["A2"].value, None
    sheet.merge_cells("A1:A2")
    if sheet.max_column > 2:
        sheet["B1"] = "Details"
        sheet.merge_cells(start_row=1, end_row=1, start_column=2, end_column=sheet.max_column)


def _european(tables):
    spelt = respell(tables, lambda n: grouped(n, ".", ","), lambda day: day.strftime("%d.%m.%Y"))
    return with_setting(spelt, "Decimal mark", "comma")


def _american(tables):
    spelt = respell(tables, grouped, lambda day: f"{day.month}/{day.day}/{day.year}")
    return with_setting(with_setting(spelt, "Decimal mark", "point"), "Date order", "month first")


def _parquet(folder, case):
    folder.mkdir()
    for name, frame in case_tables(case, problem_named(case.problem)).items():
        stored = frame.map(cell_text) if name == "Settings" else frame
        stored.to_parquet(folder / f"{file_stem(name)}.parquet")
    return folder


def _money(tables):
    def spelt(rows):
        signs = [{"cost": "€ {}", "profit": "{} EUR"}.get(h.split()[-1].lower()) for h in rows[0]]
        return [rows[0]] + [
            [s.format(grouped(c, "’")) if s and c else c for s, c in zip(signs, row, strict=True)]
            for row in rows[1:]
        ]

    return {name: spelt(rows) for name, rows in tables.items()}


# Each takes a folder to write in, the tables as rows, and the case.
FORMS = {
    "csv": lambda at, t, _: write_files(at, t),
    "utf-8 with a mark": lambda at, t, _: write_files(at, t, encoding="utf-8-sig"),
    "unicode text": lambda at, t, _: write_files(at, t, "\t", "utf-16"),
    "utf-16 with no mark": lambda at, t, _: write_files(at, t, ",", "utf-16-le"),
    "code page": lambda at, t, _: write_files(at, t, encoding="cp1252"),
    "semicolons": lambda at, t, _: write_files(at, t, ";"),
    "declared separator": lambda at, t, _: write_files(at, t, "|", start="sep=|\n"),
    "all quoted": lambda at, t, _: write_files(at, t, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "european csv": lambda at, t, _: write_files(at, _european(t), ";"),
    "american csv": lambda at, t, _: write_files(at, _american(t)),
    "money": lambda at, t, _: write_files(at, _money(t)),
    "months by name": lambda at, t, _: write_files(at, respell(t, day="{:%a, %d %B %Y}".format)),
    "untidy csv": lambda at, t, _: write_files(at, _untidy(t)),
    "capitals": lambda at, t, case: write_files(
        at, respell(keywords_in_capitals(t, case), heading=str.upper)
    ),
    "spaces": lambda at, t, _: write_files(
        at, respell(t, " {!r} ".format, text="\xa0{} ".format, heading=" {} ".format)
    ),
    "parquet": lambda at, _, case: _parquet(at, case),
    "xlsm": lambda at, t, _: write_book(at.with_suffix(".XLSM"), t),
    "untidy workbook": lambda at, t, _: write_book(at.with_suffix(".xlsx"), _untidy(t)),
    "merged headings": lambda at, t, _: write_book(at.with_suffix(".xlsx"), t, _merge_headings),
    "european text in cells": lambda at, t, _: write_book(at.with_suffix(".xlsx"), _european(t)),
    "wrong size declared": lambda at, t, _: edit_package(
        write_book(at.with_suffix(".xlsx"), t), rb'<dimension ref="[^"]*"', b'<dimension ref="A1"'
    ),
}
