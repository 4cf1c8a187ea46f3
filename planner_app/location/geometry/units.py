"""Units of length, time and speed, as people write them in headings, cells and settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.schema import Field, Kind
from ...core.text import slug
from ...core.values import convert

KILOMETRES, MILES, MINUTES = "km", "miles", "min"

_NUMBER = Field("", Kind.NUMBER, "")
_NUMBER_AND_WORD = r"^([\d.,'’ ]*\d)\s*([^\W\d][^\d]*)$"
_PART = r"(\d+(?:\.\d+)?)\s*([^\W\d]+)[\s,.]*"
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(\w+))?")


class Dimension:
    """The units of one kind of quantity: each with its size, and its other spellings."""

    def __init__(self, units: Mapping[str, tuple[float, str]]) -> None:
        self._size = {name: size for name, (size, _) in units.items()}
        self._names = {
            slug(word): name
            for name, (_, words) in units.items()
            for word in (name, *words.split())
        }

    def unit(self, text: object) -> str | None:
        """The usual name of the unit that `text` spells, if it is one of these."""
        return self._names.get(slug(text or ""))

    def factor(self, source: str, target: str) -> float:
        """What turns amounts in one unit into the other. Both must be of this dimension."""
        return self._size[self._names[slug(source)]] / self._size[self._names[slug(target)]]

    def in_heading(self, heading: str) -> str | None:
        """The unit in `Distance (miles)`, `Time [in h]` or `distance_km`."""
        bracket = re.search(r"[(\[](.*)[)\]]\s*$", heading)
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bracket[1] if bracket else heading)
        if ":" in text:  # h:mm names a notation
            return None
        words = re.findall(r"[^\W\d_]+", text)[::-1]
        return next(filter(None, map(self.unit, (text, *words))), None)

    def read(self, texts: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """The amount and the unit of each text such as `12 km`; NaN and None for any other."""
        parts = texts.str.extract(_NUMBER_AND_WORD)
        amounts = np.array(convert(parts[0], _NUMBER)[0], float)
        spellings = {word: self.unit(word) for word in parts[1].dropna().unique()}
        units = np.array([spellings.get(word) for word in parts[1]], object)
        unreadable = np.isnan(amounts) | ~units.astype(bool)
        amounts[unreadable], units[unreadable] = np.nan, None
        return amounts, units


LENGTH = Dimension(
    {
        KILOMETRES: (1, "kms kilometre kilometres kilometer kilometers"),
        MILES: (1.609344, "mile mi meilen"),
        "m": (0.001, "metre metres meter meters"),
        "ft": (0.0003048, "foot feet"),
        "yd": (0.0009144, "yds yard yards"),
        "nautical miles": (1.852, "nmi nm"),
    }
)
TIME = Dimension(
    {
        MINUTES: (60, "m mins minute minutes minuten"),
        "hours": (3600, "h hr hrs hour std stunden"),
        "seconds": (1, "s sec secs second sekunden"),
        "days": (86_400, "d day"),
    }
)
SPEED = Dimension({"km/h": (1, "kph kmph km/hr"), "mph": (1.609344, "mi/h miles/h miles/hour")})
LENGTH_OF_SPEED = {"km/h": KILOMETRES, "mph": MILES}


@dataclass(frozen=True)
class Quantity:
    amount: float
    unit: str


def read_minutes(texts: pd.Series, clock_in_minutes: bool = False) -> np.ndarray:
    """`90 min`, `1.5 h`, `1 h 30 min`, `1:30` and `1:30:00` are all 90. NaN for anything else."""
    amounts, units = TIME.read(texts)
    for unit in set(units) - {None}:
        amounts[units == unit] *= TIME.factor(unit, MINUTES)
    rest = np.isnan(amounts)
    amounts[rest] = [_compound_minutes(text, clock_in_minutes) for text in texts[rest]]
    return amounts


def _compound_minutes(text: str, clock_in_minutes: bool) -> float:
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third = (float(part or 0) for part in clock.groups()[:4])
        if clock[5] and not TIME.unit(clock[5]):
            return np.nan  # such as a time of day
        if clock[4] is None and (clock_in_minutes or TIME.unit(clock[5]) == MINUTES):
            return first + second / 60
        return 1440 * days + 60 * first + second + third / 60
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1 min", text)
    parts = re.findall(_PART, text)
    if not parts or re.sub(_PART, "", text) or not all(TIME.unit(unit) for _, unit in parts):
        return np.nan
    return sum(float(amount) * TIME.factor(unit, MINUTES) for amount, unit in parts)


def read_quantity(text: str, dimension: Dimension) -> Quantity | None:
    """One text with its unit. A time is given in minutes."""
    texts = pd.Series([text], dtype="str")
    amounts, units = (
        (read_minutes(texts), [MINUTES]) if dimension is TIME else dimension.read(texts)
    )
    return None if np.isnan(amounts[0]) else Quantity(float(amounts[0]), units[0])
