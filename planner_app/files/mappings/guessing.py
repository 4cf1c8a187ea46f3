"""Guessing the problem, and which sheet and column is which, from names and values.

Headings suggest a column and its values confirm it. Names that recur in another sheet tell which
column is a table's key and which refers to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...core.checking import Headings
from ...core.problem import Problem
from ...core.schema import Field, Kind, Table, find
from .mapping import ImportMapping, TableMapping
from .profiles import ColumnProfile, Profile
from .vocabulary import NAMING_WORDS, TELLTALES, likeness, words

_LEAST_FOR_REQUIRED, _LEAST_FOR_OPTIONAL = 0.15, 0.5
_MOSTLY = 0.8


@dataclass
class _Match:
    table: Table
    profile: Profile
    score: float
    columns: dict[str, ColumnProfile] = field(default_factory=dict)
    only_where: ColumnProfile | None = None

    def mapping(self) -> TableMapping:
        columns = {
            f.name: self.columns[f.name].heading
            for f in self.table.columns
            if f.name in self.columns
        }
        return described(
            self.profile, columns, self.only_where.heading if self.only_where else None
        )


def described(profile: Profile, columns: dict[str, str], only_where: str | None) -> TableMapping:
    source = profile.source
    return TableMapping(
        source.name, columns, only_where, profile.header.row, source.path.name, profile.headings
    )


def guess_mapping(
    profiles: Sequence[Profile], problems: Sequence[Problem[Any, Any]]
) -> ImportMapping:
    """The best fit among the `problems`, and the earliest of several as good."""
    guesser = _Guesser([profile for profile in profiles if profile.rows])
    matched = cache(guesser.match_tables)

    def worth(problem: Problem[Any, Any]) -> tuple[float, int]:
        matches = matched(problem.tables)
        lacking = [
            t for t in problem.tables if t.required and not t.may_be_empty and t.name not in matches
        ]
        told = [TELLTALES.get(name) for match in matches.values() for name in match.columns]
        order = list(TELLTALES.values())
        score = sum(match.score for match in matches.values()) - 2 * len(lacking)
        return round(score, 6), -order.index(problem.name) if problem.name in told else -len(order)

    best = max(problems, key=worth)
    matches = matched(best.tables)
    tables = {t.name: matches[t.name].mapping() for t in best.tables if t.name in matches}
    return ImportMapping(best.name, tables)


def guess_table(profile: Profile, table: Table, profiles: Sequence[Profile]) -> TableMapping:
    """For a source that the user has chosen for the table."""
    return _Guesser(profiles).match(table, profile, {}).mapping()


class _Guesser:
    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._profiles = profiles
        self._is_referred_to = cache(self._find_reference)
        self._suits = cache(ColumnProfile.suits)
        self._headings = cache(Headings)

    def match_tables(self, tables: tuple[Table, ...]) -> dict[str, _Match]:
        """The best match first, since each one tells more about the rest."""
        found: dict[str, _Match] = {}
        while True:
            taken = [match.profile for match in found.values()]
            matches = [
                self.match(table, profile, found)
                for table in tables
                for profile in self._profiles
                if table.name not in found
                and find(profile.source.name, tables) in (None, table)
                and profile not in taken
            ]
            matches = [m for m in matches if m.score > 0] or self._second_uses(tables, found)
            if not matches:
                return found
            # Tables that others refer to come first.
            best = max(matches, key=lambda match: match.score + (len(match.table.key) == 1))
            found[best.table.name] = best

    def _second_uses(self, tables: Sequence[Table], found: dict[str, _Match]) -> list[_Match]:
        """Tables in the columns that a source has left over, such as sites among the clients."""
        matches = []
        for table in (t for t in tables if t.name not in found and len(t.key) == 1):
            for first in found.values():
                key = next((first.columns.get(name) for name in first.table.key), None)
                used = [c for m in found.values() for c in m.columns.values() if c is not key]
                match = self.match(table, first.profile, found, used)
                own = [column for column in match.columns.values() if column is not key]
                if match.score > 0 and len(own) >= 2:
                    match.only_where = next((c for c in own if c.filled < 1), None)
                    matches.append(match)
        return matches

    def match(
        self,
        table: Table,
        profile: Profile,
        found: dict[str, _Match],
        used: Sequence[ColumnProfile] = (),
    ) -> _Match:
        """Its score is 0 if the source is unlikely to hold the table."""
        is_named = find(profile.source.name, [table]) is not None
        title = 3.0 if is_named else likeness(profile.source.name, (table.name, *table.aliases))
        if table.reshape and self._is_matrix(profile, table, found, is_named):
            return _Match(table, profile, 2 + title)
        match = _Match(table, profile, title)
        scores = [
            (self._score(declared, column, table, profile, found), declared, column)
            for declared in table.columns
            for column in profile.columns
            if column not in used
        ]
        sure = 0
        for score, declared, column in sorted(scores, key=lambda entry: -entry[0]):
            least = _LEAST_FOR_REQUIRED if declared.required else _LEAST_FOR_OPTIONAL
            if (
                score >= least
                and declared.name not in match.columns
                and column not in match.columns.values()
            ):
                match.columns[declared.name] = column
                match.score += score
                sure += score >= _LEAST_FOR_OPTIONAL
        required = [f for f in table.columns if f.required and not f.blank_allowed]
        lacking = [f.name for f in required if f.name not in match.columns]
        is_likely = (
            sure >= max(1 if title > 0.5 or len(table.columns) == 1 else 2, 0.6 * len(required))
            and len(lacking) <= len(required) // 3
        )
        match.score = match.score if is_named or is_likely else 0.0
        return match

    def _score(
        self,
        declared: Field,
        column: ColumnProfile,
        table: Table,
        profile: Profile,
        found: dict[str, _Match],
    ) -> float:
        is_key = table.key == (declared.name,)
        named = likeness(column.heading, (declared.name, *declared.aliases)) * column.is_headed
        is_proper = (
            column.is_headed and self._headings(table.columns).field(column.heading) == declared
        )
        if not self._suits(column, declared):
            return 0.55 * is_proper
        score = max(named, 0.95 * is_proper) + 0.05 * column.filled
        if declared.kind is Kind.NAME:
            naming = bool(NAMING_WORDS.intersection(words(column.heading)))
            score += (
                0.1 * naming
                + 0.1 * (not column.is_numeric)
                - 0.3 * column.has_fractions * (not naming)
            )
            if is_key and not column.is_unique:
                return 0.2 * is_proper * bool(find(profile.source.name, [table]))
            if is_key:
                return score + 0.15 + self._is_referred_to(profile, column)
            if key := self._key_for(declared, found):
                score += 1 if column.share_in(key[1]) >= _MOSTLY else -0.4 * key[0].complete
        elif declared.kind is Kind.CHOICE:
            score = max(score, 0.9)
        elif declared.kind in (Kind.DAY, Kind.DATE) and declared.required:
            score += 0.4 * column.is_dates
        elif declared.required and declared.kind is Kind.TEXT:
            score += 0.11 * (not column.is_numeric and not declared.blank_allowed)
        elif declared.required:
            score += 0.11 + 0.1 * (declared.maximum == 1)
        return score

    @staticmethod
    def _key_for(declared: Field, found: dict[str, _Match]) -> tuple[Profile, ColumnProfile] | None:
        for match in found.values():
            if match.table.key == (declared.name,) and declared.name in match.columns:
                return match.profile, match.columns[declared.name]
        return None

    def _find_reference(self, profile: Profile, column: ColumnProfile) -> float:
        """1 if another source repeats the column's names; less for what may be chance."""
        others = (c for other in self._profiles if other is not profile for c in other.columns)
        if not any(
            not c.is_unique
            and len(c.names) >= 0.5 * min(len(column.names), 20)
            and c.share_in(column) >= _MOSTLY
            for c in others
        ):
            return 0.0
        return 0.2 if column.is_numeric and (column.numbers < 1000).all() else 1.0

    def _is_matrix(
        self, profile: Profile, table: Table, found: dict[str, _Match], is_named: bool
    ) -> bool:
        if len(profile.columns) < 2:
            return False
        side, *body = profile.columns
        if any(map(self._headings(table.columns).field, profile.headings[1:])):
            return False
        keys = [key[1] for name in table.key if (key := self._key_for(table[name], found))]
        across = [column.heading for column in body]
        is_known = any(key.names.isin(across).sum() >= _MOSTLY * len(across) for key in keys)
        return side.is_unique and (is_named or is_known)
