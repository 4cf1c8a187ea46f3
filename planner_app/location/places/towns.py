"""Finding towns by name, and saying so whenever the name leaves a choice."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..geometry import geodesy
from . import gazetteer
from .spelling import place_keys

POSITION = ["Longitude", "Latitude"]

_ONE_PLACE_KM = 8  # namesakes as close as this are a town and its district
_OWN_NAME_WEIGHT = 10  # a town that is only also known by a name must be so much larger to lead
_HOME_SHARE, _HOME_VOTES = 0.6, 3
_AFFIXES = r"(?i)^(the|city of|town of) | (city|town|township|village)$|\s*[-/(,].*"


class Towns(NamedTuple):
    """`choices` has the gazetteer's columns and Address, a label of the addresses' index. Those of
    one address are together, the likeliest first. Beside them stand three flags:

    Fits: it lies in the address's Country and State, and may be chosen.
    Rival: it fits, and is another place than the first, so the first is in doubt.
    Loose: it bears only a part of the name.
    """

    choices: pd.DataFrame
    home: str  # the country that settled namesakes among rows that give none, or ""


def find_towns(addresses: pd.DataFrame) -> Towns:
    """`addresses` has the text columns Town and State, and Country as an ISO code or ""."""
    asked = addresses.loc[addresses["Town"] != "", ["Town", "State", "Country"]]
    choices = _bearing(asked).assign(Loose=False)
    for shorten, loose in ((_with_state_apart, False), (_without_affixes, True)):
        rest = asked.drop(choices.loc[choices["Fits"], "Address"].unique())
        shorter = shorten(rest)
        if len(shorter := shorter[shorter["Town"] != rest["Town"]]):
            more = _bearing(shorter).assign(Loose=loose)
            choices = pd.concat([choices, more[more["Fits"]]], ignore_index=True)
    choices = _ranked(_without_unlikely(choices))
    home = _home_country(choices)
    choices, settled = _at_home(choices, home)
    first = choices.groupby("Address")[POSITION].transform("first")
    apart = kilometres(choices, first) > _ONE_PLACE_KM
    return Towns(choices.assign(Rival=choices["Fits"] & apart), home if settled else "")


def kilometres(first: pd.DataFrame, second: pd.DataFrame) -> np.ndarray:
    """Between the positions of two tables, row by row."""
    ends = (geodesy.unit_vectors(table[POSITION].to_numpy(float)) for table in (first, second))
    return geodesy.kilometres(*ends)


def nearest_towns(lon_lat: np.ndarray) -> list[str]:
    """The name of the town nearest to each (longitude, latitude)."""
    return gazetteer.towns()["Name"].take(gazetteer.nearest(lon_lat)[0]).tolist()


def _with_state_apart(asked: pd.DataFrame) -> pd.DataFrame:
    """`Portland, OR` and `Portland (Maine)`, where the last part is a state or a country."""
    parts = asked["Town"].str.extract(r"^(.+?)\s*[,(]\s*([^,()]+)\)?$").fillna("")
    is_state = place_keys(parts[1]).isin(gazetteer.areas()["Key"]) & (asked["State"] == "")
    return asked.assign(
        Town=asked["Town"].mask(is_state, parts[0]), State=asked["State"].mask(is_state, parts[1])
    )


def _without_affixes(asked: pd.DataFrame) -> pd.DataFrame:
    return asked.assign(Town=asked["Town"].str.replace(_AFFIXES, "", regex=True))


def _bearing(asked: pd.DataFrame) -> pd.DataFrame:
    """Every town of each address's name, wherever it is."""
    keys = pd.DataFrame(
        {
            "Address": asked.index,
            "Key": place_keys(asked["Town"]),
            "Written": asked["Town"].str.lower(),
            "In country": asked["Country"],
            "In state": place_keys(asked["State"]),
        }
    )
    found = keys.merge(gazetteer.towns_named(keys["Key"]), on="Key")
    areas, state = gazetteer.areas(), found["In state"]
    areas = areas[areas["Key"].isin(state.unique())]

    def among(cells: pd.Series, known: pd.Series) -> pd.Series:
        return cells.isin(known.unique())

    country, spelt = found["Country"], areas["Country"] + "|" + areas["Key"]
    within = areas["Country"] + areas["State"] + "|" + areas["Key"]
    in_state = among(country + found["State"] + "|" + state, within)
    in_state |= among(country + "|" + state, within)
    # A county or the like, which the gazetteer does not know, rules nothing out.
    anywhere = found["In country"] == ""
    known = among(state, areas["Key"]).where(anywhere, among(country + "|" + state, spelt))
    return found.assign(Fits=(anywhere | (found["In country"] == country)) & (in_state | ~known))


def _without_unlikely(choices: pd.DataFrame) -> pd.DataFrame:
    """Accents that the user wrote count. A town's other names, many of them old, count only
    against smaller towns."""

    def most(values: pd.Series) -> pd.Series:
        return values.groupby(choices["Address"]).transform("max")

    own = choices["Own"] & choices["Fits"]
    accented = choices["Written"].str.contains(r"[^\x00-\x7f]")
    exact = own & accented & (choices["Name"].str.lower() == choices["Written"])
    own &= exact | ~most(exact)
    larger = choices["Population"] > most(choices["Population"].where(own, -1))
    fits = own | (choices["Fits"] & ~choices["Own"] & larger)
    return choices.assign(Fits=fits)[fits | choices["Own"] | ~most(fits)]


def _ranked(choices: pd.DataFrame) -> pd.DataFrame:
    weight = (choices["Population"] + 1.0) * np.where(choices["Own"], _OWN_NAME_WEIGHT, 1)
    order = np.lexsort((-weight, ~choices["Fits"], choices["Address"]))
    return choices.take(order).reset_index(drop=True)


def _home_country(choices: pd.DataFrame) -> str:
    """Where most of the names point to, if they agree."""
    votes = choices[choices["Fits"]].drop_duplicates("Address")["Country"].value_counts()
    if len(votes) and votes.iloc[0] >= max(_HOME_VOTES, _HOME_SHARE * votes.sum()):
        return str(votes.index[0])
    return ""


def _at_home(choices: pd.DataFrame, home: str) -> tuple[pd.DataFrame, bool]:
    """Foreign namesakes yield to a likelier town at home. Also tells whether any did."""
    leader = choices.groupby("Address")["Country"].transform("first")
    foreign = choices["Fits"] & (leader == home) & (choices["Country"] != home)
    return _ranked(choices.assign(Fits=choices["Fits"] & ~foreign)), bool(foreign.any())
