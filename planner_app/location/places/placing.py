"""A position for each address: by its postcode, or else by its town."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.messages import Findings
from ...core.text import listed
from . import gazetteer
from .postcode_files import Postcodes, look_up_postcodes
from .spelling import place_keys
from .towns import POSITION, Towns, find_towns, kilometres

ADDRESS = ["Postcode", "Town", "State", "Country"]
FOUND, DOUBTFUL, UNPLACED = "found", "doubtful", "unplaced"

_ASTRAY_KM = 40  # a postcode this far from every town of its row's name is in doubt

# The last search for towns. A case is checked after every edit, and few edits change an address.
_remembered: dict[bytes, Towns] = {}


class Choice(NamedTuple):
    label: str
    longitude: float
    latitude: float
    fits: bool  # whether it lies in the address's State and Country


@dataclass(frozen=True, eq=False)
class Placing:
    """`addresses` has a row for each distinct address, with the columns of ADDRESS as written, the
    country's ISO Code (NaN if unknown), its POSITION, its Status, what it was placed By, and
    the first Place that its postcode names."""

    addresses: pd.DataFrame
    postcodes: Postcodes
    towns: Towns

    def text(self, address: int) -> str:
        postcode, town, state, country = (self.addresses.at[address, name] for name in ADDRESS)
        return ", ".join(filter(None, (f"{postcode} {town}".strip(), state, country)))

    def choices(self, address: int) -> list[Choice]:
        """Where an address could be, its present place first."""
        found = [
            Choice(f"{c.Key} {c.Names.split('|')[0]}, {c.Country}", c.Longitude, c.Latitude, True)
            for c in _of_address(self.postcodes.found, address)
        ]
        towns = _of_address(self.towns.choices, address)
        labels = [gazetteer.label(town.Name, town.State, town.Country) for town in towns]
        for town, label in zip(towns, labels, strict=True):
            size = f" ({town.Population:,} people)" * (labels.count(label) > 1)
            found.append(Choice(label + size, town.Longitude, town.Latitude, town.Fits))
        return found

    def why(self, address: int) -> str:
        """What is wrong with an address that is doubtful or unplaced, in a sentence."""
        row, choices = self.addresses.loc[address], self.choices(address)
        labels = [choice.label for choice in choices]
        if row["Status"] == DOUBTFUL:
            others = listed((f'"{c.label}"' for c in choices[1:] if c.fits), "or", most=4)
            doubt = f"but could be {others}" if others else "which has only part of that name"
            return f'"{self.text(address)}" is placed at "{labels[0]}", {doubt}.'
        if pd.isna(row["Code"]):
            return f'The country "{row["Country"]}" is not known. Write its name or its ISO code.'
        reasons = [self._why_no_postcode(row["Code"])] if row["Postcode"] else []
        if row["Town"] and labels:
            elsewhere = listed((f'"{label}"' for label in labels), most=4)
            reasons.append(f"no town of that name is known there, only {elsewhere}")
        elif row["Town"]:
            reasons.append("no town of that name is known")
        return f'"{self.text(address)}" cannot be placed: {", and ".join(reasons)}.'

    def _why_no_postcode(self, country: str) -> str:
        held = self.postcodes.countries
        if self.postcodes.absent:
            return f"{listed(self.postcodes.absent)} is needed for this postcode, and is gone"
        if not held:
            return "there is no Postcode file"
        where = listed(map(gazetteer.country_name, held))
        if country and country not in held:
            return f"the Postcode file is for {where}, not for {gazetteer.country_name(country)}"
        return f"the Postcode file for {where} has no such postcode"

    @property
    def countries_without_postcodes(self) -> list[str]:
        """The ISO codes whose postcode files would help; "" stands for rows with no country."""
        codes = self.addresses.loc[self.addresses["Postcode"] != "", "Code"].dropna().unique()
        held = self.postcodes.countries
        return sorted(code for code in codes if code not in held and (code or not held))


def _of_address(table: pd.DataFrame, address: int) -> list[Any]:
    rows = np.flatnonzero(table["Address"].to_numpy() == address)
    return list(table.take(rows).itertuples()) if len(rows) else []


def place(rows: pd.DataFrame, case: Case, findings: Findings) -> tuple[Placing, np.ndarray]:
    """The placing of rows that have the columns of ADDRESS, and the address of each row."""
    address_of = rows.groupby(ADDRESS, sort=False).ngroup().to_numpy()
    table = rows[ADDRESS].take(np.unique(address_of, return_index=True)[1]).reset_index(drop=True)
    countries = table["Country"].replace("", case.settings["Country"] or "")
    written = pd.Series(countries.unique(), dtype="str")
    table["Code"] = countries.map(gazetteer.country_codes(written).set_axis(written))
    asked = table.dropna(subset="Code").drop(columns="Country").rename(columns={"Code": "Country"})
    postcodes, towns = look_up_postcodes(case, asked, findings), _towns(asked)

    fitting = towns.choices[towns.choices["Fits"]]
    by_town, by_code = (
        found.drop_duplicates("Address").set_index("Address")[POSITION].reindex(table.index)
        for found in (fitting, postcodes.found)
    )
    coded, named = by_code["Latitude"].notna(), by_town["Latitude"].notna()
    unsure_town = table.index.isin(fitting.loc[fitting["Rival"] | fitting["Loose"], "Address"])
    twice = postcodes.found.loc[postcodes.found["Address"].duplicated(), "Address"]
    unsure_code = table.index.isin([*twice, *_astray(table, postcodes.found, fitting)])
    doubtful = np.where(coded, unsure_code, unsure_town)
    table[POSITION] = by_code.where(coded, by_town, axis=0)
    table["Status"] = np.select([~(coded | named), doubtful], [UNPLACED, DOUBTFUL], FOUND)
    table["By"] = np.select([coded, named], ["Postcode", "Town"], "")
    names = postcodes.found.drop_duplicates("Address").set_index("Address")["Names"]
    table["Place"] = names.str.replace(r"\|.*", "", regex=True).reindex(table.index)
    return Placing(table, postcodes, towns), address_of


def _towns(asked: pd.DataFrame) -> Towns:
    key = pd.util.hash_pandas_object(asked).to_numpy().tobytes()
    if (found := _remembered.get(key)) is None:
        found = find_towns(asked)
        _remembered.clear()
        _remembered[key] = found
    return found


def _astray(table: pd.DataFrame, codes: pd.DataFrame, towns: pd.DataFrame) -> list[int]:
    """The addresses whose postcode and town contradict each other."""
    codes = codes.drop_duplicates("Address").set_index("Address")
    towns = towns[towns["Address"].isin(codes.index) & ~towns["Loose"]]
    apart = pd.Series(kilometres(towns, codes.loc[towns["Address"]]), towns["Address"])
    nearest = apart.groupby(level=0).min()
    far = nearest.index[nearest > _ASTRAY_KM]
    # A hamlet that only the postcode file knows may share its name with a distant town.
    names = place_keys(codes.loc[far, "Names"].str.split("|").explode().astype("str"))
    written = place_keys(table.loc[names.index, "Town"])
    agreeing = {
        at for at, own, town in zip(names.index, names, written, strict=True) if town in own
    }
    return [address for address in far if address not in agreeing]
