"""Edits of an activity. Each is one undo step, and takes the offers and the plan along."""

from collections.abc import Callable
from itertools import count

import numpy as np
import pandas as pd

from ....campaigns.rules import day_value
from ....campaigns.tables import ACTIVITIES, ASSIGNMENTS, ELIGIBILITY
from ....core.messages import Message
from .campaign_state import CampaignState


def move(state: CampaignState, row: int, day: float) -> None:
    when, name = day_value(day, state.outline.dated), state.outline.names[row]
    state.document.set_cell(ACTIVITIES.name, row, "Day", when, f"Move {name}")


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
    document, name = state.document, state.outline.names[row]
    new_name, offers = _unused(state, f"{name} copy"), _offers(state)
    cells = document.case.tables[ACTIVITIES.name].iloc[row].to_dict() | {"Activity": new_name}
    if np.isfinite(day := state.outline.calendar.day[row]):
        cells["Day"] = day_value(day + 7, state.outline.dated)
    theirs = offers[offers["Activity"] == name].assign(Activity=new_name)
    with document.step(f"Copy {name}"):
        rows = document.insert_rows(ACTIVITIES.name, [cells])
        document.insert_rows(ELIGIBILITY.name, theirs)
    state.select(ACTIVITIES.name, rows[0])


def delete(state: CampaignState, row: int) -> None:
    document, name, rows = state.document, state.outline.names[row], _offer_rows(state, row)
    with document.step(f"Delete {name}"):
        document.delete_rows(ELIGIBILITY.name, rows)
        document.delete_rows(ACTIVITIES.name, [row])
        _change_plan(state, lambda contacts: contacts[contacts["Activity"] != name])


def rename(state: CampaignState, row: int, new_name: str) -> None:
    document, name = state.document, state.outline.names[row]
    if not new_name or new_name in state.outline.names:
        document.tell(Message("Each activity needs a name of its own.", "warning"))
        return

    def renamed(contacts: pd.DataFrame) -> pd.DataFrame:
        names = contacts["Activity"].map(lambda old: new_name if old == name else old)
        return contacts.assign(Activity=names)

    with document.step(f"Rename {name}"):
        document.set_cells(ELIGIBILITY.name, _offer_rows(state, row), {"Activity": new_name})
        document.set_cell(ACTIVITIES.name, row, "Activity", new_name)
        _change_plan(state, renamed)


def _offers(state: CampaignState) -> pd.DataFrame:
    return state.document.inputs.drafts[ELIGIBILITY.name].settled().frame


def _offer_rows(state: CampaignState, row: int) -> np.ndarray:
    """None if another activity has the same name, since the offers are then that one's too."""
    name = state.outline.names[row]
    if state.outline.names.count(name) > 1:
        return np.zeros(0, int)
    return np.flatnonzero(_offers(state)["Activity"] == name)


def _change_plan(state: CampaignState, change: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
    if result := state.result:
        contacts = change(result.tables[ASSIGNMENTS.name])
        state.document.set_plan_tables({ASSIGNMENTS.name: contacts}, "Change the plan")


def _unused(state: CampaignState, stem: str) -> str:
    names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
    return next(name for name in names if name not in state.outline.names)
