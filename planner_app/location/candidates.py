"""Where a facility may stand, and how many are to open."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.checking import check_case
from ..core.cures import SetSetting
from ..core.messages import Findings
from ..core.schema import SETTINGS
from ..core.text import counted
from ..core.values import as_names, name_index
from .geometry.coordinates import GEOGRAPHIC, PLANAR
from .rules import SiteRules
from .tables import (
    ANYWHERE,
    CANDIDATES,
    COMPETITOR,
    EXISTING,
    MUST_OPEN,
    NEW_SITES,
    ONLY_SITES,
    SITES,
    SITES_AND_CLIENTS,
)

_ADMIT_CLIENTS = SetSetting("Let clients be candidates", CANDIDATES.name, SITES_AND_CLIENTS)


def site_rows(case: Case, findings: Findings) -> tuple[pd.DataFrame, str]:
    """A row for each site, and the table that lists them.

    Without Sites the clients stand in, with any site columns they have. Clients that are
    candidates beside the rows of Sites come after those.
    """
    listed_sites = case.tables["Sites"]
    if not len(listed_sites):
        return _clients_as_sites(case, findings), "Clients"
    if candidates_of(case) == ONLY_SITES:
        return listed_sites, "Sites"
    if case.settings.get(CANDIDATES.name) is None:
        findings.assumed(
            "Sites lists no candidates, so every client's place is one.",
            SETTINGS,
            column=CANDIDATES.name,
            cure=_ADMIT_CLIENTS,
            quiet=True,
        )
    columns = [field.name for field in SITES.columns]
    further = _not_listed(_clients_as_sites(case, findings), listed_sites, case)
    rows = pd.concat([listed_sites[columns], further[columns]], ignore_index=True)
    return rows.assign(Site=as_names(rows["Site"]), Region=as_names(rows["Region"])), "Sites"


def candidates_of(case: Case) -> str:
    """The setting Candidates. Left blank, it keeps the clients as candidates when Sites holds only
    today's network and more sites are asked for."""
    if chosen := case.settings.get(CANDIDATES.name):
        return chosen
    status = case.tables["Sites"]["Status"]
    if len(case.tables["Links"]) or not status.isin((EXISTING, COMPETITOR, MUST_OPEN)).all():
        return ONLY_SITES
    if case.settings.get(NEW_SITES.name):
        return SITES_AND_CLIENTS
    counts = pd.to_numeric(str(case.settings.get("Open")).split(";"), errors="coerce")
    more = np.max(counts) > (status != COMPETITOR).sum()
    return SITES_AND_CLIENTS if more and (status != MUST_OPEN).any() else ONLY_SITES


def check_candidates(case: Case, findings: Findings, anywhere: bool) -> None:
    if case.settings.get(CANDIDATES.name) == ANYWHERE and not anywhere:
        text = (
            f'Only Shortest trips can put sites anywhere. Set Candidates to "{SITES_AND_CLIENTS}", '
            "or fill a region with a grid of sites."
        )
        findings.error(text, SETTINGS, column=CANDIDATES.name, cure=_ADMIT_CLIENTS)


def _clients_as_sites(case: Case, findings: Findings) -> pd.DataFrame:
    frame = case.tables["Clients"].drop(columns="Site", errors="ignore")
    if len(case.tables["Sites"]) and "Status" in frame:
        # With sites of its own, a list of customers is likelier to mean "active" by Status.
        known = as_names(frame["Status"]).dropna().str.lower().isin(SITES["Status"].choices)
        frame = frame if known.all() else frame.drop(columns="Status")
    as_sites = replace(case, tables={"Clients": frame.rename(columns={"Client": "Site"})})
    declared = replace(SITES, name="Clients", key=(), restate=None)
    checked, found = check_case(replace(as_sites, settings={}, remarks=()), [declared])
    for message in found.messages:
        if not message.is_quiet:
            findings.add(message)
    return checked.tables["Clients"]


def _not_listed(clients: pd.DataFrame, sites: pd.DataFrame, case: Case) -> pd.DataFrame:
    """A client that shares a site's name is that site, unless their positions say otherwise."""
    names = name_index(clients["Site"])
    namesake = name_index(sites["Site"]).get_indexer(names)
    columns = [*PLANAR, *GEOGRAPHIC]
    offset = clients[columns].to_numpy(float) - sites[columns].to_numpy(float)[namesake]
    by_name = len(case.tables["Links"]) or len(case.tables["Roads"])
    apart = (namesake >= 0) & (np.abs(offset) > 0).any(axis=1) & (not by_name)
    renamed = clients.assign(Site=names.where(~apart, names + " (client)"))
    return renamed[((namesake < 0) | apart) & ~renamed["Site"].isin(sites["Site"]).to_numpy()]


def open_count(
    case: Case, rules: SiteRules, findings: Findings, *, at_most: bool = False
) -> int | None:
    """How many sites open in all: New sites beside those that must open, or else Open. None if
    both are blank. A number that the rules cannot meet is reported."""
    count, new = case.settings.get("Open"), case.settings.get(NEW_SITES.name)
    if new is None:
        if count is not None:
            rules.check_count(count, findings, at_most)
        return count
    total = rules.forced_count + new
    if count is not None and str(count) != str(total):
        findings.unused(
            f"New sites is set, so {counted(total, 'site')} open in all, and Sites to open "
            f"({count}) is not used.",
            SETTINGS,
            column="Open",
            cure=SetSetting("Clear Sites to open", "Open", None),
        )
    _check_new_sites(new, rules, findings, at_most)
    return total


def required_count(
    case: Case, rules: SiteRules, findings: Findings, *, at_most: bool = False
) -> int:
    """As `open_count`, for a problem that needs a number. Raises InputError if there is none."""
    count = open_count(case, rules, findings, at_most=at_most)
    if count is None:
        other = " Or enter New sites, to add to those that must open." * bool(rules.forced_count)
        text = f"Sites to open is not set. Enter a whole number of at least 1 for Open.{other}"
        findings.error(text, SETTINGS, column="Open")
        findings.raise_errors()
    return count or 0


def _check_new_sites(new: int, rules: SiteRules, findings: Findings, at_most: bool) -> None:
    forced, cure = rules.forced_count, None
    free = len(rules.allowed) - forced
    if forced + new == 0:
        why = f"no site must open. Raise it, or give today's sites the Status {EXISTING}"
    elif forced + new < rules.fewest_open:
        why = (
            f"the regions' Min open calls for {rules.fewest_open - forced:,}. Raise New sites, or "
            "lower a Min open"
        )
    elif at_most or forced + new <= rules.most_open:
        return
    elif new > free:
        why = (
            f"there {'is' if free == 1 else 'are'} only {counted(free, 'candidate')}. Lower New "
            f'sites, add sites, or set Candidates to "{SITES_AND_CLIENTS}"'
        )
        cure = _ADMIT_CLIENTS if rules.site_table == "Sites" else None
    else:
        why = (
            f"the regions allow only {rules.most_open - forced:,} more. Lower New sites, or raise "
            "a Max open"
        )
    findings.error(f"New sites is {new:,}, but {why}.", SETTINGS, column=NEW_SITES.name, cure=cure)
