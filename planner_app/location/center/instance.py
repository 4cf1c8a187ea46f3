"""A center case as the methods and the evaluator take it."""

from dataclasses import dataclass

import numpy as np

from ...core.case import SETTINGS, Case
from ...core.messages import Findings
from ...core.text import split_list
from ...core.values import convert_one
from ..candidates import required_count
from ..tables import NEW_SITES, OPEN_COUNT
from ..territory import Territory, build_territory


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    counts: tuple[int, ...]  # open sites by period; never both rising and falling
    relative: bool

    @property
    def shrinking(self) -> bool:
        return self.counts[0] > self.counts[-1]


def build(case: Case, findings: Findings) -> Instance:
    periods = case.settings["Open"] if case.settings[NEW_SITES.name] is None else None
    counts = _read_counts(periods, findings) if periods else ()
    territory = build_territory(case, findings)
    for count in sorted({*counts[:1], *counts[-1:]}):
        if not findings.failed:
            territory.rules.check_count(count, findings)
    counts = counts or (required_count(case, territory.rules, findings),)
    if case.tables["Clients"]["Demand"].notna().any():
        text = "Demand plays no part in the choice: the farthest client counts, however small."
        findings.unused(text, "Clients", column="Demand", quiet=True)
    return Instance(territory, counts, case.settings["Regret"] == "relative")


def _read_counts(text: str, findings: Findings) -> tuple[int, ...]:
    try:
        counts = tuple(convert_one(item, OPEN_COUNT) for item in split_list(text))
    except ValueError:
        counts = ()
    steps = np.diff(np.array(counts, float))
    if not counts:
        cure = "Enter a whole number of at least 1, or one for each period, as in 4; 5; 6."
        findings.error(f'Open is "{text}". {cure}', SETTINGS, column="Open")
    elif (steps > 0).any() and (steps < 0).any():
        findings.error(
            f'Open is "{text}", which both rises and falls. Nested periods only ever add sites, '
            "as in 4; 5; 6, or only ever close them, as in 6; 5; 4.",
            SETTINGS,
            column="Open",
        )
    return counts
