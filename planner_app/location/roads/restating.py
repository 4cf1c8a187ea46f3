"""Turning the units in headings and cells into plain numbers.

Times become minutes. Lengths become the Data unit, a setting that the first stated unit fills in,
so that the case still knows it once the heading is gone.
"""

import re

import numpy as np
import pandas as pd

from ...core.schema import Field, Kind, Written
from ...core.text import cell_text, counted
from ...core.values import as_names, convert
from ..geometry.units import LENGTH, MINUTES, TIME, read_minutes

_NUMBER = Field("", Kind.NUMBER, "")


def restate_links(written: Written) -> pd.DataFrame:
    return _restated(written, "Links", "Distance")


def restate_roads(written: Written) -> pd.DataFrame:
    return _restated(written, "Roads", "Length")


def note_axis_unit(written: Written) -> None:
    """A heading such as `X (m)` gives the Data unit, unless a Coordinate system does."""
    settings, unit = written.settings, LENGTH.in_heading(written.headings.get("X", ""))
    if unit and not settings.get("Data unit") and not settings.get("Coordinate system"):
        settings["Data unit"] = unit


def _restated(written: Written, table: str, length: str) -> pd.DataFrame:
    restaters = {length: _lengths, "Time": _minutes}
    columns = {
        name: restate(_Column(written, table, name))
        for name, restate in restaters.items()
        if name in written.frame
    }
    changed = {name: cells for name, cells in columns.items() if cells is not None}
    return written.frame.assign(**changed) if changed else written.frame


class _Column:
    """A column's plain `numbers`, and the distinct `texts` of the cells that hold more."""

    def __init__(self, written: Written, table: str, name: str) -> None:
        self.written, self.table, self.name = written, table, name
        self.heading = written.headings.get(name, name)
        cells = written.frame[name]
        numbers, self._is_text = convert(cells, _NUMBER)
        self.numbers = numbers.to_numpy(float)
        self._worded = as_names(cells[self._is_text]).cat.remove_unused_categories()
        self.texts = pd.Series(self._worded.cat.categories, dtype="str")

    def in_unit(self, unit: str, factor: float, amounts: np.ndarray) -> pd.Series:
        """The numbers times `factor`, with an amount for each text. One without stays as it is,
        for the check to refuse."""
        numbers = self.numbers * factor
        numbers[self._is_text] = amounts[self._worded.array.codes]
        cells = pd.Series(numbers, self.written.frame.index)
        if (unreadable := self._is_text & np.isnan(numbers)).any():
            cells = cells.map(cell_text).mask(unreadable, self.written.frame[self.name].map(str))
        text = f"{self.name} is given with units, and is now in {unit}."
        self.written.findings.used(text, self.table, column=self.name)
        return cells

    def warn_of_bare_numbers(self, unit: str) -> None:
        if (bare := ~np.isnan(self.numbers) & (self.numbers != 0)).any():
            text = (
                f"{self.name} has no unit in {counted(int(bare.sum()), 'cell')}, starting here, "
                f"though others have one. Such cells count as {unit}."
            )
            self.written.findings.assumed(text, self.table, int(bare.argmax()), self.name)


def _lengths(column: _Column) -> pd.Series | None:
    stated, settings = LENGTH.in_heading(column.heading), column.written.settings
    if not stated and column.texts.empty:
        return None
    amounts, units = LENGTH.read(column.texts)
    in_cells = list(dict.fromkeys(filter(None, units)))
    if not stated and not in_cells:
        return None
    known = LENGTH.unit(settings.get("Data unit")) or LENGTH.unit(settings.get("Distance unit"))
    target = settings["Data unit"] = known or stated or in_cells[0]
    for unit in in_cells:
        amounts[units == unit] *= LENGTH.factor(unit, target)
    if not stated and in_cells != [target]:
        column.warn_of_bare_numbers(target)
    return column.in_unit(target, LENGTH.factor(stated or target, target), amounts)


def _minutes(column: _Column) -> pd.Series | None:
    stated = TIME.in_heading(column.heading)
    if not stated and column.texts.empty:
        return None
    clock_in_minutes = stated == MINUTES or re.search(r"[(\[] ?m+(in)?:s", column.heading.lower())
    amounts = read_minutes(column.texts, bool(clock_in_minutes))
    if not stated and np.isnan(amounts).all():
        return None
    if not stated and not set(TIME.read(column.texts)[1]) <= {MINUTES, None}:
        column.warn_of_bare_numbers("minutes")
    return column.in_unit("minutes", TIME.factor(stated or MINUTES, MINUTES), amounts)
