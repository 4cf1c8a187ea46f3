"""From selected rows of any table to the sites and clients on the map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...document import Document
from .picture import Picture

_NONE = np.arange(0)


def selected_places(document: Document, picture: Picture) -> tuple[np.ndarray, np.ndarray]:
    """The sites and the clients that the selected rows stand for, in whichever table."""
    territory, table, rows = (
        picture.stage.territory,
        document.selection.table,
        document.selection.rows,
    )
    if table == "Sites":
        return rows[rows < len(territory.sites)], _NONE
    if table == "Clients":
        rows = rows[rows < len(territory.clients)]
        return rows if territory.site_table == table else _NONE, rows
    frame: Any = document.case.tables.get(table)
    if frame is None and document.result and table:
        frame = document.result.tables.get(table)
    if frame is None:
        return _NONE, _NONE

    def named(columns: Sequence[str], index: Any) -> np.ndarray:
        cells = frame.iloc[rows[rows < len(frame)]]
        found = [index.get_indexer(cells[name].astype("str")) for name in columns if name in frame]
        return np.setdiff1d(np.concatenate([_NONE, *found]), [-1])

    return named(("Site", "From", "To"), territory.sites), named(("Client",), territory.clients)
