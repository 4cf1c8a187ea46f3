"""Which contacts a constraint counts, and which pairs a conflict rule forbids.

Nothing here needs the offers, so the window can recount a rule on every keystroke.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.text import slug, split_list
from .tables import ALL, Type

NO_RULE = -1
# What Each may name besides a column of Customers, and the `Contacts` labels that it stands for.
EACH_LABEL = {"activity": "activities", "campaign": "campaigns", "channel": "channels"}

_EPOCH = pd.Timestamp(0)


def day_numbers(days: pd.Series) -> np.ndarray:
    """Day numbers as they are; dates as whole days since 1970."""
    if days.dtype.kind == "M":
        return (days - _EPOCH).dt.days.to_numpy(float, na_value=np.nan)
    return days.to_numpy(float)


def day_value(number: float, dated: bool) -> pd.Timestamp | float:
    """The reverse of `day_numbers`, for one day."""
    return _EPOCH + pd.Timedelta(days=round(number)) if dated else float(number)


def weekday_numbers(days: np.ndarray, dated: bool) -> np.ndarray:
    """From 0 for Monday. Where days are numbers, day 1 is a Monday."""
    return (np.floor(days) + (3 if dated else -1)) % 7


def period_starts(days: np.ndarray, every: str, dated: bool) -> np.ndarray:
    """The first day of the `day`, `week` or `month` that each day is in."""
    if every == "month":
        return days.astype("M8[D]").astype("M8[M]").astype("M8[D]").astype(float)
    return np.floor(days) - (weekday_numbers(days, dated) if every == "week" else 0)


def is_all(selection: str) -> bool:
    return selection.strip().casefold() in ("", ALL.casefold())


class Labels:
    """A column of channels, products or other names, in which a cell may list several."""

    def __init__(self, cells: Iterable[str], commas_separate: bool = True) -> None:
        self.cells, self._commas_separate = list(cells), commas_separate
        self.spelling: dict[str, str] = {}
        self._rows: dict[str, list[int]] = {}
        for row, cell in enumerate(self.cells):
            for item in split_list(cell, () if commas_separate else (cell,)):
                self.spelling.setdefault(item.casefold(), item)
                self._rows.setdefault(item.casefold(), []).append(row)

    @property
    def names(self) -> list[str]:
        return sorted(self.spelling.values(), key=str.casefold)

    def take(self, rows: np.ndarray) -> "Labels":
        return Labels((self.cells[row] for row in rows), self._commas_separate)

    def having(self, name: str) -> np.ndarray:
        found = np.zeros(len(self.cells), bool)
        found[self._rows.get(name.casefold(), [])] = True
        return found

    def items(self, selection: str) -> list[str]:
        whole = selection.strip().casefold() in self._rows
        return split_list(selection, (selection.strip(),) if whole else ())

    def matching(self, selection: str) -> np.ndarray:
        items = self.items(selection)
        matched = np.full(len(self.cells), not items or any(map(is_all, items)))
        for item in items:
            matched |= self.having(item)
        return matched


@dataclass(frozen=True, eq=False)
class Contacts:
    """The day and labels of each activity, of each slot, or of each kind of past contact."""

    day: np.ndarray
    channels: Labels
    products: Labels
    campaigns: Labels  # an activity with no Campaign is a campaign of its own
    activities: Labels

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Contacts":
        channels, products, campaigns, activities = (
            frame[name].astype("str").fillna("")
            for name in ("Channel", "Target products", "Campaign", "Activity")
        )
        return cls(
            day_numbers(frame["Day"]),
            # A contact has one channel as a rule, so a comma there is part of its name.
            Labels(channels, False),
            Labels(products),
            Labels(campaigns.mask(campaigns == "", activities), False),
            Labels(activities, False),
        )

    def __len__(self) -> int:
        return len(self.day)

    def on_days(self, rows: np.ndarray, days: np.ndarray) -> "Contacts":
        """Some of these contacts, each on the given day."""
        labels = self.channels, self.products, self.campaigns, self.activities
        return Contacts(days, *(column.take(rows) for column in labels))

    def matching(self, channels: str, products: str, campaigns: str = "") -> np.ndarray:
        named = self.campaigns.matching(campaigns) | self.activities.matching(campaigns)
        return self.channels.matching(channels) & self.products.matching(products) & named


@dataclass(frozen=True, eq=False)
class Constraint:
    """A row of Constraints. A blank day is infinite, and a blank `within` is 0."""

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
    customers: str = ""
    campaigns: str = ""
    each: str = ""
    every: str = ""
    within: int = 0
    counts_history: bool = False

    @cached_property
    def label(self) -> str:
        return self.name or f"{self.type} {self.row + 1}"

    @property
    def each_column(self) -> str:
        """The column of Customers that Each names, if it names one."""
        return "" if slug(self.each) in EACH_LABEL else self.each

    @property
    def pools(self) -> bool:
        """Whether customers who share a value count as one in a contact limit."""
        return self.type.per_customer and slug(self.each_column) not in ("", "customer")

    @property
    def is_repeated(self) -> bool:
        return bool(self.each or self.every or self.within)

    def covers(self, contacts: Contacts) -> np.ndarray:
        in_period = (contacts.day >= self.start) & (contacts.day <= self.end)
        return in_period & contacts.matching(self.channels, self.products, self.campaigns)


def read_constraints(frame: pd.DataFrame, usual_penalty: float = 0.0) -> tuple[Constraint, ...]:
    start = np.nan_to_num(day_numbers(frame["Start day"]), nan=-np.inf)
    end = np.nan_to_num(day_numbers(frame["End day"]), nan=np.inf)
    blanks = {"Penalty": usual_penalty, "Hard": False, "Within": 0, "Count history": False}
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
            hard=Type(cells["Type"]).always_hard or bool(cells["Hard"]),
            penalty=float(cells["Penalty"]),
            customers="" if is_all(cells["Customers"]) else cells["Customers"],
            campaigns=cells["Campaigns"],
            each=cells["Each"],
            every=cells["Every"],
            within=int(cells["Within"]),
            counts_history=Type(cells["Type"]).per_customer or bool(cells["Count history"]),
        )
        for row, cells in enumerate(frame.fillna(blanks).to_dict("records"))
    )


@dataclass(frozen=True)
class Exclusion:
    row: int
    customers: str
    channels: str
    products: str
    campaigns: str
    name: str

    def covers(self, contacts: Contacts) -> np.ndarray:
        return contacts.matching(self.channels, self.products, self.campaigns)


def read_exclusions(frame: pd.DataFrame) -> tuple[Exclusion, ...]:
    columns = ["Customers", "Channels", "Target products", "Campaigns", "Name"]
    return tuple(Exclusion(*cells) for cells in frame[columns].reset_index().to_numpy().tolist())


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
