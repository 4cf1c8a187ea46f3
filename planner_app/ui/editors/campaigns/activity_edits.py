"""Edits of an activity. Each is one undo step, and takes its offers, rules and plan along."""

from collections.abc import Callable, Mapping
from itertools import count

import numpy as np
import pandas as pd

from ....campaigns.preparing.offers import score_columns
from ....campaigns.rules import day_numbers, day_value
from ....campaigns.tables import (
    ACTIVITIES,
    ASSIGNMENTS,
    CONSTRAINTS,
    ELIGIBILITY,
    EXCLUSIONS,
    HISTORY,
    SCORES,
)
from ....core.messages import Message
from ....core.schema import Table
from ....core.text import cell_text
from .campaign_state import CampaignState


def change(state: CampaignState, row: int, cells: Mapping[str, object], text: str = "") -> None:
    """Any cells but the name."""
    before = state.outline
    with state.document.step(text or f"Change {next(iter(cells))}"):
        state.document.set_cells(ACTIVITIES.name, [row], {n: [v] for n, v in cells.items()})
        if not np.array_equal(before.send_days[row], state.outline.send_days[row]):
            _keep_plan_within_days(state, row)


def move(state: CampaignState, row: int, day: float) -> None:
    change(state, row, _days_from(state, row, day), f"Move {state.outline.names[row]}")


def stretch(state: CampaignState, row: int, last_day: float) -> None:
    outline = state.outline
    first = outline.calendar.day[row]
    if (last_day := max(last_day, first)) != outline.last_day[row]:
        cell = day_value(last_day, outline.dated) if last_day > first else None
        change(state, row, {"Last day": cell})


def add(state: CampaignState, day: float | None = None, channel: str = "") -> None:
    outline, activities = state.outline, state.outline.tables[ACTIVITIES.name]
    channel = channel or next(iter(outline.calendar.channels.cells), "Email")
    costs = activities["Cost"][activities["Channel"] == channel].dropna()
    cells = {
        "Activity": _unused(state, "New activity"),
        "Day": day_value(outline.period[0] if day is None else day, outline.dated),
        "Channel": channel,
        "Cost": costs.iloc[0] if len(costs) else 0,
    }
    rows = state.document.insert_rows(ACTIVITIES.name, [cells], text="Add an activity")
    state.select(ACTIVITIES.name, rows[0])


def copy(state: CampaignState, row: int) -> None:
    """A week later, for the same customers."""
    document, name, sources = state.document, state.outline.names[row], _score_sources(state)
    new_name, offers = _unused(state, f"{name} copy"), _settled(state, ELIGIBILITY)
    cells = document.case.tables[ACTIVITIES.name].iloc[row].to_dict() | {"Activity": new_name}
    if np.isfinite(day := state.outline.calendar.day[row]):
        cells |= _days_from(state, row, day + 7)
    theirs = offers[offers["Activity"] == name].assign(Activity=new_name)
    with document.step(f"Copy {name}"):
        rows = document.insert_rows(ACTIVITIES.name, [cells])
        document.insert_rows(ELIGIBILITY.name, theirs)
        _carry_scores(state, sources, [*sources, sources[row]])
    state.select(ACTIVITIES.name, rows[0])


def delete(state: CampaignState, row: int) -> None:
    document, name, sources = state.document, state.outline.names[row], _score_sources(state)
    with document.step(f"Delete {name}"):
        document.delete_rows(ELIGIBILITY.name, _offer_rows(state, row))
        document.delete_rows(ACTIVITIES.name, [row])
        _carry_scores(state, sources, sources[:row] + sources[row + 1 :])
        _change_plan(state, lambda contacts: contacts[contacts["Activity"] != name])


def rename(state: CampaignState, row: int, new_name: str) -> None:
    document, name, sources = state.document, state.outline.names[row], _score_sources(state)
    if not new_name or new_name in state.outline.names:
        document.tell(Message("Each activity needs a name of its own.", "warning"))
        return

    def renamed(contacts: pd.DataFrame) -> pd.DataFrame:
        names = contacts["Activity"].map(lambda old: new_name if old == name else old)
        return contacts.assign(Activity=names)

    with document.step(f"Rename {name}"):
        document.set_cells(ELIGIBILITY.name, _offer_rows(state, row), {"Activity": new_name})
        document.set_cell(ACTIVITIES.name, row, "Activity", new_name)
        _carry_scores(state, sources, sources)
        if name:
            _rename_in_rules(state, name, new_name)
        _change_plan(state, renamed)


def _days_from(state: CampaignState, row: int, day: float) -> dict[str, object]:
    """The cells that make an activity start on a day and last as long as now."""
    outline = state.outline
    days = {"Day": day}
    if outline.has_window[row]:
        days["Last day"] = day + outline.last_day[row] - outline.calendar.day[row]
    return {name: day_value(number, outline.dated) for name, number in days.items()}


def _keep_plan_within_days(state: CampaignState, row: int) -> None:
    """Contacts move with the card, each to the next day that it allows. Those of an activity with
    no Last day need no help."""
    outline, result = state.outline, state.result
    name, days = outline.names[row], outline.send_days[row]
    if not (result and outline.has_window[row] and name in result.instance.activities):
        return
    at, contacts = result.instance.activities.get_loc(name), result.tables[ASSIGNMENTS.name]
    theirs = (contacts["Activity"] == name).to_numpy()
    planned = day_numbers(contacts["Day"][theirs])
    shift = outline.calendar.day[row] - result.instance.calendar.day[at]
    if not len(days) or (result.instance.has_window[at] and np.isin(planned, days).all()):
        return
    allowed = pd.Series([day_value(day, outline.dated) for day in days]).to_numpy()
    moved = contacts["Day"].copy()
    moved[theirs] = allowed[np.minimum(np.searchsorted(days, planned + shift), len(days) - 1)]
    _change_plan(state, lambda contacts: contacts.assign(Day=moved))


def _score_sources(state: CampaignState) -> list[str | None]:
    """The column of Scores that each activity reads."""
    names = state.outline.tables[ACTIVITIES.name][["Activity", "Campaign"]].astype("str").fillna("")
    headings = state.document.case.tables[SCORES.name].columns.drop("Customer")
    return score_columns(names, list(map(str, headings)))


def _carry_scores(state: CampaignState, before: list[str | None], wanted: list[str | None]) -> None:
    """Lets each activity read the scores `wanted` for it, and drops those no longer read."""
    scores, found = _settled(state, SCORES), _score_sources(state)
    added = {
        name: scores[source]
        for name, source, now in zip(state.outline.names, wanted, found, strict=True)
        if source and now != source
    }
    if (unread := {*before} - {*found, None}) or added:
        kept = scores.drop(columns=list(unread)).assign(**added)
        state.document.replace_table(SCORES.name, kept)


def _rename_in_rules(state: CampaignState, name: str, new_name: str) -> None:
    """Or the activity would escape its budget, its exclusions and its past contacts."""
    document, known = state.document, state.outline.campaign_names
    is_still_used = known.having(name).any()
    for table in CONSTRAINTS, EXCLUSIONS:
        for row, cell in enumerate(map(cell_text, document.case.tables[table.name]["Campaigns"])):
            items = [cell] if cell.casefold() == name.casefold() else known.items(cell)
            others = [item for item in items if item.casefold() != name.casefold()]
            if others != items:
                listing = "; ".join([*(items if is_still_used else others), new_name])
                document.set_cell(table.name, row, "Campaigns", listing)
    history = _settled(state, HISTORY)
    for column in ["Sent as"] + ["Campaign"] * (not is_still_used):
        rows = np.flatnonzero(history[column] == name)
        document.set_cells(HISTORY.name, rows, {column: new_name})


def _settled(state: CampaignState, table: Table) -> pd.DataFrame:
    return state.document.inputs.drafts[table.name].settled().frame


def _offer_rows(state: CampaignState, row: int) -> np.ndarray:
    """None if another activity has the same name, since the offers are then that one's too."""
    name = state.outline.names[row]
    if state.outline.names.count(name) > 1:
        return np.zeros(0, int)
    return np.flatnonzero(_settled(state, ELIGIBILITY)["Activity"] == name)


def _change_plan(state: CampaignState, change: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
    if result := state.result:
        contacts = change(result.tables[ASSIGNMENTS.name])
        state.document.set_plan_tables({ASSIGNMENTS.name: contacts}, "Change the plan")


def _unused(state: CampaignState, stem: str) -> str:
    names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
    return next(name for name in names if name not in state.outline.names)
