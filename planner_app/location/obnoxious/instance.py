"""An obnoxious case is a median case among listed sites; only the aim differs."""

from ...core.case import Case
from ...core.messages import Findings
from ..candidates import required_count
from ..median.instance import Instance
from ..territory import build_territory

__all__ = ["Instance", "build"]


def build(case: Case, findings: Findings) -> Instance:
    territory = build_territory(case, findings)
    return Instance(territory, required_count(case, territory.rules, findings))
