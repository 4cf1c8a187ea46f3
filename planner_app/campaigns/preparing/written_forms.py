"""Campaign tables in plain form: the units that their headings and cells state.

The declarations refer to this module, so it names their tables in plain text.
"""

import re

import pandas as pd

from ...core import values
from ...core.messages import Findings
from ...core.notation import is_in_percent
from ...core.schema import Field, Kind, Written
from ...core.text import cell_text

_NUMBER = Field("", Kind.NUMBER, "")
_DAYS_IN = {
    r"d|days?|tagen?|jours?": 1.0,
    r"w|wks?|weeks?|wochen?|semaines?": 7.0,
    r"h|hrs?|hours?|std|stunden?|heures?": 1 / 24,
}
_MONTHS = re.compile(r"\b(months?|monaten?|mois|years?)\b")
_PER_THOUSAND = re.compile(r"\bcpm\b|(per|pro|/) ?(1[,.' ]?000|thousand|mille)\b")
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month"}


def restate(table: str, written: Written) -> pd.DataFrame:
    frame, findings = written.frame, written.findings
    for column, heading in written.headings.items():
        if column not in frame:
            continue
        cells = plain = frame[column]
        if column in ("Lag", "Within"):
            plain = _in_days(cells, heading, table, findings)
        elif column in ("Response probability", "Control share"):
            plain = as_fractions(cells, heading, table, findings)
        elif column in ("Cost", "Margin", "Expected profit", "Bound", "Penalty"):
            plain = _in_money(cells, heading, table, findings)
        elif column == "Every":
            texts = [cell_text(cell) for cell in cells.tolist()]
            plain = pd.Series([_PERIODS.get(t.lower(), t) for t in texts], cells.index, "str")
        if plain is not cells:
            frame = frame.assign(**{column: plain})
    return frame


def as_fractions(cells: pd.Series, heading: str, table: str, findings: Findings) -> pd.Series:
    """Under a heading with %, 5 is 0.05. But a cell that shows 5 % holds 0.05 already."""
    if not is_in_percent(heading):
        return cells
    numbers, unreadable = values.convert(cells, _NUMBER)
    column = str(cells.name)
    if unreadable.any() or not (numbers > 0).any():
        return cells
    if (largest := numbers.max()) > 1:
        findings.used(f"{column} was given in per cent.", table, column=column)
        return numbers / 100
    text = (
        f'The heading "{heading}" says per cent, but no value is above 1, so {largest:g} counts '
        f"as {100 * largest:g} %. If that is wrong, divide the column by 100."
    )
    findings.assumed(text, table, column=column, quiet=column == "Control share")
    return cells


def _in_days(cells: pd.Series, heading: str, table: str, findings: Findings) -> pd.Series:
    """A cell that cannot be read stays as it is, for the check to refuse."""
    column, words = str(cells.name), _words(heading)
    if _MONTHS.search(words):
        text = f"Months and years differ in length. Give {column} in days or weeks."
        findings.error(text, table, column=column)
    usual = next(filter(None, map(_days_in, re.findall(r"\w+", words))), 1.0)
    if usual == 1 and cells.dtype.kind in "fiu":
        return cells

    def days(text: str) -> str:
        found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", text.lower())
        factor = found and (_days_in(found[2]) if found[2] else usual)
        return cell_text(round(float(found[1]) * factor, 9)) if found and factor else text

    if usual != 1:
        findings.used(f"{column} now counts days.", table, column=column)
    return pd.Series([days(cell_text(cell)) for cell in cells.tolist()], cells.index, "str")


def _days_in(word: str) -> float | None:
    return next((days for unit, days in _DAYS_IN.items() if re.fullmatch(unit, word)), None)


def _in_money(cells: pd.Series, heading: str, table: str, findings: Findings) -> pd.Series:
    column, words = str(cells.name), _words(heading)
    if column == "Cost" and _PER_THOUSAND.search(words):
        numbers, unreadable = values.convert(cells, _NUMBER)
        findings.used("Cost was given for a thousand contacts.", table, column=column)
        return cells if unreadable.any() else numbers / 1000
    if is_in_percent(heading):
        text = f'The heading "{heading}" says per cent, but {column} counts as an amount.'
        findings.assumed(f"{text} Enter amounts.", table, column=column)
    return cells


def _words(heading: str) -> str:
    return heading.lower().replace("_", " ")
