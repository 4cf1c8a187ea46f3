"""Which contacts a constraint counts, and which pairs a conflict rule forbids.

Nothing here needs the offers, so the window can recount a rule on every keystroke.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.text import split_list
from .tables import ALL, Type

NO_RULE = -1

_EPOCH = pd.Timestamp(0)


def day_numbers(days: pd.Series) -> np.ndarray:
    """Day numbers as they are; dates as whole days since 1970."""
    if days.dtype.kind == "M":
        return (days - _EPOCH).dt.days.to_numpy(float, na_value=np.nan)
    return days.to_numpy(float)


def day_value(number: float, dated: bool) -> pd.Timestamp | float:
    """The reverse of `day_numbers`, for one day."""
    return _EPOCH + pd.Timedelta(days=round(number)) if dated else float(number)


def is_all(selection: str) -> bool:
    return selection.strip().casefold() in ("", ALL.casefold())


class Labels:
    """A column of channels or products, in which a cell may list several."""

    def __init__(self, cells: Iterable[str], commas_separate: bool = True) -> None:
        self.cells = list(cells)
        self.spelling: dict[str, str] = {}
        self._rows: dict[str, list[int]] = {}
        for row, cell in enumerate(self.cells):
            for item in split_list(cell, () if commas_separate else (cell,)):
                self.spelling.setdefault(item.casefold(), item)
                self._rows.setdefault(item.casefold(), []).append(row)

    @property
    def names(self) -> list[str]:
        return sorted(self.spelling.values(), key=str.casefold)

    def items(self, selection: str) -> list[str]:
        whole = selection.strip().casefold() in self._rows
        return split_list(selection, (selection.strip(),) if whole else ())

    def matching(self, selection: str) -> np.ndarray:
        items = self.items(selection)
        matched = np.full(len(self.cells), not items or any(map(is_all, items)))
        for item in items:
            matched[self._rows.get(item.casefold(), [])] = True
        return matched


@dataclass(frozen=True, eq=False)
class Contacts:
    """The day, channel and products of each activity, or of each kind of past contact."""

    day: np.ndarray
    channels: Labels
    products: Labels

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Contacts":
        channels, products = (
            frame[name].astype("str").fillna("") for name in ("Channel", "Target products")
        )
        # A contact has one channel as a rule, so a comma there is part of its name.
        return cls(day_numbers(frame["Day"]), Labels(channels, False), Labels(products))

    def __len__(self) -> int:
        return len(self.day)

    def matching(self, channels: str, products: str) -> np.ndarray:
        return self.channels.matching(channels) & self.products.matching(products)


@dataclass(frozen=True, eq=False)
class Constraint:
    row: int
    type: Type
    start: float
    end: float
    channels: str
    products: str
    bound: float
    name: str = ""
    hard: bool = True
    penalty: float = 0.0

    @cached_property
    def label(self) -> str:
        return self.name or f"{self.type} {self.row + 1}"

    def covers(self, contacts: Contacts) -> np.ndarray:
        in_period = (contacts.day >= self.start) & (contacts.day <= self.end)
        return in_period & contacts.matching(self.channels, self.products)


def read_constraints(frame: pd.DataFrame, usual_penalty: float = 0.0) -> tuple[Constraint, ...]:
    start = np.nan_to_num(day_numbers(frame["Start day"]), nan=-np.inf)
    end = np.nan_to_num(day_numbers(frame["End day"]), nan=np.inf)
    penalty, hard = frame["Penalty"].fillna(usual_penalty), frame["Hard"].fillna(False)
    return tuple(
        Constraint(
            row=int(frame.index[row]),
            type=Type(cells["Type"]),
            start=start[row],
            end=end[row],
            channels=cells["Channels"],
            products=cells["Target products"],
            bound=cells["Bound"],
            name=cells["Name"],
            hard=Type(cells["Type"]).always_hard or bool(hard.iloc[row]),
            penalty=float(penalty.iloc[row]),
        )
        for row, cells in enumerate(frame.to_dict("records"))
    )


@dataclass(frozen=True)
class ConflictRule:
    row: int
    first_channels: str
    first_products: str
    second_channels: str
    second_products: str
    lag: float

    def first(self, contacts: Contacts) -> np.ndarray:
        return contacts.matching(self.first_channels, self.first_products)

    def second(self, contacts: Contacts) -> np.ndarray:
        return contacts.matching(self.second_channels, self.second_products)

    def forbids(self, these: Contacts, those: Contacts) -> np.ndarray:
        """Which pairs conflict, whichever of the two comes first."""
        later_by = those.day[None, :] - these.day[:, None]
        forward = np.outer(self.first(these), self.second(those)) & (later_by >= 0)
        backward = np.outer(self.second(these), self.first(those)) & (later_by <= 0)
        pairs = (forward | backward) & (np.abs(later_by) <= self.lag)
        if these is those:
            np.fill_diagonal(pairs, False)
        return pairs


def read_conflict_rules(frame: pd.DataFrame) -> tuple[ConflictRule, ...]:
    columns = ["Channel 1", "Target product 1", "Channel 2", "Target product 2", "Lag"]
    return tuple(ConflictRule(*cells) for cells in frame[columns].reset_index().to_numpy().tolist())


def conflicts_between(
    rules: Sequence[ConflictRule], these: Contacts, those: Contacts
) -> np.ndarray:
    """For each pair, the position in `rules` of the first rule that forbids it, or NO_RULE."""
    found = np.full((len(these), len(those)), NO_RULE, np.int16)
    for position in reversed(range(len(rules))):
        found[rules[position].forbids(these, those)] = position
    return found
