"""Which postcodes a case can draw on: its files, earlier downloads, and what it has kept."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...core.case import SETTINGS, Case
from ...core.messages import Findings, InputError
from .postcodes import COLUMNS, downloaded_file, find_postcodes, read_postcodes

SETTING = "Postcode file"

_KEPT = "Postcodes"  # the postcodes in use, and the File that each is from
_TYPES = {"Country": "str", "Key": "str", "Names": "str", "File": "str"}


class Postcodes(NamedTuple):
    found: pd.DataFrame  # as `find_postcodes` gives
    countries: tuple[str, ...]  # those that the files hold
    absent: tuple[str, ...]  # files that are gone, for which the case's own copy stood in


def look_up_postcodes(case: Case, addresses: pd.DataFrame, findings: Findings) -> Postcodes:
    """Keeps what it finds in the case, which then no longer needs the files. Raises InputError if
    the Postcode file cannot be read and nothing was kept of it."""
    nothing = pd.DataFrame(columns=[*COLUMNS, "File"], dtype=float)
    kept = case.kept.get(_KEPT, nothing).astype(_TYPES)
    tables, absent = [kept[:0]], []

    def add(path: Path, needed: bool) -> None:
        try:
            tables.append(read_postcodes(path).assign(File=path.name))
        except (OSError, InputError) as fault:
            if len(copy := kept[kept["File"] == path.name]):
                tables.append(copy)
                absent.append(path.name)
            elif needed or path.exists():
                findings.error(_fault_text(path, fault), SETTINGS, column=SETTING)

    for name in filter(None, map(str.strip, (case.settings[SETTING] or "").split(";"))):
        add(case.with_settings({SETTING: name}).path(SETTING), needed=True)
    given = addresses[addresses["Postcode"] != ""]
    held = {country for table in tables for country in table["Country"].unique()}
    for country in sorted({*given["Country"].unique()} - held - {""}):
        add(downloaded_file(country), needed=False)
    findings.raise_errors()
    known = pd.concat(tables, ignore_index=True)
    found = find_postcodes(given, known)
    # Of an absent file, even a postcode that is out of use stays, since an edit may bring it back.
    keep = pd.concat([found.drop(columns="Address"), kept[kept["File"].isin(absent)]])
    if len(keep):
        case.kept[_KEPT] = keep.drop_duplicates(["Country", "Key"], ignore_index=True)
    return Postcodes(found, tuple(known["Country"].unique()), tuple(absent))


def _fault_text(path: Path, fault: OSError | InputError) -> str:
    if isinstance(fault, InputError):
        return str(fault)
    if isinstance(fault, FileNotFoundError):
        return f"There is no Postcode file at {path}. Choose it again."
    return f"{path.name} cannot be read ({fault.strerror or fault}). Choose another Postcode file."
