"""Matching names loosely, and putting values into words."""

import difflib
import re
from collections.abc import Iterable, Sized
from datetime import date, datetime, time
from functools import lru_cache

import numpy as np
import pandas as pd

_TOO_MANY_TO_COMPARE = 5_000


def slug(name: object) -> str:
    """`Target products`, `target_products` and `TargetProducts` share one slug."""
    return _slug(str(name))


@lru_cache(4096)
def _slug(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


def file_stem(name: str) -> str:
    """`Conflict rules` is stored as `conflict_rules`."""
    return re.sub(r"[^\w-]+", "_", name).strip("_").lower()


def split_list(cell: str, known: Iterable[str] = ()) -> list[str]:
    """The items of a list. A comma separates them only where there is no semicolon and the whole
    cell is not itself one of the `known` names."""
    separator = ";" if ";" in cell or cell.strip() in known else ","
    return [item for part in cell.split(separator) if (item := part.strip())]


def cell_text(value: object) -> str:
    """A value as it would be typed, without loss: 7.0 is `7` and a missing value is empty."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | tuple):
        return "; ".join(map(cell_text, value))
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return str(int(value)) if float(value).is_integer() else repr(float(value))
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    return value.isoformat() if isinstance(value, date) else str(value)


def number_text(value: float) -> str:
    """A number for reading: thousands separated, with decimals only where they matter."""
    if not np.isfinite(value):
        return "" if np.isnan(value) else "unlimited"
    if abs(value) >= 10_000 or float(value).is_integer():
        return f"{value + 0.0:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def amount_text(value: float, unit: str) -> str:
    return f"{number_text(value)} {unit}".strip()


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def listed(names: Iterable[object], last: str = "and", most: int = 8) -> str:
    """`a, b and c`; a long list is cut short."""
    words = [str(name) for name in names]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or nothing."""
    if isinstance(known, Sized) and len(known) >= _TOO_MANY_TO_COMPARE:
        return ""
    by_slug = {slug(candidate): candidate for candidate in known}
    close = difflib.get_close_matches(slug(name), by_slug, n=1, cutoff=0.75)
    return f' Did you mean "{by_slug[close[0]]}"?' if close else ""
