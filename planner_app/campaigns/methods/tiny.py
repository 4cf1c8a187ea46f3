"""A case just large enough to call every kernel, for compiling them ahead of time."""

from functools import cache

import pandas as pd

from ...core.case import Case
from ...core.checking import check_case
from ..instance import Instance, build
from ..tables import ALL, TABLES, Type


@cache
def tiny_instance() -> Instance:
    # Two contacts cost more than the budget and half of one fits, so prices cannot close the gap.
    rows = (
        [("a", 1, "x", "p", 2), ("b", 2, "x", "p", 3)],
        [("1", "a", 5, 0.5), ("2", "b", 6, 0.5), ("3", "a", 1, 0.5)],
        [(Type.BUDGET.value, 1, 2, ALL, ALL, 4)],
        [(ALL, ALL, ALL, ALL, 1)],
        [("3", 0, "x", "p")],
    )
    tables = {
        table.name: pd.DataFrame(cells, columns=[c.name for c in table.columns if c.required])
        for table, cells in zip(TABLES, rows, strict=True)
    }
    return build(*check_case(Case("campaigns", tables), TABLES))
