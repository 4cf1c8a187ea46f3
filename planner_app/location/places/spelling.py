"""Keys under which the spellings of one place meet. The gazetteer is stored under them, so a change
here means making it again; see resources/basemap."""

from collections.abc import Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_LETTERS = {"ß": "ss", "æ": "a", "œ": "o", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th"}
_PATTERNS = (
    (r"\p{M}+", ""),
    *_LETTERS.items(),
    ("\u0131", "i"),  # Turkish, without its dot
    (r"\b(sainte?|sankt|sint|ste)\b", "st"),
    (r"\bfort\b", "ft"),
    (r"\bmount\b", "mt"),
    ("&", "and"),
    (r"([aou])e", r"\1"),  # Muenchen, München and Munchen
    (r"[^\pL\pN]+", ""),
)


def place_keys(names: Iterable[str]) -> pd.Series:
    """Without letter case, accents and punctuation, and with Saint as St."""
    given = names if isinstance(names, pd.Series) else list(names)
    keys = pc.utf8_lower(pc.utf8_normalize(pa.array(given, pa.large_string()), "NFKD"))
    for pattern, replacement in _PATTERNS:
        keys = pc.replace_substring_regex(keys, pattern, replacement)
    return pd.Series(keys, names.index if isinstance(names, pd.Series) else None, "str")
