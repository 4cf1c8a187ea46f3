"""Guessing the problem, and which sheet or file holds which of its tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from ...core.problem import Problem
from ...core.schema import Table, find
from .mapping import ImportMapping, TableMapping
from .matching import Match, Matcher
from .profiles import Profile
from .vocabulary import POSITIONS, STATUS, TELLTALES, standing


def guess_mapping(
    profiles: Sequence[Profile], problems: Sequence[Problem[Any, Any]]
) -> ImportMapping:
    """The best fit among the `problems`, and the earliest of several as good."""
    guesser = _Guesser([profile for profile in profiles if profile.rows])
    matched = cache(guesser.match_tables)

    def worth(problem: Problem[Any, Any]) -> tuple[float, int]:
        matches = matched(problem.tables)
        lacking = [t for t in problem.tables if _is_main(t) and t.name not in matches]
        told = [TELLTALES.get(sign) for match in matches.values() for sign in _signs(match)]
        order = list(TELLTALES.values())
        score = sum(match.score for match in matches.values()) - 2 * len(lacking)
        return round(score, 6), -order.index(problem.name) if problem.name in told else -len(order)

    best = max(problems, key=worth)
    matches = matched(best.tables)
    keys = sorted(matches, key=lambda key: (best.tables.index(matches[key].table), key))
    measured = {name for m in matches.values() for name in (*m.columns, m.corner)}
    is_timed = "Time" in measured and not measured & {"Distance", "Length", "Cost"}
    settings = {"Measure": "time"} if is_timed and find("Measure", best.settings) else {}
    return ImportMapping(best.name, {key: matches[key].mapping() for key in keys}, settings)


def guess_table(profile: Profile, table: Table, profiles: Sequence[Profile]) -> TableMapping:
    """For a source that the user has chosen for the table."""
    match = Matcher(profiles).match(table, profile, {})
    if table.open_ended and table.key[0] not in match.columns:
        distinct = (c for c in profile.columns if c.is_unique and not c.has_fractions)
        match.columns |= dict(zip(table.key, distinct, strict=False))
    _give_status([match])
    return match.mapping()


def guess_source(
    profiles: Sequence[Profile], problem: Problem[Any, Any], table: Table
) -> ImportMapping:
    """For that table alone."""
    matcher = Matcher(profiles)
    filled = [profile for profile in profiles if profile.rows]
    best = max(filled, key=lambda profile: matcher.match(table, profile, {}).score)
    mapped = guess_table(best, table, profiles)
    return ImportMapping(problem.name, {table.name: mapped}, only=table.name)


def _signs(match: Match) -> list[str]:
    statuses = match.columns[STATUS].names.str.lower() if STATUS in match.columns else ()
    return [*match.columns, *match.fixed.values(), *statuses]


def _caption(profile: Profile) -> str:
    """`our stores.xlsx` says more than its one sheet, Stores."""
    source = profile.source
    is_named_by_file = source.is_only_sheet and not standing(profile.title)
    return f"{source.path.stem} {profile.title}" if is_named_by_file else profile.title


def _give_status(lists: Sequence[Match]) -> None:
    """To lists of sites that have none, by their titles."""
    for match in lists:
        declared = find(STATUS, match.table.columns)
        status = standing(_caption(match.profile), len(lists) > 1)
        if declared and STATUS not in match.columns and status != declared.default:
            match.fixed = {STATUS: status} if status in declared.choices else {}


class _Guesser:
    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._profiles = profiles
        self._match = Matcher(profiles).match

    def match_tables(self, tables: tuple[Table, ...]) -> dict[str, Match]:
        """The best match first, since each one tells more about the rest."""
        tables = tuple(table for table in tables if not table.hidden)
        found: dict[str, Match] = {}
        while matches := self._first_uses(tables, found) or self._second_uses(tables, found):
            # Tables that others refer to come first, and a lone source is the one that is needed.
            needed = 3 if len(self._profiles) == 1 else 0.3
            best = max(
                matches,
                key=lambda m: m.score + (len(m.table.key) == 1) + needed * _is_main(m.table),
            )
            found[best.table.name] = best
            if find(STATUS, best.table.columns):
                found |= self._further_lists(best, tables, found)
        return found

    def _free(self, found: dict[str, Match]) -> list[Profile]:
        taken = [match.profile for match in found.values()]
        return [profile for profile in self._profiles if profile not in taken]

    def _first_uses(self, tables: Sequence[Table], found: dict[str, Match]) -> list[Match]:
        matches = []
        for profile in self._free(found):
            likely = [self._match(t, profile, found) for t in tables if t.name not in found]
            likely = [match for match in likely if match.score > 0]
            named = find(profile.title, tables)
            # Sheets called Scores or Customers come in many shapes.
            is_bound = named and (not named.open_ended or any(m.table is named for m in likely))
            matches += [match for match in likely if match.table is named or not is_bound]
        # Scores are known by the campaigns in their headings, so those must be found first.
        return [match for match in matches if not match.table.open_ended] or matches

    def _further_lists(
        self, first: Match, tables: Sequence[Table], found: dict[str, Match]
    ) -> dict[str, Match]:
        """Today's stores, competitors and candidates may each have a list of their own."""
        lists = [first]
        for profile in self._free(found):
            match, name = self._match(first.table, profile, found), _caption(profile)
            rivals = (self._match(t, profile, found) for t in tables if t is not first.table)
            is_other_kind = standing(name, True) != standing(_caption(first.profile), True)
            is_placed = any(set(way) <= match.columns.keys() for way in POSITIONS)
            if is_other_kind and is_placed and all(match.title > r.title for r in rivals):
                lists.append(match)
        _give_status(lists)
        return {f"{first.table.name} {n}": match for n, match in enumerate(lists[1:], 2)}

    def _second_uses(self, tables: Sequence[Table], found: dict[str, Match]) -> list[Match]:
        """Tables in the columns that a source has left over, such as sites among the clients."""
        matches = []
        for table in (t for t in tables if t.name not in found and len(t.key) == 1):
            for first in found.values():
                key = next((first.columns.get(name) for name in first.table.key), None)
                used = [c for m in found.values() for c in m.columns.values() if c is not key]
                match = self._match(table, first.profile, found, used)
                own = {n: column for n, column in match.columns.items() if column is not key}
                if table.open_ended and first.leaves and table.key == first.table.key:
                    match.columns, match.score = {table.key[0]: first.columns[table.key[0]]}, 1.0
                    others = (c for c in first.profile.columns if c not in first.leaves)
                    match.leaves = [column for column in others if column is not key]
                    matches.append(match)
                elif match.score > 0 and _is_another_table(own.keys() - set(table.key), first):
                    match.only_where = next((c for c in own.values() if c.filled < 1), None)
                    matches.append(match)
        return matches


def _is_main(table: Table) -> bool:
    return table.required and not table.may_be_empty


def _is_another_table(columns: set[str], first: Match) -> bool:
    """Metres beside degrees are the same places again."""
    is_restated = {"X", "Y"} <= columns and "Latitude" in first.columns
    return len(columns - {"Town", "State", "Country", "Postcode"}) >= 2 + 2 * is_restated
