"""Finding the row of headings under titles, export details and merged group names."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ...core.case import column_letter
from ...core.checking import Headings
from ...core.schema import Table
from .grid import Grid, shown_text

_FIGURES = re.compile(r"[-+\d\s.,:/%]+")
_SUMMED = re.compile(
    r"(?:sum|average|min|max|summe|mittelwert|somme|moyenne|suma|somma|som)\.? "
    r"(?:of|von|de|di|van|-) (.+)",
    re.IGNORECASE,
)
_MOST_HEADINGS_TRIED = 300  # a matrix has thousands, and none of them names a column

Texts = dict[int, str]


@dataclass(frozen=True)
class Header:
    row: int
    headings: Texts  # by column

    def name(self, column: int) -> str:
        return self.headings.get(column) or f"Column {column_letter(column)}"


def find_header(grid: Grid, table: Table | None = None, row: int | None = None) -> Header:
    """The row that names most of the table's columns, else the first that looks like headings,
    unless the `row` is given."""
    rows = [(number, texts) for number, cells in grid.top if (texts := _texts(cells))]
    if row is not None:
        return Header(row, dict(rows).get(row, {}))
    if grid.headed or not rows:
        return Header(*rows[0]) if rows else Header(1, {})
    known = Headings(table.columns if table else ())
    headers = [Header(*entry) for entry in rows]
    if pivot := _of_pivot_table(headers, known):
        return pivot
    stacked = [
        _stacked(above, own, known)
        for above, own in pairwise(headers)
        if table
        and own.row == above.row + 1
        and len(own.headings) <= _MOST_HEADINGS_TRIED
        and named_columns(above.headings, known) + named_columns(own.headings, known)
    ]
    widest = max(len(header.headings) for header in headers)
    best = max(headers + stacked, key=lambda h: (named_columns(h.headings, known), _is_wide(h, 2)))
    # A matrix may have the title `Distance` and name no column in its headings.
    is_title = table and table.reshape and not _is_wide(best, widest)
    if named_columns(best.headings, known) > bool(is_title):
        return best
    worded = [h for h in headers if _is_wide(h, widest) and _is_worded(h.headings)]
    left = min(min(header.headings) for header in headers)
    # The corner of a matrix, or the heading of a column of row numbers, may be blank.
    return max(worded or headers, key=lambda h: len(h.headings) + (left not in h.headings))


def _of_pivot_table(headers: list[Header], known: Headings) -> Header | None:
    """Excel puts `Sum of Time` above the corner of a matrix. The corner then names the measure."""
    for above, own in pairwise(headers):
        left = min(above.headings)
        measure = _SUMMED.fullmatch(above.headings[left])
        if measure and len(above.headings) == 2 and left in own.headings:
            is_named = known.field(own.headings[left]) is not None
            return own if is_named else Header(own.row, own.headings | {left: measure[1]})
    return None


def named_columns(headings: Texts, known: Headings) -> int:
    tried = list(headings.values())[:_MOST_HEADINGS_TRIED]
    words = (text for text in tried if len(text) < 100 and not _FIGURES.fullmatch(text))
    return len({field.name for text in words if (field := known.field(text))})


def _texts(cells: dict[int, object]) -> Texts:
    return {at: text for at in sorted(cells) if (text := " ".join(shown_text(cells[at]).split()))}


def _is_wide(header: Header, widest: int) -> bool:
    return len(header.headings) > 0.6 * widest


def _is_worded(texts: Texts) -> bool:
    return not any(_FIGURES.fullmatch(text) for text in texts.values())


def _stacked(above: Header, own: Header, known: Headings) -> Header:
    """Two rows as one: `Demand` merged over both, or `Channel` merged over `1` and `2`."""
    headings, group = {}, ""
    for at in sorted(above.headings | own.headings):
        group = above.headings.get(at, group)
        text = own.headings.get(at, "")
        joined = f"{group} {text}"
        headings[at] = joined if text and known.field(joined) else text or group
    return Header(own.row, headings)
