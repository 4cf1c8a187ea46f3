"""Phases from Parent, WBS or Outline level, and their links passed down to the activities."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core import values
from ...core.messages import Findings
from ...core.text import cell_text, suggestion
from ..links import Link, Names, report_loops
from ..phases import TOP, Phases


def read_phases(activities: pd.DataFrame, findings: Findings) -> Phases:
    """By the first of Parent, a dotted WBS and Outline level that puts any row under another."""
    outlines = {
        "Parent": _by_parent(activities, findings),
        "WBS": _by_code([cell_text(code) for code in activities["WBS"].tolist()]),
        "Outline level": _by_level(activities["Outline level"]),
    }
    given = {column: parent for column, parent in outlines.items() if (parent != TOP).any()}
    used, parent = next(iter(given.items()), ("", outlines["Parent"]))
    for column, other in given.items():
        if (differs := other != parent).any():
            text = f"{column} and {used} put this row under different phases. {used} counts."
            findings.unused(text, "Activities", int(differs.argmax()), column)
    phases = Phases(parent)
    if circled := sorted(set(range(len(parent))) - set(phases.order)):
        text = "Its phases lie under each other in a circle. Clear one Parent."
        findings.error(text, "Activities", circled[0], "Parent")
        return Phases(np.full(len(parent), TOP))
    return phases


def _by_parent(activities: pd.DataFrame, findings: Findings) -> np.ndarray:
    cells = [cell_text(cell) for cell in activities["Parent"].tolist()]
    if not any(cells):
        return np.full(len(cells), TOP)
    names, labels = (
        [cell_text(c) for c in activities[name].tolist()] for name in ("Activity", "Name")
    )
    known = Names(names, labels)
    found = [known.find(cell) if cell else TOP for cell in cells]
    findings.each(
        [row is None for row in found],
        lambda row: (
            f'Parent "{cells[row]}" is not in Activities. Add a row for that phase, with no '
            f"Duration, or correct it here.{suggestion(cells[row], names)}"
        ),
        "Activities",
        "Parent",
    )
    return np.array([TOP if row is None else row for row in found], np.int64)


def _by_code(cells: list[str]) -> np.ndarray:
    """1.2.3 lies under 1.2, or failing that under 1. The phase 1 may be written 1.0."""
    codes = [re.sub(r"(\.0+)*\.?$", "", cell) for cell in cells]
    # A spreadsheet turns 1.10 into 1.1, so the nearest row above wins.
    row_of = {code: row for row, code in reversed(list(enumerate(codes))) if code}
    parent = np.full(len(codes), TOP)
    for row, code in enumerate(codes):
        row_of[code] = row
        while parent[row] == TOP and (code := code.rpartition(".")[0]):
            parent[row] = row_of.get(code, TOP)
    return parent


def _by_level(column: pd.Series) -> np.ndarray:
    levels = pd.to_numeric(values.as_names(column).astype(object), errors="coerce").fillna(1)
    parent, above = np.full(len(levels), TOP), [(-np.inf, TOP)]
    for row, level in enumerate(levels.tolist()):
        while above[-1][0] >= level:
            above.pop()
        parent[row] = above[-1][1]
        above.append((level, row))
    return parent


def links_of_activities(
    links: Sequence[Link],
    phases: Phases,
    actual_start: np.ndarray,
    names: Sequence[str],
    findings: Findings,
) -> tuple[Link, ...]:
    """A phase's link binds all under it. It is enough to bind those that no other in the phase
    precedes, or follows, and these are also what its start and finish stand for."""
    if not phases.is_summary.any():
        return tuple(links)
    leaves, started = phases.leaves, ~np.isnan(actual_start)
    plain = [link for link in links if link.kind == "FS" and link.lag >= 0]
    neighbours: dict[str, list[set[int]]] = {end: [set() for _ in names] for end in "SF"}
    for link in plain:
        befores, afters = ([i for i in leaves[row] if not started[i]] for row in link[:2])
        for end, own, others in (("S", afters, befores), ("F", befores, afters)):
            for leaf in own:
                neighbours[end][leaf].update(others)

    def outermost(row: int, end: str) -> list[int]:
        under = set(leaves[row])
        return [leaf for leaf in leaves[row] if not neighbours[end][leaf] & under] or leaves[row]

    passed = []
    for link in links:
        before, after, kind = link[:3]
        if set(leaves[before]) & set(leaves[after]):
            text = f"{names[before]} and {names[after]} are linked, but one is part of the other."
            findings.error(f"{text} Remove the link.", "Activities", after, "Predecessors")
            continue
        sources, targets = outermost(before, kind[0]), outermost(after, kind[1])
        if kind[0] == "S" and started[leaves[before]].any():
            sources = [leaves[before][np.nanargmin(actual_start[leaves[before]])]]
        for row, end, rows, ambiguous in (
            (before, "start", sources, kind[0] == "S"),
            (after, "finish", targets, kind[1] == "F"),
        ):
            if ambiguous and len(rows) > 1:
                findings.assumed(
                    f"The link between {names[before]} and {names[after]} counts the {end} of "
                    f"each of {len(rows)} activities in {names[row]}. Or link just one.",
                    "Activities",
                    after,
                    "Predecessors",
                )
        passed += [link._replace(before=a, after=b) for a in sources for b in targets]
    if not findings.failed:
        report_loops(passed, names, findings)
    return tuple(dict.fromkeys(passed))
