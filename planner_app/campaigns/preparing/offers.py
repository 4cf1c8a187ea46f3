"""From Eligibility and Scores to one list of offers, each with its expected profit.

Where several sources give the same offer, the most particular wins: an Eligibility row for the
activity, one for its campaign, the activity's column of Scores, and then its campaign's.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core import values
from ...core.case import Tables
from ...core.cures import ChooseSource
from ...core.messages import Findings
from ...core.text import cell_text, counted, listed, slug, suggestion
from ..arrays import frozen, grouped
from ..tables import ACTIVITIES, ELIGIBILITY, HISTORY, SCORES
from .written_forms import as_fractions

_NO_SCORE = ("NA", "N/A", "n/a", "NULL", "null", "NaN", ".", "-")  # as R, SQL and SAS write it


@dataclass(frozen=True, eq=False)
class Offers:
    """Customer c's offers are those from `first[c]` up to `first[c + 1]`."""

    customers: pd.Index
    first: np.ndarray
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray


class _Part(NamedTuple):
    """Some offers, in any order."""

    customer: np.ndarray
    activity: np.ndarray
    profit: np.ndarray
    probability: np.ndarray


def read_offers(tables: Tables, findings: Findings) -> Offers:
    """Raises InputError."""
    activities, listing, scores = (tables[t.name] for t in (ACTIVITIES, ELIGIBILITY, SCORES))
    customers = listing["Customer"].cat.categories
    parts = list(_listed_offers(listing, activities, findings)) if len(listing) else []
    overlapping = len(parts) + bool(len(scores)) > 1
    if len(scores):
        scored = scores["Customer"].cat.categories
        customers = customers.append(scored[~values.among(scored, customers)])
        owner = values.positions(scores["Customer"], customers)
        parts += _scored_offers(tables, owner, findings)
    if not findings.failed and not any(len(part.customer) for part in parts):
        findings.error(
            "There are no offers. Add a table Eligibility with the columns Customer, Activity, "
            "Expected profit and Response probability, or a table Scores with a column of "
            "response probabilities for each campaign.",
            SCORES.name if len(scores) else ELIGIBILITY.name,
            cure=ChooseSource("Choose its sheet", ELIGIBILITY.name),
        )
    findings.raise_errors()
    every = _Part(*map(np.concatenate, zip(*parts, strict=True))) if len(parts) > 1 else parts[0]
    if overlapping:
        every = _without_repeats(every, len(activities), findings)
    order, first = grouped(every.customer, len(customers))
    has_offers = np.diff(first) > 0
    return Offers(
        customers if has_offers.all() else customers[has_offers],
        frozen(first[np.append(has_offers, True)]),
        *(frozen(column[order]) for column in every[1:]),
    )


def score_columns(activities: pd.DataFrame, headings: list[str]) -> list[str | None]:
    """For each activity, the heading that is its name, or else its campaign's."""
    exact, loose = {h: h for h in headings}, {slug(h): h for h in headings if slug(h)}
    return [
        exact.get(name) or exact.get(campaign) or loose.get(slug(name)) or loose.get(slug(campaign))
        for name, campaign in zip(activities["Activity"], activities["Campaign"], strict=True)
    ]


def _listed_offers(
    listing: pd.DataFrame, activities: pd.DataFrame, findings: Findings
) -> Iterator[_Part]:
    """The rows that name an activity, and then those that name a campaign."""
    names = listing["Activity"]
    activity = values.positions(names, values.name_index(activities["Activity"]))
    picks: list[tuple[np.ndarray | slice, np.ndarray]] = [(slice(None), activity)]
    if activity.min() < 0:
        picks = [(np.flatnonzero(activity >= 0), activity[activity >= 0])]
        for at, campaign in enumerate(activities["Campaign"]):
            if len(rows := np.flatnonzero((names == campaign).to_numpy() & (activity < 0))):
                picks.append((rows, np.full(len(rows), at, np.int32)))
    given, own_margin = listing["Expected profit"].to_numpy(), listing["Margin"].to_numpy()
    margins, costs = activities["Margin"].to_numpy(), activities["Cost"].to_numpy()
    has_own = bool(listing["Margin"].count())
    is_plain = not (has_own or activities["Margin"].count() or np.isnan(given.min()))
    for some, activity in picks:
        profit, probability = given[some], listing["Response probability"].to_numpy()[some]
        if not is_plain:
            margin = np.where(np.isnan(own_margin[some]), margins[activity], own_margin[some])
            derived = probability * margin - costs[activity]
            _check_agreement(profit, derived, ELIGIBILITY.name if has_own else "", findings)
            profit = np.where(np.isnan(profit), derived, profit)
            if (lacking := np.isnan(profit)).any():
                rows = np.arange(len(listing))[some][lacking]
                _tell_no_margin(listing, rows, activity[lacking], activities, findings)
        yield _Part(listing["Customer"].array.codes[some], activity, profit, probability)


def _check_agreement(
    given: np.ndarray, derived: np.ndarray, table: str, findings: Findings
) -> None:
    if differing := int((np.abs(given - derived) > 0.01 + 0.05 * np.abs(given)).sum()):
        text = (
            f"For {counted(differing, 'offer')}, Expected profit differs from Response probability "
            "x Margin - Cost. Expected profit is used; clear it to use Margin."
        )
        findings.unused(text, table or ACTIVITIES.name, column="Margin")


def _tell_no_margin(
    listing: pd.DataFrame,
    rows: np.ndarray,
    activity: np.ndarray,
    activities: pd.DataFrame,
    findings: Findings,
) -> None:
    """At the cell where the user gave the others."""
    table = ELIGIBILITY.name
    if column := next((c for c in ("Expected profit", "Margin") if listing[c].count()), ""):
        text = f"{column} is blank. Enter a number, or give the activity a Margin."
        findings.each(np.bincount(rows, minlength=len(listing)), lambda _: text, table, column)
    elif activities["Margin"].count():
        _tell_blank_margins(np.bincount(activity, minlength=len(activities)) > 0, findings)
    else:
        text = "The column Expected profit is missing. Add it, or a Margin here or in Activities."
        cure = ChooseSource("Choose its column", table, "Expected profit")
        findings.error(text, table, column="Expected profit", cure=cure)


def _tell_blank_margins(lacking: np.ndarray, findings: Findings) -> None:
    if lacking.all() and len(lacking) > 1:
        text = "The column Margin is missing or empty. Enter what one sale of each activity earns."
        cure = ChooseSource("Choose its column", ACTIVITIES.name, "Margin")
        findings.error(text, ACTIVITIES.name, column="Margin", cure=cure)
        return
    text = "Margin is blank. Enter what one sale earns, so that profit can be worked out."
    findings.each(lacking, lambda _: text, ACTIVITIES.name, "Margin")


def _scored_offers(tables: Tables, owner: np.ndarray, findings: Findings) -> Iterator[_Part]:
    scores, activities, history = (tables[t.name] for t in (SCORES, ACTIVITIES, HISTORY))
    past = {slug(name) for c in ("Campaign", "Sent as") for name in history[c].cat.categories}
    headings = [str(heading) for heading in scores.columns if heading != "Customer"]
    sources = score_columns(activities, headings)
    names = [*activities["Activity"], *filter(None, activities["Campaign"])]
    for heading in headings:
        if heading not in sources and values.as_names(scores[heading]).count():
            text = f'The column "{heading}" is not used: it names no activity or campaign.'
            if heading in names:
                text = f'The column "{heading}" is not used: its activities have their own.'
            elif slug(heading) in past:
                text = f'The column "{heading}" is not used: only History knows that campaign.'
            quiet = heading in names or slug(heading) in past
            hint = "" if quiet else suggestion(heading, names)
            findings.unused(text + hint, SCORES.name, column=heading, quiet=quiet)
    read = {h: _probabilities(scores[h], findings) for h in headings if h in sources}
    findings.used(f"Response probabilities for {listed(read, most=20)}.", SCORES.name)
    margins, costs = activities["Margin"].to_numpy(), activities["Cost"].to_numpy()
    _tell_blank_margins(np.isnan(margins) & [bool(source) for source in sources], findings)
    for at, source in enumerate(sources):
        if source:
            rows = np.flatnonzero(~np.isnan(read[source]))
            probability = read[source][rows]
            profit = probability * margins[at] - costs[at]
            yield _Part(owner[rows], np.full(len(rows), at, np.int32), profit, probability)


def _probabilities(given: pd.Series, findings: Findings) -> np.ndarray:
    field = replace(ELIGIBILITY["Response probability"], name=str(given.name))
    if given.dtype.kind not in "fiu":
        given = values.as_names(given).rename(field.name)
        given = given.mask(given.isin(_NO_SCORE))
    given = as_fractions(given, field.name, SCORES.name, findings)
    column, unreadable = values.convert(given, field)

    def describe(row: int) -> str:
        if unreadable[row]:
            return values.why_unreadable(cell_text(given.iloc[row]), field)
        return values.why_out_of_range(column.iloc[row], field)

    findings.each(
        unreadable | values.out_of_range(column, field), describe, SCORES.name, field.name
    )
    return column.to_numpy()


def _without_repeats(offers: _Part, activities: int, findings: Findings) -> _Part:
    keys = offers.customer.astype(np.int64) * activities + offers.activity
    kept = np.unique(keys, return_index=True)[1]
    if repeats := len(keys) - len(kept):
        text = (
            f"For {counted(repeats, 'offer')} given more than once, Eligibility comes before "
            "Scores, and an activity before its campaign."
        )
        findings.assumed(text, ELIGIBILITY.name, quiet=True)
    return _Part(*(column[kept] for column in offers))
