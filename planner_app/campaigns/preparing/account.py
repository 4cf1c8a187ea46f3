"""The lines of a plan's account that only campaigns know: what falls outside the rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.cures import Respell, SetCells
from ...core.lookalikes import report_lookalikes
from ...core.messages import Findings
from ...core.schema import Field, Kind, Table
from ...core.text import counted, listed, slug, suggestion
from ...core.values import as_names
from ..conditions import SIGNS, People, are_flags
from ..rules import ConflictRule, Constraint, Contacts, is_all
from ..suggestions import is_about_consent, suggested_budgets, suggested_exclusions
from ..tables import (
    ACTIVITIES,
    CONFLICT_RULES,
    CONSTRAINTS,
    CUSTOMERS,
    ELIGIBILITY,
    EXCLUSIONS,
    HISTORY,
    SCORES,
    Type,
)
from .history import History
from .offers import score_columns

_MOST_TOLD = 5
_UNKNOWN = ("", "0", "na", "none", "null", "unknown", "unbekannt")  # as slugs
_ROW_LABELS = ("index", "no", "nr", "row", "id", "unnamed0", "activityname", "campaignname")


def of_history(
    history: History,
    calendar: Contacts,
    constraints: Sequence[Constraint],
    conflicts: Sequence[ConflictRule],
    findings: Findings,
) -> None:
    """Values that no activity or rule knows. They matter where a rule tells such values apart."""
    if not len(history.kind):
        return
    rules = [rule for rule in constraints if rule.counts_history]
    if not (rules or conflicts or (history.sent_as >= 0).any()):
        text = "No conflict rule or contact limit looks at past contacts, so History has no effect."
        findings.outside(text, HISTORY.name)
        return
    channels = [text for rule in conflicts for text in (rule.first_channels, rule.second_channels)]
    products = [text for rule in conflicts for text in (rule.first_products, rule.second_products)]
    channels += [rule.channels for rule in rules]
    products += [rule.products for rule in rules]
    by_channel = any(slug(rule.each) == "channel" for rule in rules)
    for what, column, past, planned, selections, told_apart in (
        ("channel", "Channel", history.kinds.channels, calendar.channels, channels, by_channel),
        ("product", "Target products", history.kinds.products, calendar.products, products, False),
    ):
        named = [item for text in selections for item in planned.items(text) if not is_all(item)]
        known = planned.names + named
        quiet = not (named or told_apart)
        folded = {name.casefold() for name in known}
        for name in [name for name in past.names if name.casefold() not in folded][:_MOST_TOLD]:
            if slug(name) in map(slug, known):
                continue  # it is told among the names that look alike
            hint = suggestion(name, known)
            meant = hint.split('"')[1] if hint else known[0] if len(folded) == 1 else ""
            cure = Respell(f"Change to {meant}", ((HISTORY.name, column),), (name,), meant)
            text = (
                f'No activity or rule knows the {what} "{name}", so these contacts count only in '
                f"rules for all {what}s.{hint}"
            )
            row = int(history.example[past.having(name)].min())
            findings.outside(text, HISTORY.name, row, column, cure if meant else None, quiet)
        blank = np.array([not cell for cell in past.cells]) & np.isfinite(history.kinds.day)
        if blank.any() and not quiet:
            text = (
                f"{column} is blank for {counted(int(blank[history.kind].sum()), 'contact')}, "
                f"starting here. These count only in rules for all {what}s."
            )
            row = int(history.example[blank].min())
            # A survey or a reminder has no product, but every contact has a channel.
            is_usual = what == "product" and not blank.all()
            findings.outside(text, HISTORY.name, row, column, quiet=is_usual)
    nameless = np.array([not cell for cell in history.kinds.campaigns.cells])
    for rule in rules:
        passed_over = nameless & replace(rule, campaigns="").covers(history.kinds)
        if passed_over.any() and not is_all(rule.campaigns):
            count = counted(int(passed_over[history.kind].sum()), "contact")
            text = f"Campaign is blank for {count}, starting here. {rule.label} passes over these."
            findings.outside(
                text, HISTORY.name, int(history.example[passed_over].min()), "Campaign"
            )
        if rule.type is Type.BUDGET or rule.type.counts_sales:
            column = "Spent" if rule.type is Type.BUDGET else "Expected sales"
            amounts = history.spent if rule.type is Type.BUDGET else history.sales
            if lacking := int((np.isnan(amounts) & rule.covers(history.kinds)[history.kind]).sum()):
                text = f"{rule.label} counts {counted(lacking, 'contact')} with no {column} as 0."
                findings.assumed(text, HISTORY.name, column=column)


def of_activities(
    tables: Tables,
    slots: Contacts,
    slot_activity: np.ndarray,
    constraints: Sequence[Constraint],
    findings: Findings,
) -> None:
    """Activities that nobody can get, or that spend money under no budget."""
    frame = tables[ACTIVITIES.name]

    def tell(rows: np.ndarray, what: str, column: str, quiet: bool = False) -> None:
        if len(rows):
            names = listed(f'"{name}"' for name in frame["Activity"].iloc[rows])
            text = f"{what}: {names}."
            findings.outside(text, ACTIVITIES.name, int(rows[0]), column, quiet=quiet)

    def escaping(rules: Sequence[Constraint]) -> np.ndarray:
        return ~np.any([np.zeros(len(slots), bool), *(rule.covers(slots) for rule in rules)], 0)

    if len(tables[SCORES.name]):
        offered = tables[ELIGIBILITY.name]["Activity"].cat.categories
        sources = score_columns(frame, list(tables[SCORES.name].columns[1:]))
        known = frame["Activity"].isin(offered) | frame["Campaign"].isin(offered)
        lacking = np.flatnonzero(~known & pd.isna(np.array(sources)))
        tell(lacking, "Scores has no column for these, so nobody gets them", "Activity")

    by_campaign = [rule for rule in constraints if slug(rule.each) == "campaign"]
    loose = np.unique(slot_activity[~escaping(by_campaign)])
    if len(loose := loose[frame["Campaign"].to_numpy()[loose] == ""]) > 1:
        what = "These have no Campaign, so they count as one in a limit for each Campaign"
        tell(loose, what, "Campaign")

    budgets = [rule for rule in constraints if rule.type is Type.BUDGET]
    limits = [r for r in constraints if not (r.type.is_minimum or r.type.per_customer)]
    unpaid = escaping(budgets) & (frame["Cost"].to_numpy()[slot_activity] > 0)
    if budgets:
        scopes = [slots.matching(rule.channels, rule.products, rule.campaigns) for rule in budgets]
        late = unpaid & np.any(scopes, axis=0)
        free = unpaid & ~late & escaping(limits)
        for chosen, what, column, quiet in (
            (late, "These fall outside the days of their budget, and spend freely", "Day", False),
            (free, "These cost money, but fall under no budget or capacity", "Cost", False),
            (unpaid & ~late & ~free, "These fall under no budget", "Cost", True),
        ):
            tell(np.unique(slot_activity[chosen]), what, column, quiet)
    elif unpaid.any():
        text = "There is no budget, so the plan spends whatever pays."
        findings.outside(text, ACTIVITIES.name, quiet=True)


def of_own_columns(tables: Tables, used: Sequence[str], findings: Findings) -> None:
    """Columns that look like consent or budgets, which only a rule puts into effect, and those
    that can have none."""
    if used:
        findings.used(f"The rules look at {listed(used, most=20)}.", CUSTOMERS.name)
    for idea in (*suggested_exclusions(tables), *suggested_budgets(tables)):
        text = f'No rule uses the column "{idea.column}". Should this hold? {idea.text}.'
        findings.unused(text, idea.table, column=idea.column, cure=idea.cure)
    spoken_of = [*used, *(str(m.column) for m in findings.messages if m.table == CUSTOMERS.name)]
    for heading, cells in tables[CUSTOMERS.name].items():
        is_open = is_about_consent(str(heading)) and not any(map(is_about_consent, spoken_of))
        if is_open and cells.count() and not are_flags(as_names(cells).cat.categories):
            text = f'No rule uses the column "{heading}". If it bars contacts, add an exclusion.'
            findings.unused(text, CUSTOMERS.name, column=str(heading))
    for heading in tables[ACTIVITIES.name].columns:
        told = any(m.table == ACTIVITIES.name and m.column == heading for m in findings.messages)
        has_budgets = (tables[CONSTRAINTS.name]["Campaigns"] != "").any()
        if "budget" in slug(heading) and has_budgets and not told:
            text = f'The budgets that count are those in Constraints, not the column "{heading}".'
            findings.unused(text, ACTIVITIES.name, column=heading, quiet=True)
    for table in ACTIVITIES, ELIGIBILITY, CONSTRAINTS, CONFLICT_RULES, EXCLUSIONS:
        for heading in tables[table.name].columns:
            if slug(heading) in _ROW_LABELS:
                text = f'The column "{heading}" only labels the rows.'
                findings.unused(text, table.name, column=heading, quiet=True)


def of_customer_values(
    people: People, used: Sequence[str], constraints: Sequence[Constraint], findings: Findings
) -> None:
    """In the columns that rules look at: values that look alike, and a household called n/a."""
    repeated = {slug(rule.each_column) for rule in constraints}
    pooled = {slug(rule.each_column) for rule in constraints if rule.pools}
    columns = {
        name: people.column(name)
        for name in used
        if name != "Customer" and (slug(name) in repeated or people.signs(name) != SIGNS)
    }
    fields = tuple(Field(name, Kind.NAME, "", any_case=True) for name in columns)
    declared = Table(CUSTOMERS.name, "", fields)
    report_lookalikes([declared], {declared.name: pd.DataFrame(columns)}, findings)
    for name in (name for name in columns if slug(name) in pooled):
        texts = columns[name].cat.categories
        bare = texts.str.lower().str.replace(r"[-/.?#() ]", "", regex=True)
        for value in texts[bare.isin(_UNKNOWN)]:
            if len(rows := np.flatnonzero(columns[name] == value)) > 1:
                text = (
                    f'{counted(len(rows), "customer")} have "{value}" in {name}, so they count as '
                    "one in a contact limit. If it means that there is none, clear the cells."
                )
                cure = SetCells("Clear them", declared.name, name, tuple(rows.tolist()), None)
                findings.assumed(text, declared.name, int(rows[0]), name, cure)
