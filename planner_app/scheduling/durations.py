"""Lengths of time as planners write them: 3 days, 2 wks, 4h, 7:30, 1 day?, 2ed."""

import re
from typing import NamedTuple

from ..core.text import slug

TIME_UNITS = ("days", "hours", "weeks", "months", "minutes")
CLOCK_HOURS = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 720.0}
NUMBER = r"\d+(?:[.,]\d+)?|\d+\.|\.\d+"

# Besides the English words and their beginnings: what Microsoft Project writes in German, French,
# Spanish and Dutch.
_SPELLINGS = {
    "minutes": "m mins minute minuten minuto minutos",
    "hours": "hr hrs std stunde stunden heure heures hora horas uur",
    "days": "dy dys wd t tag tage tagen j jr jrs jour jours día días dia dias dag dagen",
    "weeks": "wk wks woche wochen sem sems sm semaine semaines semana semanas weken",
    "months": "mos mons mth mths monat monate mois mes meses maand maanden",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PART = rf"({NUMBER})\s*([^\W\d][^\d,]*)"


class Span(NamedTuple):
    amount: float
    unit: str
    elapsed: bool = False  # on the clock, through nights and days off


def unit_named(text: str) -> str | None:
    """`d`, `day` and `working days` all mean days."""
    word = re.sub(r"^(working|work|business|arbeits)", "", slug(text))
    english = (unit for unit in TIME_UNITS if word and unit.startswith(word))
    return _UNIT_OF.get(word) or next(english, None)


def span_of(number: str, words: str) -> Span | None:
    """An amount, and the words after it."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):  # a thousand, or one?
        return None
    amount = float(number.replace(",", "."))
    if unit := unit_named(words):
        return Span(amount, unit)
    unit = unit_named(re.sub(r"^(elapsed|calendar|kalender|cal|e|f)", "", slug(words)))
    return Span(amount, unit, True) if unit else None


def read_spans(text: str) -> list[Span]:
    """The parts of a cell that states its unit, as `1d 4h` does; none if it is anything else."""
    if clock := re.fullmatch(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text):
        hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return [Span(hours + minutes / 60 + seconds / 3600, "hours")]
    if not re.fullmatch(rf"(?:{_PART}(?:,\s+)?){{1,3}}", text):
        return []
    spans = [span_of(*part) for part in re.findall(_PART, text)]
    return [span for span in spans if span] if all(spans) else []


def heading_unit(heading: str) -> Span | None:
    """One of the unit that a heading such as `Duration (hours)` or `dur_h` names."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    spans = (span_of("1", word) for word in reversed(words) if slug(word) != "t")
    span = next(filter(None, spans), None)
    on_the_clock = {"elapsed", "calendar"} & set(map(slug, words))
    return span._replace(elapsed=True) if span and on_the_clock else span
