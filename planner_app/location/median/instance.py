"""A median case as arrays. A plan is the array of its open sites."""

from dataclasses import dataclass

from ...core.case import Case
from ...core.messages import Findings
from ..territory import Territory, build_territory


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    count: int


def build(case: Case, findings: Findings) -> Instance:
    territory = build_territory(case, findings)
    territory.rules.check_count(case.settings["Open"], findings)
    return Instance(territory, case.settings["Open"])
