"""Writes tables.md from the declarations: python -m docs.make_tables"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from planner_app.core.case import SETTINGS
from planner_app.core.problem import Problem
from planner_app.core.schema import Field, Table
from planner_app.core.text import cell_text, listed
from planner_app.core.values import expectation
from planner_app.files.conventions import READING_SETTINGS
from planner_app.problems import all_problems, editor_module

PAGE = Path(__file__).with_name("tables.md")

Problems = Sequence[Problem[Any, Any]]

_INTRODUCTION = f"""\
<!-- Made from the declarations by `python -m docs.make_tables`. Change those, not this file. -->

# Tables and settings

A case is a set of tables, such as the sheets of one workbook; [the guide to files](files.md) says
how they are read. Names of tables, columns and settings match whatever their case, spaces or
underscores. Those in **bold** are required, and those in *italics* are optional.
`planner template PROBLEM FILE.xlsx` writes a workbook to fill in.

The table **{SETTINGS}** has the columns Setting and Value. Its row `Problem` names the problem, and
the other rows hold that problem's settings. `--set NAME=VALUE` overrides a setting or gives an
option of a method. A plan's tables may have more columns than those here, which are the ones that
`planner check` reads."""


def reference() -> str:
    parts = [_INTRODUCTION, _overview(), "## Settings for reading files"]
    parts.append(_fields("Setting", READING_SETTINGS))
    for module, members in groupby(all_problems(), editor_module):
        parts += _family(module.rpartition(".")[2], list(members))
    return "\n\n".join(parts) + "\n"


def _overview() -> str:
    rows = (
        [
            f"[`{problem.name}`](#settings-and-methods-{problem.name})",
            _plain(problem.question),
            ", ".join(_marked(table) for table in problem.tables),
            ", ".join(table.name for table in problem.plan_tables),
        ]
        for problem in all_problems()
    )
    return _grid(["Problem", "Question", "Tables", "Plan"], rows)


def _family(family: str, problems: Problems) -> Iterator[str]:
    """What several problems of a family declare alike stands once."""
    yield f"## {family.capitalize()}"
    yield from _tables(family, {problem.name: problem.tables for problem in problems}, "")
    yield from _tables(family, {problem.name: problem.plan_tables for problem in problems}, " plan")
    shared = [one for one in problems[0].settings if all(one in p.settings for p in problems)]
    if len(problems) == 1:
        shared = []
    if shared:
        yield from (f"### Settings ({family})", _fields("Setting", shared))
    for problem in problems:
        yield f"### Settings and methods ({problem.name})"
        yield f"{_plain(problem.title)}. {_plain(problem.question)}"
        if own := [setting for setting in problem.settings if setting not in shared]:
            yield _fields("Setting", own)
        yield from _methods(problem)


def _tables(family: str, declared: dict[str, tuple[Table, ...]], kind: str) -> Iterator[str]:
    """F1 finds a table by its heading: the problem's own form of it, or else the family's."""
    users: dict[Table, list[str]] = {}
    for problem, tables in declared.items():
        for table in tables:
            users.setdefault(table, []).append(problem)
    for table, problems in users.items():
        owner = family if 2 * len(problems) > len(declared) else ", ".join(problems)
        yield f"### {table.name} ({owner}{kind})"
        facts = ["" if table.required else "Optional.", _plain(table.help)]
        if table.key:
            facts.append(f"No two rows may have the same {listed(table.key)}.")
        yield " ".join(filter(None, [*facts, _aliases(table)]))
        yield _fields("Column", table.columns)


def _methods(problem: Problem[Any, Any]) -> Iterator[str]:
    rows = (
        [f"`{m.name}`", _plain(m.summary), ", ".join(option.name for option in m.options)]
        for m in problem.methods
    )
    yield _grid(["Method", "What it does", "Options"], rows)
    users: dict[Field, list[str]] = {}
    for method in problem.methods:
        for option in method.options:
            users.setdefault(option, []).append(f"`{method.name}`")
    if users:
        options = ([*_field(option), ", ".join(methods)] for option, methods in users.items())
        yield _grid(["Option", "Holds", "Meaning", "Of"], options)


def _fields(what: str, fields: Iterable[Field]) -> str:
    return _grid([what, "Holds", "Meaning"], map(_field, fields))


def _field(field: Field) -> list[str]:
    holds = [expectation(field) + (f", in {field.unit}" if field.unit else "")]
    if field.refers_to:
        holds = [f"a {field.refers_to[1]} of {field.refers_to[0]}"]
    if field.required and field.blank_allowed:
        holds.append("may be blank")
    if default := cell_text(field.default):
        holds.append(f"by default {default}")
    meaning = f"{_plain(field.help)} {_aliases(field)}".strip()
    return [_marked(field), _plain("; ".join(holds)), meaning]


def _marked(declared: Field | Table) -> str:
    return f"**{declared.name}**" if declared.required else f"*{declared.name}*"


def _aliases(declared: Field | Table) -> str:
    names = listed(declared.aliases, "or", most=len(declared.aliases))
    return f"May be called {_plain(names)}." if names else ""


def _plain(text: str) -> str:
    return re.sub(r"([*_<|\[])", r"\\\1", text)


def _grid(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
