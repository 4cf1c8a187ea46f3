"""The rules that the user's own columns suggest, such as an exclusion for a column of consent."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ...core.case import Case
from ...core.checking import check_case
from ...core.cures import AddRow, Cure, Several
from ...core.messages import Message
from ...core.schema import Table

_MOST_ROWS = 100_000  # a longer table holds no rules, and is not worth checking twice


def offers_in(case: Case, tables: Sequence[Table]) -> list[Message]:
    """For a case as it was read. Each is known by its `column`."""
    hooks = dict.fromkeys(table.offers for table in tables if table.offers)
    if not hooks:
        return []
    telling = {table.name for table in tables if table.offers or table.open_ended}
    frames = {n: f for n, f in case.tables.items() if n in telling or len(f) <= _MOST_ROWS}
    checked = check_case(replace(case, tables=frames), tables)[0].tables
    return list({offer.column: offer for hook in hooks for offer in hook(checked)}.values())


def with_offers_of(case: Case, columns: Sequence[str], tables: Sequence[Table]) -> Case:
    """Today's rules from the columns whose offers were taken at the import."""
    if not columns:
        return case
    offers = [offer for offer in offers_in(case, tables) if offer.column in columns]
    text = 'The column "{}" gave a rule at the import, but gives none now. Check that it is there.'
    lapsed = (column for column in columns if column not in (offer.column for offer in offers))
    warnings = (Message(text.format(column), "warning", part="not used") for column in lapsed)
    return with_offers(replace(case, remarks=(*case.remarks, *warnings)), offers, tables)


def with_offers(case: Case, offers: Sequence[Message], tables: Sequence[Table]) -> Case:
    if not offers:
        return case
    added = [row for offer in offers for row in _rows(offer.cure)]
    frames = check_case(
        Case(
            case.problem, {r.table: case.tables[r.table] for r in added if r.table in case.tables}
        ),
        tables,
    )[0].tables
    for name in dict.fromkeys(row.table for row in added):
        rows = pd.DataFrame([dict(row.cells) for row in added if row.table == name], dtype=object)
        joined = pd.concat([frames[name].astype(object), rows], ignore_index=True)
        case = case.with_table(name, joined)
    text = 'Added from the column "{}": {}.'
    told = (Message(text.format(o.column, o.text), "note", o.table, part="used") for o in offers)
    return replace(case, remarks=(*case.remarks, *told))


def _rows(cure: Cure | None) -> Iterator[AddRow]:
    if isinstance(cure, AddRow):
        yield cure
    elif isinstance(cure, Several):
        for part in cure.cures:
            yield from _rows(part)
