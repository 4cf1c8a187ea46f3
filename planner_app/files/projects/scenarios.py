"""What a project holds, apart from how it is stored."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any, Self

from ...core.case import Case, Tables
from ...core.messages import InputError
from ...core.result import Outcome, Result
from ...core.solving import Prepared, judge, read_plan
from ...core.text import listed
from ..mappings.mapping import Provenance

FIRST_NAME = "Base"


def free_scenario_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or else `wanted 2`, `wanted 3` and so on."""
    used, stem = {name.casefold() for name in taken}, re.sub(r" \d+$", "", wanted)
    names = chain([wanted], (f"{stem} {number}" for number in count(2)))
    return next(name for name in names if name.casefold() not in used)


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """A plan by the names in its tables. Its figures are never stored, but worked out again."""

    tables: Tables
    method: str
    bound: float | None = None
    seconds: float = 0.0
    current: bool = True  # whether it was made for the scenario's inputs as they are now
    unproven: str = ""

    @classmethod
    def of(cls, result: Result, current: bool = True) -> Self:
        bound = result.bound if current else None
        return cls(result.tables, result.method, bound, result.seconds, current, result.unproven)

    def judged(self, prepared: Prepared) -> Result:
        """Raises InputError if the inputs have errors or the plan no longer fits them."""
        plan = read_plan(prepared, Case(prepared.problem.name, self.tables))
        outcome = Outcome(plan, self.bound, unproven=self.unproven)
        return judge(prepared, outcome, self.method, self.seconds)


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    case: Case
    plan: SavedPlan | None = None
    search: Mapping[str, Any] = field(default_factory=dict)  # method, time limit, seed, options
    provenance: Provenance | None = None
    set_aside: Case | None = None  # tables and settings that only a related problem uses
    table_sources: Mapping[str, Provenance] = field(default_factory=dict)  # where not `provenance`
    edited: frozenset[str] | None = frozenset()  # tables changed since they were read, if known


@dataclass(frozen=True, eq=False)
class Project:
    scenarios: tuple[Scenario, ...]
    active: int = 0

    def scenario(self, name: str | None = None) -> Scenario:
        """By default the one that was open when the project was saved."""
        if name is None:
            return self.scenarios[self.active]
        for scenario in self.scenarios:
            if scenario.name.casefold() == name.casefold():
                return scenario
        known = listed((f'"{scenario.name}"' for scenario in self.scenarios), "or", most=20)
        raise InputError(f'There is no scenario named "{name}". Choose {known}.')
