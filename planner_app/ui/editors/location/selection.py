"""From selected rows of any table to the sites and clients on the map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....location.territory import Territory
from ...state.document import Document
from .overlays import NOTHING


class Places(NamedTuple):
    sites: np.ndarray = NOTHING
    clients: np.ndarray = NOTHING


def selected_places(document: Document, territory: Territory) -> Places:
    """What the selected rows stand for, in whichever table."""
    table, rows = document.selection.table, document.selection.rows
    if table == "Sites":
        return Places(rows[rows < len(territory.sites)])
    if table == "Clients":
        rows = rows[rows < len(territory.clients)]
        return Places(rows if territory.site_table == table else NOTHING, rows)
    frame = document.case.tables.get(table)
    if frame is None and document.result and table:
        frame = document.result.tables.get(table)
    if frame is None:
        return Places()
    cells = frame.iloc[rows[rows < len(frame)]]

    def named(columns: Sequence[str], index: pd.Index) -> np.ndarray:
        names = (pd.Index(cells[name].astype("str")) for name in columns if name in cells)
        return np.setdiff1d(np.concatenate([NOTHING, *map(index.get_indexer, names)]), [-1])

    return Places(
        named(("Site", "From", "To"), territory.sites), named(("Client",), territory.clients)
    )
