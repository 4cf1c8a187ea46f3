"""The JSON of a project. docs/projects.md describes it; what a version means must never change."""

import hashlib
import json
import math
import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...core.case import Case, Tables
from ...core.messages import Message
from ...core.text import cell_text
from ...core.values import as_names, flat_text
from ..faults import refusal
from ..mappings.mapping import ImportMapping, Provenance
from .scenarios import Project, SavedPlan, Scenario

T = TypeVar("T")

MANIFEST = "project.json"
FORMAT = "planner project"
VERSION = 2

_REMARK = ("text", "severity", "table", "column", "place", "part")
_TABLE_PART = re.compile(r"tables/\w+\.parquet")


def describe(project: Project) -> tuple[bytes, Tables]:
    """The manifest, and the tables that it names. Equal tables are named once."""
    parts: Tables = {}
    named: dict[int, str] = {}

    def tables(frames: Tables) -> dict[str, str]:
        for frame in frames.values():
            if id(frame) not in named:
                named[id(frame)] = f"tables/{fingerprint(frame)}.parquet"
                parts[named[id(frame)]] = frame
        return {name: named[id(frame)] for name, frame in frames.items()}

    def inputs(case: Case) -> dict[str, Any]:
        return {
            "settings": _plain(case.settings),
            "tables": tables(case.tables),
            "kept": tables(case.kept),
            "folder": case.folder and str(case.folder.absolute()),
            "remarks": [_plain({fact: getattr(m, fact) for fact in _REMARK}) for m in case.remarks],
            "accepted": sorted(case.accepted),
        }

    def plan(saved: SavedPlan) -> dict[str, Any]:
        facts = ("method", "bound", "seconds", "current", "unproven")
        return _plain({fact: getattr(saved, fact) for fact in facts}) | {
            "tables": tables(saved.tables)
        }

    def source(given: Provenance) -> dict[str, Any]:
        paths = [str(path.absolute()) for path in given.paths]
        return {"paths": paths, "mapping": given.mapping and given.mapping.to_json()}

    scenarios = [
        {
            "name": scenario.name,
            "problem": scenario.case.problem,
            **inputs(scenario.case),
            "search": _plain(scenario.search),
            "plan": scenario.plan and plan(scenario.plan),
            "source": scenario.provenance and source(scenario.provenance),
            "table_sources": {n: source(given) for n, given in scenario.table_sources.items()},
            "edited": None if scenario.edited is None else sorted(scenario.edited),
            "set_aside": scenario.set_aside and inputs(scenario.set_aside),
        }
        for scenario in project.scenarios
    ]
    manifest = {"format": FORMAT, "version": VERSION, "active": project.active}
    return json.dumps(manifest | {"scenarios": scenarios}, indent=1).encode(), parts


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        value = value.item() if isinstance(value, np.number | np.bool_) else value
        if isinstance(value, Mapping):
            return _plain(value)
        is_number = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
        return value if value is None or is_number else cell_text(value)

    return {name: plain(value) for name, value in values.items()}


def fingerprint(frame: pd.DataFrame) -> str:
    """Tables with one fingerprint are equal. It takes a second for 26 million rows."""
    digest = hashlib.sha256()
    for name, column in frame.items():
        digest.update(repr((name, str(column.dtype), len(column))).encode())
        if isinstance(column.dtype, np.dtype) and column.dtype != object:
            digest.update(np.ascontiguousarray(column.to_numpy()).view(np.uint8).data)
            continue
        names = column if column.dtype == "category" else as_names(column)
        digest.update(np.ascontiguousarray(names.array.codes).view(np.uint8).data)
        labels = flat_text(names.cat.categories.astype("str"))
        for buffer in labels.take(np.arange(len(labels))).buffers()[1:]:  # a copy with no slack
            digest.update(buffer or b"")
    return digest.hexdigest()[:32]


def interpret(manifest: bytes, place: str, read_table: Callable[[str], pd.DataFrame]) -> Project:
    """Keys that are not known are passed over, so that a later release may add some."""
    read_once = cache(read_table)

    def tables(parts: Any) -> Tables:
        if not all(_TABLE_PART.fullmatch(part) for part in parts.values()):
            raise ValueError(parts)
        return {name: read_once(part) for name, part in parts.items()}

    def inputs(problem: str, stored: Any) -> Case:
        remarks = stored["remarks"]
        return Case(
            problem,
            tables(stored["tables"]),
            _typed(stored["settings"], dict),
            kept=tables(stored["kept"]),
            folder=Path(stored["folder"]) if stored["folder"] else None,
            remarks=tuple(Message(**{fact: said[fact] for fact in _REMARK}) for said in remarks),
            accepted=frozenset(stored["accepted"]),
        )

    def plan(stored: Any) -> SavedPlan:
        return SavedPlan(
            tables(stored["tables"]),
            _typed(stored["method"], str),
            None if stored["bound"] is None else float(stored["bound"]),
            float(stored["seconds"]),
            _typed(stored["current"], bool),
            _typed(stored["unproven"], str),
        )

    def source(stored: Any) -> Provenance:
        mapping = ImportMapping.from_json(stored["mapping"]) if stored["mapping"] else None
        first, *others = map(Path, _typed(stored["paths"], list))
        return Provenance((first, *others), mapping)

    def scenario(stored: Any) -> Scenario:
        return Scenario(
            _typed(stored["name"], str),
            inputs(_typed(stored["problem"], str), stored),
            plan(stored["plan"]) if stored["plan"] else None,
            _typed(stored["search"], dict),
            source(stored["source"]) if stored["source"] else None,
            inputs("", stored["set_aside"]) if stored["set_aside"] else None,
            {name: source(given) for name, given in stored["table_sources"].items()},
            None if stored["edited"] is None else frozenset(stored["edited"]),
        )

    stored = json.loads(manifest)
    if stored["format"] != FORMAT:
        raise ValueError(stored["format"])
    if _typed(stored["version"], int) > VERSION:
        text = (
            f"This project was saved by a newer Planner (file version {stored['version']}; this "
            f"one reads up to {VERSION}). Update Planner, or have the scenarios exported to Excel."
        )
        raise refusal(place, text)
    entries = (
        map(_from_version_1, stored["scenarios"]) if stored["version"] == 1 else stored["scenarios"]
    )
    scenarios = tuple(map(scenario, entries))
    return Project(scenarios, range(len(scenarios)).index(_typed(stored["active"], int)))


def _from_version_1(scenario: Any) -> Any:
    """It had nothing but tables and settings for inputs, and did not note which were edited."""
    inputs: dict[str, Any] = {"kept": {}, "folder": None, "remarks": [], "accepted": []}
    set_aside = scenario["set_aside"] and scenario["set_aside"] | inputs
    return scenario | inputs | {"set_aside": set_aside, "table_sources": {}, "edited": None}


def _typed(value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value
