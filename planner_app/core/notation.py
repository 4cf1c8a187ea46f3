"""Numbers and dates as people write them, read under both of the conventions they may follow."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_EXPONENT = r"([eE][+-]?\d+)?"
_CURRENCY = (
    r"(?:[A-Z]{0,2}\p{Sc}|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN"
    r"|ZAR|S?Fr\.?|[Kk]r\.?|zł|Kč|Ft)"
)
_BARING = (
    (r"[\p{Zs}\s\x00\x{200B}\x{FEFF}]+", " "),
    (r"[−–]", "-"),
    (r"^ | $", ""),
    (rf"^([-+(]?) ?{_CURRENCY} ?", r"\1"),
    (rf" ?{_CURRENCY}(\)?)$", r"\1"),
    (r"(\d)[.,]--?$", r"\1"),  # a whole amount: 12.-
    (r"^\((.*)\)$|^(.*\d)-$", r"-\1\2"),  # as accountants write a loss
    (r"^([+-]) ", r"\1"),
)
_MONEY = r"(?:[€$£]|eur\b|usd\b|gbp\b|chf\b)"
_SCALE = re.compile(
    rf"\b(cents?|pence|thousands?|millions?|tsd|mio|000s?)\b|\b[kmt] ?{_MONEY}"
    rf"|{_MONEY} ?[km]\b|[(\[]k[)\]]"
)
_SPACED_THOUSANDS = r"^[+-]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?$"

_MONTH_NAMES = (
    "jan january januar jän jänner janv janvier ene enero gen gennaio januari",
    "feb february februar févr février fév febrero febbraio februari",
    "mar march mär märz mrz mars marzo mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei",
    "jun june juni juin junio giu giugno",
    "jul july juli juil juillet julio lug luglio",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre",
    "oct october okt oktober octobre octubre ott ottobre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre dicembre",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|[年月日년월일]|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
    r"|mo|di|mi|do|fr|sa|so|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
)
_CLOCK = re.compile(
    r"(?:,? |(?<=\d)t)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)? ?([ap]m)? ?"
    r"(?:z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
# How databases write a moment, and its usual form.
_TIMESTAMPS = (
    (re.compile(r"^(\d\d?[-/]?(?:[a-z]{3}|[-/]\d\d)[-/]?\d{2,4}):(?=\d\d?:)"), r"\1 "),  # SAS
    (re.compile(r"^(\S{8,11})[ -](\d\d)\.(\d\d)\.(\d\d)"), r"\1 \2:\3:\4"),  # Oracle, Db2
    (re.compile(r"^(20\d{6})[t _]?(\d\d)(\d\d)(\d\d)"), r"\1 \2:\3:\4"),
)
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Readings:
    """What texts mean by the first convention (a decimal point; the day first) and by the second
    (a decimal comma; the month first). NaN is unreadable, and a date counts seconds from 1970."""

    first: np.ndarray
    second: np.ndarray

    @property
    def ambiguous(self) -> np.ndarray:
        return (self.first < self.second) | (self.first > self.second)

    @property
    def evidence(self) -> set[bool]:
        """The conventions that some text cannot be read without. True is the second."""
        first, second = np.isfinite(self.first), np.isfinite(self.second)
        shown = {False: first & ~second, True: second & ~first}
        return {convention for convention, texts in shown.items() if texts.any()}

    def values(self, second: bool = False) -> np.ndarray:
        """By the convention asked for, and by the other where only that one makes sense."""
        wanted, other = (self.second, self.first) if second else (self.first, self.second)
        return np.where(np.isnan(wanted), other, wanted)


def read_numbers(texts: pa.Array) -> Readings:
    """Understands thousands separators, currency and per-cent signs, and `(12)` for -12."""
    point, comma = _numbers_with(texts, ".", ","), _numbers_with(texts, ",", ".")
    filled = texts.is_valid().to_numpy(zero_copy_only=False)
    rest = np.flatnonzero(np.isnan(point) & np.isnan(comma) & filled)
    if len(rest):
        bare = _bare(texts.take(rest).cast(pa.string()))
        scale = pc.if_else(pc.match_substring_regex(bare, r"^[^eE]*%$"), "e-2", "")
        bare = pc.replace_substring_regex(bare, r"^([^eE]*?) ?%$", r"\1")
        point[rest] = _numbers_with(bare, ".", ",", scale)
        comma[rest] = _numbers_with(bare, ",", ".", scale)
    return Readings(point, comma)


def is_in_percent(heading: str) -> bool:
    """As `Response (%)` and `score_pct` say that they are."""
    return bool(re.search(r"%|(?<![a-z])(pct|percent)(?![a-z])", heading.lower()))


def states_a_scale(heading: str) -> bool:
    """As `Cost (k€)` does. It is not applied, since headings that state none may mean it too."""
    return bool(_SCALE.search(heading.lower().replace("_", " ")))


def _numbers_with(texts: pa.Array, mark: str, group: str, scale: pa.Array = None) -> np.ndarray:
    plain = rf"(\d+[{mark}]?\d*|[{mark}]\d+){_EXPONENT}"
    grouped = rf"([1-9]\d\d?|[1-9]|[1-9]\d?([{group}]\d\d)+)([{group}]\d{{3}})+([{mark}]\d*)?"
    fits = pc.match_substring_regex(texts, rf"^[+-]?({plain}|{grouped})$").fill_null(False)
    digits = pc.replace_substring(pc.replace_substring(texts.filter(fits), group, ""), mark, ".")
    if scale is not None:
        # Dividing by 100 would not give the very number that was written.
        digits = pc.binary_join_element_wise(digits, scale.filter(fits), "")
    numbers = np.full(len(texts), np.nan)
    numbers[fits.to_numpy(zero_copy_only=False)] = digits.cast(pa.float64()).to_numpy()
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def _bare(texts: pa.Array) -> pa.Array:
    full_width = pc.match_substring_regex(texts, r"^[\x{FF01}-\x{FF5E} -~]+$")
    texts = pc.if_else(full_width, pc.utf8_normalize(texts, "NFKC"), texts)
    for pattern, replacement in _BARING:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    spaced = pc.match_substring_regex(texts, _SPACED_THOUSANDS)
    return pc.if_else(spaced, pc.replace_substring_regex(texts, "[ '’]", ""), texts)


def read_dates(texts: Iterable[str]) -> Readings:
    """Understands figures in any order, names of months, and a time of day. A time zone is left
    aside: the plan keeps the clock of whoever wrote the date."""
    both = np.array([_date(text) for text in texts], float).reshape(-1, 2)
    return Readings(both[:, 0], both[:, 1])


def as_dates(seconds: np.ndarray) -> np.ndarray:
    return seconds.astype("datetime64[s]")


def _date(text: str) -> tuple[float, float]:
    text, clock = " ".join(text.casefold().split()), (0, 0, 0)
    for written, usual in _TIMESTAMPS if len(text) > 11 else ():
        text = written.sub(usual, text)
    if found := _CLOCK.search(text):
        hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
        text, clock = text[: found.start()], (hour, int(found[2]), int(found[3] or 0))
    if packed := re.fullmatch(r"(199\d|20\d\d)(\d\d)(\d\d)", text):
        text = "-".join(packed.groups())
    words = [w for w in re.findall(r"\d+|[^\d\s,./-]+", text) if not _FILLER.fullmatch(w)]
    figures = [word for word in words if word.isdecimal() and len(word) <= 4]
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    if len(words) != 3 or len(figures) + len(months) != 3 or len(months) > 1:
        return np.nan, np.nan
    first, middle, last = (figures[0], months[0], figures[1]) if months else figures
    if len(first) == 4:
        return (_seconds(first, middle, last, clock),) * 2
    day_first = _seconds(last, middle, first, clock)
    if months or "." in text:  # nobody who writes dots puts the month first
        return day_first, day_first
    return day_first, _seconds(last, first, middle, clock)


def _seconds(year: str, month: str, day: str, clock: tuple[int, int, int]) -> float:
    try:
        full_year = int(year) + 2000 * (len(year) == 2)
        moment = datetime(full_year, int(month), int(day), *clock)
    except ValueError:
        return np.nan
    return (moment - _EPOCH).total_seconds() if full_year >= 1000 else np.nan
