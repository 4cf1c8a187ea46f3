"""What a cell shows, where that says more than the number it stores."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from functools import cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
_AT_MOST = re.compile(r"\[<(=?)(\d+)\]")
_DIGITS = ("0", "#")
_BARE_LITERALS = " -+/():"
_WITH_WORD = re.compile(r'(?:[#0,.]+|General)((?:"[^"]*"|\\.| )+)')
_UNITS = re.compile(
    r"min(ute)?s?|h|hrs?|hours?|std|d|days?|tage?|wks?|weeks?|months?|km|m|mi|miles?|ft"
)


class Shown(NamedTuple):
    """A number that its format dresses as a name, such as 123 shown as C00123."""

    number: float
    text: str


def as_shown(number: float, code: str) -> float | Shown:
    show = name_format(code)
    is_whole = show and number >= 0 and number % 1 == 0
    return Shown(float(number), show(int(number))) if show and is_whole else number


@cache
def name_format(code: str) -> Callable[[int], str] | None:
    """How a format for postcodes and numbered names shows a whole number. None for the formats of
    amounts and dates, whose trimmings are no part of the value."""
    first, *others = code.split(";")
    if (limit := _AT_MOST.match(first)) and others:
        low, high = name_format(first[limit.end() :]), name_format(others[0])
        below = int(limit[2]) + len(limit[1])
        return (lambda n: low(n) if n < below else high(n)) if low and high else None
    parts: list[str | int] = []  # literal text, or 1 for a digit that is always shown, else 0
    for token in _TOKEN.findall(first):
        if token in _DIGITS:
            parts.append(int(token == "0"))
        elif token[0] in '"\\':
            parts.append(token[1:].removesuffix('"'))
        elif token in _BARE_LITERALS:
            parts.append(token)
        elif token[0] not in "[_*":
            return None
    slots = [at for at, part in enumerate(parts) if isinstance(part, int)]
    if not slots:
        return None
    before = "".join(map(str, parts[: slots[0]]))
    between = "".join(p for p in parts[slots[0] : slots[-1]] if isinstance(p, str))
    is_lettered = re.fullmatch(r"[^\W\d]+[-_#/]?", before) and before not in ("CHF", "EUR", "USD")
    if not (parts.count(1) > 1 or between.strip(" '") or is_lettered):
        return None

    def show(number: int) -> str:
        digits, shown = list(str(number)), []
        for at, part in reversed(list(enumerate(parts))):
            if isinstance(part, str):
                shown.append(part)
            elif at == slots[0]:
                shown.append("".join(digits) or "0" * part)
            else:
                shown.append(digits.pop() if digits else "0" * part)
        return "".join(reversed(shown)).strip()

    return show


@cache
def unit_shown(code: str) -> str:
    """The unit of time or length in a format such as `0.0 "h"`."""
    found = _WITH_WORD.fullmatch(code.partition(";")[0])
    word = re.sub(r'["\\ .]', "", found[1]).lower() if found else ""
    return word if _UNITS.fullmatch(word) else ""


def decimals_shown(code: str) -> int:
    """Of a format such as `0.00`, which shows the name 1.10 for the number 1.1."""
    return len(code) - 2 if re.fullmatch(r"0\.00+", code) else 0


def clock_text(span: time | timedelta) -> str:
    """A length of time as hours and minutes, such as 42:30."""
    if isinstance(span, time):
        span = timedelta(0, span.second, span.microsecond, 0, span.minute, span.hour)
    minutes, seconds = divmod(round(abs(span.total_seconds())), 60)
    sign = "-" * (span < timedelta())
    return f"{sign}{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
