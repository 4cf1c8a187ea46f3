"""Names that differ only in letter case or width, spacing, punctuation or leading zeros."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from . import values
from .case import Tables
from .cures import Respell
from .messages import Findings
from .schema import Field, Kind, Table
from .text import counted, listed, split_list

_MOST_TOLD = 3

# A mark between two figures counts, so that 1.12 and 11.2 stay apart; so do 1.1 and 1.01.
_FOLDING = (
    (r"(\d)\.(\d)", "\\1\u00b7\\2"),
    (r"(^|[^\d\x{B7}])0+(\d)", r"\1\2"),
    (r"(\d)[\pP\pZ]+(\d)", r"\1|\2"),
    (r"(\d)[\pP\pZ]+(\d)", r"\1|\2"),  # again, since matches do not overlap
    (r"^-(\d)", r"|\1"),
    (r"[\pP\pZ]+", ""),
)

Column = tuple[Table, Field]


def folded(names: pa.Array) -> pa.Array:
    """Equal for names that look alike."""
    names = pc.utf8_lower(pc.utf8_normalize(names, "NFKC"))
    for pattern, replacement in _FOLDING:
        names = pc.replace_substring_regex(names, pattern, replacement)
    return names


def report_lookalikes(declared: Sequence[Table], tables: Tables, findings: Findings) -> None:
    """Within each vocabulary: the columns, of any table, that name the same kind of thing."""
    vocabularies: dict[str, list[Column]] = defaultdict(list)
    for table in declared:
        for field in table.columns:
            if len(tables[table.name]) and (field.kind is Kind.NAME or field.vocabulary):
                word = field.vocabulary or (field.refers_to or ("", field.name))[1]
                vocabularies[word.casefold()].append((table, field))
    for word, columns in vocabularies.items():
        names = [_names(tables[table.name][field.name], field) for table, field in columns]
        groups = list(_alike(names, any(field.any_case for _, field in columns)))
        for group in groups[:_MOST_TOLD]:
            more = len(groups) - _MOST_TOLD if group is groups[0] else 0
            _tell(word, group, more, columns, names, tables, findings)


def _names(column: pd.Series, field: Field) -> pa.Array:
    if field.kind is Kind.NAME:
        return values.flat_text(column.cat.categories)
    items = (item for cell in column.unique() for item in split_list(cell))
    return pa.array(dict.fromkeys(items), pa.large_string())


def _alike(names: list[pa.Array], any_case: bool) -> Iterator[list[str]]:
    """Each group's first name is the one that is met first."""
    everything = pa.chunked_array(names, pa.large_string())
    if _are_uniform(everything):
        return
    distinct = pc.unique(everything)
    if any_case:
        codes = pc.dictionary_encode(pc.utf8_lower(distinct)).indices.to_numpy()
        distinct = distinct.take(np.unique(codes, return_index=True)[1])
    keys = folded(distinct)
    codes = pc.dictionary_encode(keys).indices.to_numpy()
    shared = (np.bincount(codes)[codes] > 1) & pc.not_equal(keys, "").to_numpy(False)
    groups: dict[int, list[str]] = defaultdict(list)
    for code, name in zip(codes[shared].tolist(), distinct.filter(shared).to_pylist(), strict=True):
        groups[code].append(name)
    yield from groups.values()


def _are_uniform(names: pa.ChunkedArray) -> bool:
    """Whether all are plain numbers after one prefix, padded alike or not at all. Millions of
    customer numbers are cleared so, far sooner than by folding them."""
    if not len(names):
        return True
    prefix = names[0].as_py().rstrip("0123456789")
    if not pc.all(pc.starts_with(names, prefix)).as_py():
        return False
    numbers = pc.utf8_slice_codeunits(names, len(prefix))
    if not pc.all(pc.ascii_is_decimal(numbers)).as_py():
        return False
    lengths = pc.binary_length(numbers)
    padded = pc.and_(pc.starts_with(numbers, "0"), pc.greater(lengths, 1))
    return pc.min(lengths) == pc.max(lengths) or not pc.any(padded).as_py()


def _tell(
    word: str,
    group: list[str],
    more: int,
    columns: list[Column],
    names: list[pa.Array],
    tables: Tables,
    findings: Findings,
) -> None:
    holders = {
        name: [c for c, own in zip(columns, names, strict=True) if pc.index(own, name).as_py() >= 0]
        for name in group
    }
    spellings = listed(f'"{name}" in {holders[name][0][0].name}' for name in group)
    text = (
        f"{spellings} look alike, but count as different. If they are one {word}, spell them alike."
    )
    if more > 0:
        text += f" So it is with {counted(more, 'more pair')} than are listed here."
    # Merging two rows of the table that lists the names would only make a duplicate.
    keyed = [(t, f) for name in group for t, f in holders[name] if t.key == (f.name,)]
    where = tuple({(t.name, f.name): 0 for name in group[1:] for t, f in holders[name]})
    cure = Respell("Merge", where, tuple(group[1:]), group[0])
    table, field = holders[group[1]][0]
    cells = tables[table.name][field.name]
    holds = (
        cells == group[1] if field.kind is Kind.NAME else cells.str.contains(group[1], regex=False)
    )
    row = int(holds.to_numpy().argmax())
    findings.alike(
        text, table.name, row, field.name, cure if len(set(keyed)) == len(keyed) else None
    )
