"""From the rows that users write to the clients and sites that a territory is built on.

X and Y in a known system and addresses become longitude and latitude. Rows that cannot be placed
may be left out, and rows at one place summed. The user's own tables are never changed.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.case import SETTINGS, Case
from ..core.cures import SetSetting, UseColumn
from ..core.messages import Findings, Message
from ..core.text import counted, number_text
from ..core.values import as_names, is_blank, name_index
from .geometry.coordinates import GEOGRAPHIC, PLANAR, read_coordinates
from .places import gazetteer
from .places.placing import ADDRESS, UNPLACED, place
from .places.review import Review, tell_placed, tell_unplaced
from .places.spelling import place_keys
from .places.systems import System, on_globe, read_system
from .places.tables import LEAVE_OUT
from .tables import CLIENTS, LINK_MEASURES

_KEYS = {"Clients": "Client", "Sites": "Site"}
_NUMBERED = r" \(\d+\)$"  # how repeated names end once they are told apart
_NO_POSITION = "This row has no position. Give it a Town, a Postcode or coordinates."
_LEAVE_OUT = SetSetting("Leave them out", "Unplaced", LEAVE_OUT)
_SUM = SetSetting("Sum them", "Sum by place", True)


@dataclass(frozen=True, eq=False)
class Located:
    case: Case
    rows: dict[str, np.ndarray]  # for Clients, Sites and Links: the user's row for each of `case`
    client_of_row: np.ndarray  # for each of the user's Clients; -1 if it is left out
    review: Review | None  # if any row was placed by its address
    system: System | None


def locate(case: Case, findings: Findings) -> Located:
    """For a checked case. Later messages may count rows as the located case does; `findings` turns
    them back. Raises InputError if rows cannot be placed and may not be left out."""
    system = read_system(case.settings["Coordinate system"], findings)
    case = _with_system(case, system, findings)
    review = _review(case, findings)
    if review:
        case = _with_addresses(case, review)
        tell_placed(review, findings, quiet=_has_all_trips(case))
        tell_unplaced(review, findings, case.settings["Unplaced"] == LEAVE_OUT)
    _tell_idle_addresses(case, review, findings)
    placed = _placed_rows(case, review, findings)
    findings.raise_errors()
    case, rows = _without_unplaced(case, placed)
    for table in rows:
        findings.renumber(table, rows[table])
    towns = review.by_row("Clients", "Place")[rows["Clients"]] if review else None
    case, group = _summed(case, towns, findings)
    client_of_row = np.full(len(placed["Clients"]), -1)
    client_of_row[rows["Clients"]] = group
    rows["Clients"] = rows["Clients"][np.unique(group, return_index=True)[1]]
    findings.renumber("Clients", rows["Clients"])
    return Located(case, rows, client_of_row, review, system)


def review_of(case: Case) -> Review | None:
    """For the review list of a checked case, even if unplaced rows stop it from being solved.
    Raises InputError if a setting for placing is at fault."""
    findings = Findings()
    system = read_system(case.settings["Coordinate system"], findings)
    return _review(_with_system(case, system, findings), findings)


def is_measured_by_name(case: Case) -> bool:
    return bool(len(case.tables["Links"]) or len(case.tables["Roads"]))


def _has_all_trips(case: Case) -> bool:
    """Whether positions are needed for nothing but the map."""
    if case.settings["Road map"]:
        return False
    complete = case.tables["Links"][list(LINK_MEASURES)].notna().all().any()
    return bool(len(case.tables["Roads"]) or (len(case.tables["Links"]) and complete))


def _with(case: Case, table: str, frame: pd.DataFrame) -> Case:
    return replace(case, tables={**case.tables, table: frame})


def _has(case: Case, columns: tuple[str, str]) -> bool:
    return any(case.tables[table][column].count() for table in _KEYS for column in columns)


def _with_degrees(frame: pd.DataFrame, lon_lat: np.ndarray) -> pd.DataFrame:
    lon_lat = np.where(np.isnan(lon_lat), frame[list(GEOGRAPHIC)].to_numpy(float), lon_lat)
    return frame.assign(Longitude=lon_lat[:, 0], Latitude=lon_lat[:, 1], X=np.nan, Y=np.nan)


def _with_system(case: Case, system: System | None, findings: Findings) -> Case:
    if system and not _has(case, PLANAR):
        text = "Coordinate system is not used, since no row has X and Y."
        findings.unused(text, SETTINGS, column="Coordinate system", quiet=True)
    elif system:
        for table in _KEYS:
            frame = case.tables[table]
            lon_lat = on_globe(frame[list(PLANAR)].to_numpy(float), system, table, findings)
            case = _with(case, table, _with_degrees(frame, lon_lat))
        findings.raise_errors()
    return case


def _review(case: Case, findings: Findings) -> Review | None:
    wanted = {}
    for table in _KEYS:
        frame = case.tables[table]
        wanted[table] = ~(is_blank(frame["Town"]) & is_blank(frame["Postcode"]))
        if wanted[table].any():
            wanted[table] &= frame[[*PLANAR, *GEOGRAPHIC]].isna().all(axis=1).to_numpy()
    if not any(rows.any() for rows in wanted.values()):
        return None
    if _has(case, PLANAR):
        _explain_plane(case, wanted, findings)
        return None
    country = case.settings["Country"]
    if country and gazetteer.country_codes(pd.Series([country], dtype="str")).isna().any():
        text = f'The country "{country}" is not known. Write its name or its ISO code, such as DE.'
        findings.error(text, SETTINGS, column="Country")
        findings.raise_errors()
    asked = pd.concat([case.tables[table].loc[rows, ADDRESS] for table, rows in wanted.items()])
    placing, addresses = place(asked, case, findings)
    if _has_all_trips(case) and (placing.addresses["Status"] == UNPLACED).any():
        return None
    address_of = np.full(sum(map(len, wanted.values())), -1)
    address_of[np.concatenate(list(wanted.values()))] = addresses
    parts = np.split(address_of, [len(wanted["Clients"])])
    return Review(placing, dict(zip(_KEYS, parts, strict=True)))


def _explain_plane(case: Case, wanted: dict[str, np.ndarray], findings: Findings) -> None:
    clients, sites = case.tables["Clients"], case.tables["Sites"]
    stranded = (
        wanted["Clients"].any() or not sites["Site"][wanted["Sites"]].isin(clients["Client"]).all()
    )
    if stranded and not is_measured_by_name(case):
        text = (
            "Some rows have X and Y, and others only a town or postcode. Enter the Coordinate "
            "system of X and Y, such as EPSG:2056, so that all can be placed on one map."
        )
        findings.warning(text, SETTINGS, column="Coordinate system")


def _with_addresses(case: Case, review: Review) -> Case:
    for table in _KEYS:
        lon_lat = np.column_stack([review.by_row(table, axis) for axis in GEOGRAPHIC])
        case = _with(case, table, _with_degrees(case.tables[table], lon_lat))
    return case


def _tell_idle_addresses(case: Case, review: Review | None, findings: Findings) -> None:
    """The account would otherwise warn of every address column that has no line yet."""
    told = {(m.table, m.column) for m in findings.messages if m.part and m not in case.remarks}
    for table in _KEYS:
        placing = review is not None and (review.address_of[table] >= 0).any()
        for column in ADDRESS:
            if (table, column) in told or is_blank(case.tables[table][column]).all():
                continue
            if placing:
                findings.used(f"{column} helps to find the places.", table, column=column)
            else:
                text = f"{column} is not needed to place the rows."
                findings.unused(text, table, column=column, quiet=True)


def _placed_rows(case: Case, review: Review | None, findings: Findings) -> dict[str, np.ndarray]:
    """Which rows stay. In a case without addresses, the measuring reports a blank position."""
    clients, sites = case.tables["Clients"], case.tables["Sites"]
    lost = {table: np.zeros(len(case.tables[table]), bool) for table in _KEYS}
    if review:
        lost = {table: review.by_row(table, "Status") == UNPLACED for table in _KEYS}
    elif not (_has(case, PLANAR) or _has(case, GEOGRAPHIC) or is_measured_by_name(case)):
        _offer_names_as_towns(clients, findings)
    leaving = case.settings["Unplaced"] == LEAVE_OUT
    if (leaving or review) and not _has_all_trips(case):
        namesake = name_index(clients["Client"]).get_indexer(name_index(sites["Site"]))
        at = read_coordinates(clients, sites, namesake)
        for table, xy in zip(_KEYS, (at.clients, at.sites), strict=True):
            blank = np.isnan(xy).any(axis=1) & ~lost[table]
            if not leaving:
                findings.each(blank, lambda _: _NO_POSITION, table, "Town")
            lost[table] |= blank
    count = sum(int(rows.sum()) for rows in lost.values())
    if leaving:
        for table in (table for table in _KEYS if lost[table].any()):
            _tell_left_out(case.tables[table], table, lost[table], findings)
    elif count and not lost["Clients"].all():
        text = f"{counted(count, 'row')} cannot be placed. "
        text += f'To plan without such rows, set Unplaced to "{LEAVE_OUT}".'
        findings.error(text, SETTINGS, column="Unplaced", cure=_LEAVE_OUT)
    return {table: ~rows for table, rows in lost.items()}


def _tell_left_out(frame: pd.DataFrame, table: str, rows: np.ndarray, findings: Findings) -> None:
    if rows.all():
        findings.error("No row can be placed. Give them coordinates, a Town or a Postcode.", table)
        return
    text = f"{counted(int(rows.sum()), 'row')} with no position, starting here, left out"
    if table == "Clients":
        demand = CLIENTS.filled(frame, "Demand")
        text += f": a demand of {number_text(demand[rows].sum())} of {number_text(demand.sum())}"
    findings.unused(f"{text}.", table, int(rows.argmax()), _KEYS[table])


def _offer_names_as_towns(clients: pd.DataFrame, findings: Findings) -> None:
    keys = place_keys(name_index(clients["Client"])[:200])
    towns = gazetteer.towns_named(keys[keys.str.len() > 2])
    if keys.isin(towns["Key"]).mean() > 0.7:
        findings.error(
            "There is nothing to work distances out from, but the clients are named like towns. "
            "If they are towns, head the column Town.",
            "Clients",
            column="Client",
            cure=UseColumn("Place them by name", "Clients", "Client", "Town"),
        )


def _without_unplaced(
    case: Case, placed: dict[str, np.ndarray]
) -> tuple[Case, dict[str, np.ndarray]]:
    links = case.tables["Links"]
    gone = {table: case.tables[table][key][~placed[table]] for table, key in _KEYS.items()}
    gone_sites = gone["Sites" if len(case.tables["Sites"]) else "Clients"]
    linked = ~(links["Client"].isin(gone["Clients"]) | links["Site"].isin(gone_sites))
    rows = {}
    for table, kept in {**placed, "Links": linked.to_numpy()}.items():
        rows[table] = np.flatnonzero(kept)
        if not kept.all():
            frame = case.tables[table][kept].reset_index(drop=True)
            for name in frame.select_dtypes("category"):
                frame[name] = frame[name].cat.remove_unused_categories()
            case = _with(case, table, frame)
    return case, rows


def _summed(case: Case, towns: np.ndarray | None, findings: Findings) -> tuple[Case, np.ndarray]:
    """The case, and which of its clients each row has become. Where rows are placed by address,
    `towns` has the one that each postcode names."""
    clients, wanted = case.tables["Clients"], case.settings["Sum by place"]
    unchanged, names = (case, np.arange(len(clients))), name_index(clients["Client"])
    numbered = names.str.contains(_NUMBERED)
    if is_measured_by_name(case) or not (wanted or numbered.any() or towns is not None):
        if wanted:
            text = "Sum by place is not used, since Links or Roads names each client."
            findings.unused(text, SETTINGS, column="Sum by place")
        return unchanged
    xy = read_coordinates(clients, clients[:0], np.zeros(0, int)).clients
    if np.isnan(xy).any():
        return unchanged
    group = pd.DataFrame(xy).groupby([0, 1], sort=False).ngroup().to_numpy()
    firsts = np.unique(group, return_index=True)[1]
    if not wanted:
        stems = pd.DataFrame({"Name": names.str.replace(_NUMBERED, "", regex=True), "At": group})
        if (again := stems.duplicated().to_numpy()).any():
            findings.alike(
                f"{counted(int(again.sum()), 'row repeats', 'rows repeat')} the name and the place "
                "of an earlier one, starting here. Each counts as a client of its own. Sum them by "
                "place if they are orders, or remove them if they are duplicates.",
                "Clients",
                int(again.argmax()),
                "Client",
                cure=_SUM,
            )
        elif len(clients) >= 2 * len(firsts):
            text = (
                f"{counted(len(clients), 'row')} share {counted(len(firsts), 'place')}. Summed by "
                "place they solve faster, and a new site is named after its place."
            )
            findings.add(Message(text, "note", "Clients", cure=_SUM))
        return unchanged
    stems = names[firsts].str.replace(_NUMBERED, "", regex=True)
    frame = clients.take(firsts).reset_index(drop=True)
    differ = (names.str.replace(_NUMBERED, "", regex=True) != stems[group]).any()
    if differ or (stems == frame["Postcode"]).all():
        # An order's or a customer's name, or a bare postcode, does not say where the place is.
        town = frame["Town"]
        if towns is not None:
            town = town.mask(town == "", pd.Series(towns[firsts], dtype="str").fillna(""))
        address = pd.Index((frame["Postcode"] + " " + town).str.strip())
        stems = stems.where((address == "") | stems.isin(case.tables["Sites"]["Site"]), address)
    frame["Client"] = as_names(pd.Series(stems.where(~stems.duplicated(keep=False), names[firsts])))
    frame["Demand"] = np.bincount(group, CLIENTS.filled(clients, "Demand"))
    text = f"{counted(len(clients), 'row')} summed into {counted(len(firsts), 'client')} by place."
    findings.used(text, SETTINGS, column="Sum by place")
    return _with(case, "Clients", frame), group
