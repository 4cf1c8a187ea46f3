"""Which columns of one sheet or file are which of one table's.

Headings suggest a column and its values confirm it. Names that recur in another sheet tell which
column is a table's key and which refers to it, but never outweigh a heading that says so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ...core.checking import Headings
from ...core.schema import Field, Kind, Table, find
from ...core.text import slug
from ..parsing.gathering import SCORES
from .mapping import TableMapping
from .profiles import ColumnProfile, Profile
from .vocabulary import CODE_WORDS, NAMING_WORDS, POSITIONS, WORDED, fit, likeness, words

_LEAST_FOR_REQUIRED, _LEAST_FOR_KEY, _SURE = 0.15, 0.3, 0.5
_RECURS = 0.6  # the weight of shared names; a fitting heading has 0.7 to 1
_AS_LIKELY = 0.05
_MOSTLY = 0.8
_AMOUNTS = (Kind.NUMBER, Kind.WHOLE)


@dataclass
class Match:
    """Its score is 0 if the source is unlikely to hold the table."""

    table: Table
    profile: Profile
    title: float  # how like the table's the source's name is: to 1, or 3 for the very name
    score: float = 0.0
    columns: dict[str, ColumnProfile] = field(default_factory=dict)
    only_where: ColumnProfile | None = None
    fixed: dict[str, str] = field(default_factory=dict)
    leaves: list[ColumnProfile] = field(default_factory=list)
    corner: str = ""
    doubts: dict[str, str] = field(default_factory=dict)

    def mapping(self) -> TableMapping:
        source = self.profile.source
        names = dict.fromkeys([*(f.name for f in self.table.columns), *self.columns])
        return TableMapping(
            source.name,
            {name: self.columns[name].heading for name in names if name in self.columns},
            self.only_where.heading if self.only_where else None,
            self.profile.header.row,
            source.path.name,
            self.profile.headings,
            self.fixed,
            [column.heading for column in self.leaves],
            self.corner,
            self.doubts,
        )


Found = Mapping[str, Match]


class _Pairing(NamedTuple):
    score: float
    declared: Field
    column: ColumnProfile


class Matcher:
    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._profiles = profiles
        self._is_referred_to = cache(self._find_reference)
        self._suits = cache(ColumnProfile.suits)
        self._share_in = cache(ColumnProfile.share_in)
        self._headings = cache(Headings)

    def match(
        self, table: Table, profile: Profile, found: Found, used: Sequence[ColumnProfile] = ()
    ) -> Match:
        """`found` are the tables matched so far, and `used` the columns that they have taken."""
        is_named = find(profile.title, [table]) is not None
        title = 3.0 if is_named else likeness(profile.title, (table.name, *table.aliases))
        match = Match(table, profile, title, title)
        if table.reshape and self._is_matrix(match, found):
            match.score += 2
            return match
        known = Headings(table.columns)
        meant = {c: known.field(c.heading) for c in profile.columns if c.is_headed}
        pairings = [
            _Pairing(
                self._score(declared, column, meant.get(column), match, found), declared, column
            )
            for declared in table.columns
            for column in profile.columns
            if column not in used
        ]
        chosen = _chosen(pairings, table)
        match.columns = {pairing.declared.name: pairing.column for pairing in chosen}
        match.score += sum(pairing.score for pairing in chosen)
        match.score += 1.5 * ("Shape" in match.columns)  # outlines are seldom meant as points
        match.doubts = _doubts(chosen, pairings)
        sure = [pairing.declared.name for pairing in chosen if pairing.score >= _SURE]
        if table.name == SCORES:
            is_likely = bool(sure) and _take_scores(match, found)
        elif table.open_ended:
            is_likely = bool(sure) and (bool(found) or title > 0.5) and len(profile.columns) > 1
        else:
            is_likely = is_named or _is_likely(match, sure)
        match.score *= is_likely
        return match

    def _score(
        self,
        declared: Field,
        column: ColumnProfile,
        meant: Field | None,
        match: Match,
        found: Found,
    ) -> float:
        """`meant` is the column whose name or alias the heading is."""
        if not self._suits(column, declared, match.table.restate is not None):
            return 0.55 * (meant is declared)
        named = max(fit(column.heading, declared) * column.is_headed, 0.95 * (meant is declared))
        if declared.kind is Kind.NAME:
            return self._as_name(named, declared, column, match, found)
        if declared.name in WORDED and column.is_numeric:
            return 0.0
        score = named + 0.05 * column.filled
        if declared.kind is Kind.CHOICE and not declared.advanced:
            return max(score, 0.9)
        if not declared.required:
            return score
        if declared.kind in (Kind.DAY, Kind.DATE):
            return score + 0.4 * column.is_dates
        if declared.kind is Kind.TEXT:
            return score + 0.11 * (not column.is_numeric and not declared.blank_allowed)
        if not named and CODE_WORDS.intersection(words(column.heading)[1:]):
            return 0.0  # CIF No is no amount
        return score + 0.11 + 0.1 * (declared.maximum == 1)

    def _as_name(
        self, named: float, declared: Field, column: ColumnProfile, match: Match, found: Found
    ) -> float:
        said, is_proper = set(words(column.heading)), named >= 0.95
        is_naming = bool(said & NAMING_WORDS)
        others = (f for f in match.table.columns if f.kind in _AMOUNTS)
        is_amount = column.has_fractions or any(fit(column.heading, f) > 0.6 for f in others)
        score = named + 0.05 * column.filled + 0.1 * is_naming + 0.1 * (not column.is_numeric)
        score -= 0.6 * (column.is_numeric and is_amount and not (is_naming or is_proper))
        key = key_for(declared, found)
        shared = self._share_in(column, key.columns[declared.name]) if key else 0.0
        if match.table.key != (declared.name,):
            if not key and declared.required and is_naming and not declared.refers_to:
                return score + _RECURS * self._is_listed_elsewhere(match.profile, column, found)
            is_stray = key and key.profile.complete and shared < 0.3
            return score + _RECURS * (shared >= _MOSTLY) - 0.4 * bool(is_stray)
        if not column.is_unique:
            if declared.required:
                return 0.2 * is_proper * (match.title > 1)
            return score * (is_proper or column.variety > 0.3) * bool(named)
        if match.table.open_ended:
            namesakes = (
                m.columns[declared.name] for m in found.values() if declared.name in m.columns
            )
            shared = max([shared, *(self._share_in(other, column) for other in namesakes)])
            if named or shared >= 0.3:
                return score + 0.15 + _RECURS * (shared >= 0.3)
            # The columns of Scores, or a title, are enough to tell; the key then stands first.
            is_told = match.title > 0.5 or (match.table.name == SCORES and bool(found))
            return _SURE * (is_told and column is match.profile.columns[0] and not is_amount)
        recurs = self._is_referred_to(match.profile, column)
        is_a_key = any(m.columns.get(n) is column for m in found.values() for n in m.table.key)
        if column.is_numeric and not (named or is_naming or recurs or is_a_key):
            return 0.0
        is_bare = bool(said) and said <= CODE_WORDS and not named
        return score + 0.15 + 0.5 * is_bare + 0.03 * bool(said & CODE_WORDS) + _RECURS * recurs

    def _is_listed_elsewhere(self, profile: Profile, column: ColumnProfile, found: Found) -> bool:
        """Whether a source that has no table yet opens with a list of the column's names."""
        taken = [profile, *(match.profile for match in found.values())]
        return any(
            other.columns[0].is_unique
            and self._share_in(column, other.columns[0]) >= (_MOSTLY if other.complete else 0.1)
            for other in self._profiles
            if other not in taken and other.columns
        )

    def _find_reference(self, profile: Profile, column: ColumnProfile) -> float:
        """1 if links or another source repeat the column's names; less for what may be chance."""
        links = (c for c in profile.columns if c is not column and c.is_links)
        if any(c.share_linked_to(column) >= _MOSTLY for c in links):
            return 1.2
        others = [other for other in self._profiles if other is not profile]
        least = 0.5 * min(len(column.names), 20)
        is_repeated = any(
            not c.is_unique and len(c.names) >= least and c.share_in(column) >= _MOSTLY
            for other in others
            for c in other.columns
        )
        if not (is_repeated or any(column.names.isin(o.headings).sum() > least for o in others)):
            return 0.0
        return 0.2 if column.is_numeric and (column.numbers < 1000).all() else 1.0

    def _is_matrix(self, match: Match, found: Found) -> bool:
        """Sets its `corner` where its title or its sides say what the corner does not."""
        table, profile, known = match.table, match.profile, self._headings(match.table.columns)
        if len(profile.columns) < 2 or any(map(known.field, profile.headings[1:])):
            return False
        side, *body = profile.columns
        across = [column.heading for column in body]
        keys = {
            name: key.columns[name] for name in table.key if (key := key_for(table[name], found))
        }
        on_top = [
            n for n, key in keys.items() if key.names.isin(across).sum() >= _MOSTLY * len(body)
        ]
        if not (side.is_unique and (match.title > 1 or on_top)):
            return False
        corner, measures = (
            known.field(side.heading),
            [f for f in table.columns if f.kind in _AMOUNTS],
        )
        said = f"{profile.title} {side.heading}"
        if on_top == [table.key[0]]:
            match.corner = table.key[1]
        elif corner not in measures and fit(
            said, best := max(measures, key=lambda f: fit(said, f))
        ):
            match.corner = best.name
        return True


def key_for(declared: Field, found: Found) -> Match | None:
    """The table that lists the names of such a column."""
    keyed = (match for match in found.values() if match.table.key == (declared.name,))
    return next((match for match in keyed if declared.name in match.columns), None)


def _chosen(pairings: list[_Pairing], table: Table) -> list[_Pairing]:
    """The best first. Only a town or postcode may be the row's name as well."""
    chosen: dict[str, _Pairing] = {}
    needed = {name for name in table.key if table[name].required}
    for pairing in sorted(pairings, key=lambda p: -p.score - 0.1 * (p.declared.name in needed)):
        score, declared, column = pairing
        least = _LEAST_FOR_KEY if table.key == (declared.name,) else _SURE
        holders = {name for name, other in chosen.items() if other.column is column}
        sharing = (holders | {declared.name}) - set(table.key)
        is_free = not holders or (len(holders) == 1 and sharing in ({"Town"}, {"Postcode"}))
        is_enough = score >= (_LEAST_FOR_REQUIRED if declared.required else least)
        if is_enough and is_free and declared.name not in chosen:
            chosen[declared.name] = pairing
    needless = _needless({name: pairing.column for name, pairing in chosen.items()}, table)
    return [pairing for name, pairing in chosen.items() if name not in needless]


def _needless(columns: Mapping[str, ColumnProfile], table: Table) -> set[str]:
    """One way to say where a place is will do. A State may still tell namesakes apart."""
    degrees, plane = POSITIONS[:2]
    pair = next((way for way in (degrees, plane) if set(way) <= columns.keys()), ())
    needless = set() if pair == plane else set(plane)
    if pair and all(columns[name].filled == 1 for name in pair):
        has_namesakes = any(columns[name].variety < 1 for name in table.key if name in columns)
        tells_apart = has_namesakes and "State" in columns and len(columns["State"].names) > 1
        needless |= {"Postcode", *WORDED} - ({"State"} if tells_apart else set())
    return needless


def _doubts(chosen: list[_Pairing], pairings: list[_Pairing]) -> dict[str, str]:
    doubts, taken = {}, [pairing.column for pairing in chosen]
    spare = sorted((p for p in pairings if p.column not in taken), key=lambda p: -p.score)
    for score, declared, column in chosen:
        named = fit(column.heading, declared)
        if named >= 0.95 or declared.kind is Kind.CHOICE:
            continue
        rival = next((p for p in spare if p.declared is declared), None)
        is_position = any(declared.name in way for way in POSITIONS[:2])
        is_figure = declared.kind in (*_AMOUNTS, Kind.DAY, Kind.DATE) and not is_position
        if is_figure and rival and rival.score > score - _AS_LIKELY:
            doubts[declared.name] = rival.column.heading
        elif declared.required and not named and score < _SURE - 0.1 and not column.is_dates:
            doubts[declared.name] = ""
    return doubts


def _is_likely(match: Match, sure: list[str]) -> bool:
    table = match.table
    required = [f.name for f in table.columns if f.required and not f.blank_allowed]
    lacking = [name for name in required if name not in match.columns]
    is_placed = any(set(way) <= set(sure) for way in POSITIONS)
    least = 1 if match.title > 0.5 or len(required) == len(table.columns) == 1 or is_placed else 2
    if not (required or is_placed or set(table.key) & set(sure) or match.title > 0.5):
        return False
    firm = len(set(required) & set(sure))
    is_optional = table.may_be_empty or not table.required
    if is_optional and lacking and firm < len(required) - len(lacking) and match.title <= 0.5:
        return False
    is_enough = len(sure) >= least and firm >= len(required) // 2
    return is_enough and len(sure) >= 0.6 * len(required) and len(lacking) <= len(required) // 3


def _take_scores(match: Match, found: Found) -> bool:
    """Whether the source has a column of probabilities for each campaign. One headed
    `p_GOLD` is taken for GOLD, and columns of other kinds are left to a table of customers."""
    named = (
        c for m in found.values() for n, c in m.columns.items() if n in ("Activity", "Campaign")
    )
    campaigns = {slug(name): name for column in named for name in column.names[:2_000]}
    others = [column for column in match.profile.columns if column not in match.columns.values()]
    scores, known = [], 0
    for column in others:
        parts = words(column.heading)
        guesses = map("".join, (parts, parts[1:], parts[:-1], parts[2:], parts[:-2]))
        campaign = next((campaigns[guess] for guess in guesses if guess in campaigns), None)
        if campaign and (column.is_numeric or not len(column.names)):
            known += 1
            if slug(campaign) != slug(column.heading) and campaign not in match.columns:
                match.columns[campaign] = column
        elif not column.is_shares:
            continue
        scores.append(column)
    is_plain = len(scores) >= max(2 - (match.title > 0.5), 0.6 * len(others))
    if not (known >= max(1, len(scores) / 2) or is_plain or (match.title > 1 and scores)):
        return False
    match.leaves = [column for column in others if column not in scores and len(column.names)]
    match.score += 2 + 2 * bool(known)
    return True
