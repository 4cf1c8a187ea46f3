"""Signs that the rows of Sites lack the Status that their user has in mind."""

import re

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.cures import Cure, SetCells
from ..core.messages import Findings
from ..core.schema import Field, Kind
from ..core.text import counted
from ..core.values import convert, is_blank
from .tables import CLOSED, COMPETITOR, EXISTING, MAY_OPEN, SITES

# A word in the heading of a column of yes and no, the answer that tells, and the Status it means.
_SIGNS = (
    ("closed|exclude|inactive|unavailable|not available|forbidden", True, CLOSED),
    ("availab|active|allowed|eligible|usable|suitable", False, CLOSED),
    ("competitor|rival", True, COMPETITOR),
    ("existing", True, EXISTING),
)


def tell_of_status_columns(case: Case, findings: Findings) -> None:
    """For the user's own rows, before any is left out."""
    sites, declared = case.tables["Sites"], {field.name for field in SITES.columns}
    for heading in (heading for heading in sites if heading not in declared):
        sign = next((s for s in _SIGNS if re.search(rf"\b({s[0]})", str(heading).lower())), None)
        if sign is None:
            continue
        _, answer, status = sign
        rows = np.flatnonzero(_answering(sites[heading], answer) & _undecided(sites))
        if len(rows):
            findings.unused(
                f'{heading} is "{"yes" if answer else "no"}" for {counted(len(rows), "site")}, '
                "starting here, but only Status says whether a site may open.",
                "Sites",
                int(rows[0]),
                heading,
                cure=_marking(f"Set their Status to {status}", rows, status),
            )


def as_existing(case: Case) -> Cure | None:
    """If Sites may be today's network: it is shorter than Clients, and no row has a Status."""
    sites = case.tables["Sites"]
    if 0 < len(sites) < len(case.tables["Clients"]) and _undecided(sites).all():
        return _marking("They are my existing sites", np.arange(len(sites)), EXISTING)
    return None


def _answering(cells: pd.Series, answer: bool) -> np.ndarray:
    """No row, unless the column holds nothing but yes and no."""
    flags, unreadable = convert(cells, Field("Answer", Kind.FLAG, "", False))
    return flags.isin([answer]).to_numpy() & ~is_blank(cells) & ~unreadable.any()


def _undecided(sites: pd.DataFrame) -> np.ndarray:
    return is_blank(sites["Status"]) | (sites["Status"] == MAY_OPEN).to_numpy(bool)


def _marking(label: str, rows: np.ndarray, status: str) -> Cure:
    return SetCells(label, "Sites", "Status", tuple(rows.tolist()), status)
