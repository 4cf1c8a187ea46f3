"""Where a facility may stand, and how many are to open."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import SETTINGS, Case
from ..core.checking import check_case, field_for
from ..core.cures import Cure, SetSetting, Several, SwitchProblem
from ..core.messages import Findings
from ..core.schema import Field, Kind
from ..core.text import cell_text, counted, listed, number_text, split_list
from ..core.values import as_names, is_blank, name_index
from .geometry.coordinates import GEOGRAPHIC, PLANAR
from .locating import is_measured_by_name
from .rules import SiteRules
from .statuses import as_existing
from .tables import (
    ANYWHERE,
    CANDIDATES,
    CLIENTS,
    COMPETITOR,
    EXISTING,
    MUST_OPEN,
    NEW_ATTRACTIVENESS,
    NEW_SITES,
    ONLY_SITES,
    SITES,
    SITES_AND_CLIENTS,
)

_ADMIT_CLIENTS = SetSetting("Let clients be candidates", CANDIDATES.name, SITES_AND_CLIENTS)
_OWN_COLUMNS = {field.name for field in CLIENTS.columns}
_CLIENTS_PER_STORE = 10  # with so many for each row of Sites, that may list today's stores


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
    status, count = case.tables["Sites"]["Status"], case.settings.get("Open")
    if len(case.tables["Links"]) or not status.isin((EXISTING, COMPETITOR, MUST_OPEN)).all():
        return ONLY_SITES
    if (new := case.settings.get(NEW_SITES.name)) is not None:
        wants_more = new > 0
    elif (status == MUST_OPEN).all():
        wants_more = False
    elif count:
        most = np.max(pd.to_numeric(split_list(str(count)), errors="coerce"))
        wants_more = most > (status != COMPETITOR).sum()
    else:  # where opening costs money, a client's place would open for nothing
        wants_more = case.problem not in (*(SITES["Fixed cost"].read_by or ()), "mobile")
    return SITES_AND_CLIENTS if wants_more else ONLY_SITES


def check_candidates(case: Case, findings: Findings, anywhere: bool) -> None:
    if case.settings.get(CANDIDATES.name) == ANYWHERE and not anywhere:
        text = (
            f'Only Shortest trips can put sites anywhere. Set Candidates to "{SITES_AND_CLIENTS}", '
            "or fill a region with a grid of sites."
        )
        findings.error(text, SETTINGS, column=CANDIDATES.name, cure=_ADMIT_CLIENTS)


def tell_of_sites(case: Case, sites: pd.DataFrame, rules: SiteRules, findings: Findings) -> None:
    """The account's lines on the candidates. It knows Clients by its own columns only, so this
    speaks for the site columns there."""
    kinds = [counted(int((~rules.forced & ~rules.closed).sum()), "candidate")]
    kinds += [f"{rules.forced_count:,} that must open"] * bool(rules.forced_count)
    rivals = int(rules.competitor.sum())
    kinds += [counted(rivals, COMPETITOR)] * bool(rivals)
    listed_sites = len(case.tables["Sites"])
    which = "Sites and clients' places" if len(sites) > listed_sites else "Sites"
    text = f"{which if listed_sites else 'The clients are the sites'}: {listed(kinds)}."
    findings.used(text, SETTINGS, column=CANDIDATES.name)
    undecided = all(case.settings.get(n) is None for n in ("Open", NEW_SITES.name, CANDIDATES.name))
    if undecided and rules.existing.any() and (rules.forced | rules.competitor).all():
        text = "Sites lists only today's network, so no new site can open. Add candidates to it."
        findings.assumed(text, SETTINGS, column=CANDIDATES.name, cure=_ADMIT_CLIENTS)
    if rivals and case.problem not in (SITES["Attractiveness"].read_by or ()):
        text = "Competitors never open, and draw no clients away in this problem."
        findings.unused(text, rules.site_table, column="Status", quiet=True)
    for field in SITES.columns[1:] if len(sites) > listed_sites else ():
        if field.name not in _OWN_COLUMNS:
            _tell_of_site_column(case, sites[field.name][listed_sites:], field, findings)
    if case.settings.get(NEW_ATTRACTIVENESS.name) is not None and len(sites) == listed_sites:
        text = (
            f"{NEW_ATTRACTIVENESS.name} is not used, since no client's place is a candidate. Fill "
            "in Attractiveness in Sites."
        )
        findings.unused(text, SETTINGS, column=NEW_ATTRACTIVENESS.name)


def _tell_of_site_column(case: Case, cells: pd.Series, field: Field, findings: Findings) -> None:
    """`cells` are those of the clients that are candidates."""
    blank, listed_cells = is_blank(cells), case.tables["Sites"][field.name]
    heading = next((h for h in case.tables["Clients"] if field_for(h, [field])), field.name)
    is_read = field.read_by is None or case.problem in field.read_by
    if field.name == "Capacity" and case.settings.get("Use capacity"):
        is_read = True
    meaning = cell_text(field.default) or field.placeholder
    if not is_read and not blank.all():
        text = f"{field.name} is filled in, but this problem does not use it."
        cure = SwitchProblem("Switch problem", (field.read_by or ("",))[0])
        text += f" It counts in {listed(field.read_by or ())}."
        findings.unused(text, "Clients", column=heading, cure=cure)
    elif not blank.all() and heading in case.tables["Clients"]:
        findings.used(f"{field.name} holds for the site at each client.", "Clients", column=heading)
    differs = not blank.all() or listed_cells.notna().any()
    if is_read and field.kind is Kind.NUMBER and blank.any() and differs:
        text = f"A new site at a client's place has no {field.name}, so it counts as {meaning}."
        usual = listed_cells.median() if listed_cells.notna().any() else cells.median()
        offer = None
        if field.name == "Attractiveness" and usual != field.default:
            text += f" That of a typical site is {number_text(usual)}."
            offer = SetSetting(
                f"Give new sites {number_text(usual)}", NEW_ATTRACTIVENESS.name, usual
            )
        findings.assumed(text, "Clients", column=heading, cure=offer)


def _clients_as_sites(case: Case, findings: Findings) -> pd.DataFrame:
    frame = case.tables["Clients"].drop(columns="Site", errors="ignore")
    if len(case.tables["Sites"]):
        # Beside a list of sites, a customer's Status is likelier to mean "active" or "closed".
        frame = frame.drop(columns=[h for h in frame if field_for(h, [SITES["Status"]])])
    as_sites = replace(case, tables={"Clients": frame.rename(columns={"Client": "Site"})})
    declared = replace(SITES, name="Clients", key=(), restate=None)
    checked, found = check_case(replace(as_sites, settings={}, remarks=()), [declared])
    for message in found.messages:
        if not message.is_quiet and message.column not in _OWN_COLUMNS:
            findings.add(replace(message, place=""))
    sites, pull = checked.tables["Clients"], case.settings.get(NEW_ATTRACTIVENESS.name)
    return sites if pull is None else sites.fillna({"Attractiveness": pull})


def _not_listed(clients: pd.DataFrame, sites: pd.DataFrame, case: Case) -> pd.DataFrame:
    """A client that shares a site's name is that site, unless their positions say otherwise."""
    names = name_index(clients["Site"])
    namesake = name_index(sites["Site"]).get_indexer(names)
    columns = [*PLANAR, *GEOGRAPHIC]
    offset = clients[columns].to_numpy(float) - sites[columns].to_numpy(float)[namesake]
    apart = (namesake >= 0) & (np.abs(offset) > 0).any(axis=1) & (not is_measured_by_name(case))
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
            _check_count(case, count, rules, findings, at_most)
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
    if not rules.forced_count and new and _has_few_sites(case) and (cure := as_existing(case)):
        text = (
            "New sites is set, but no site exists or must open, so all are chosen afresh from "
            f"Sites. Give today's sites the Status {EXISTING}."
        )
        findings.assumed(text, "Sites", column="Status", cure=cure)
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
        findings.error(text, SETTINGS, column="Open", cure=as_existing(case))
        findings.raise_errors()
    return count or 0


def _has_few_sites(case: Case) -> bool:
    return len(case.tables["Sites"]) * _CLIENTS_PER_STORE <= len(case.tables["Clients"])


def _check_count(
    case: Case, count: int, rules: SiteRules, findings: Findings, at_most: bool
) -> None:
    """Whoever lists three stores and asks for three sites may well mean three more."""
    listed_sites, marking = len(rules.sites), as_existing(case)
    cure: Cure | None = None
    if marking and count >= listed_sites and not is_measured_by_name(case):
        new = count - listed_sites or count
        asking = SetSetting("", "Open", None), SetSetting("", NEW_SITES.name, new)
        cure = Several(f"Keep them and add {new:,}", (marking, *asking))
    rules.check_count(count, findings, at_most, cure)
    if cure and count == listed_sites and _has_few_sites(case) and not at_most:
        text = (
            f"Sites lists only {counted(count, 'site')}, so there is nothing to choose. If that is "
            f"today's network, give it the Status {EXISTING} and enter New sites."
        )
        findings.assumed(text, SETTINGS, column="Open", cure=cure)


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
