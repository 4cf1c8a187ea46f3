"""A case just large enough to call every kernel, for compiling them ahead of time."""

import pandas as pd

from ...core.case import Case
from ...core.checking import check_case
from ..instance import build
from ..tables import ALL, TABLES, Type
from .blocks import Blocks
from .building import build_model


def tiny_blocks() -> Blocks:
    rows: tuple[list[tuple[object, ...]], ...] = (
        [("a", 1, "x", "p", 2), ("b", 2, "x", "p", 3)],
        [("1", "a", 5, 0.5), ("2", "b", 6, 0.5), ("3", "a", 1, 0.5)],
        [(Type.BUDGET.value, 1, 2, ALL, ALL, 4)],
        [(ALL, ALL, ALL, ALL, 1)],
        [("3", 0, "x", "p")],
    )
    tables = {
        table.name: pd.DataFrame(cells, columns=[c.name for c in table.columns[: len(cells[0])]])
        for table, cells in zip(TABLES, rows, strict=False)
    }
    return Blocks(build_model(build(*check_case(Case("campaigns", tables), TABLES))), 1)
