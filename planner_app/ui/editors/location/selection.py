"""From selected rows of any table to the sites and clients on the map, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....location.territory import Territory
from ...state.document import Document
from .overlays import NOTHING


class Selected(NamedTuple):
    sites: np.ndarray = NOTHING
    clients: np.ndarray = NOTHING


def selected_places(document: Document, territory: Territory) -> Selected:
    """What the selected rows stand for, in whichever table."""
    table, rows = document.selection.table, document.selection.rows
    if table == "Sites":
        listed = territory.site_rows if territory.site_table == table else NOTHING
        return Selected(np.flatnonzero(np.isin(listed, rows)))
    if table == "Clients":
        client_of_row = territory.client_of_row
        clients = np.setdiff1d(client_of_row[rows[rows < len(client_of_row)]], [-1])
        standing_in = np.isin(territory.distances.site_as_client, clients)
        standing_in[: len(territory.site_rows) * (territory.site_table == "Sites")] = False
        return Selected(np.flatnonzero(standing_in), clients)
    frame = document.case.tables.get(table)
    if frame is None and document.result and table:
        frame = document.result.tables.get(table)
    if frame is None:
        return Selected()
    cells = frame.iloc[rows[rows < len(frame)]]

    def named(columns: Sequence[str], index: pd.Index) -> np.ndarray:
        names = (pd.Index(cells[name].astype("str")) for name in columns if name in cells)
        return np.setdiff1d(np.concatenate([NOTHING, *map(index.get_indexer, names)]), [-1])

    return Selected(
        named(("Site", "From", "To"), territory.sites), named(("Client",), territory.clients)
    )


def rows_of(territory: Territory, places: Selected) -> tuple[str, np.ndarray]:
    """A table can show only one kind: the clients, or else the sites that have a row of their own,
    or else the clients that stand in for them."""
    sites, clients = places
    if not len(clients):
        listed = sites[sites < len(territory.site_rows)]
        if len(listed) and territory.site_table == "Sites":
            return "Sites", territory.site_rows[listed]
        clients = np.setdiff1d(territory.distances.site_as_client[sites], [-1])
    rows = np.flatnonzero(np.isin(territory.client_of_row, clients))
    return "Clients" * bool(len(rows)), rows
