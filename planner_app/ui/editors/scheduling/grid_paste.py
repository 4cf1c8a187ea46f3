"""Pasting a block from a spreadsheet into one of the grids."""

from collections.abc import Callable
from dataclasses import dataclass

from ....core.text import slug
from .activity_table import ungrouped
from .grid import Cells

Block = list[list[str]]


@dataclass(frozen=True)
class PasteTarget:
    """`cells` is called anew after every edit, since what it gives is a snapshot."""

    cells: Callable[[], Cells]
    add_row: Callable[[], object] | None = None
    one_way: Callable[[], Cells] | None = None  # for a matrix in which a cell also sets its mirror


def paste(target: PasteTarget, block: Block, top: int, left: int) -> int:
    """Names that come with the block choose the rows, and headings the columns; otherwise it goes
    from the cell at `top` and `left` on. Returns how many filled cells found no place."""
    has_headings = len(block) > 1 and any(map(str.isalpha, "".join(block[0][not left :])))
    headings, block = (block[0], block[1:]) if has_headings else ([], block)
    rows: list[int | None] = list(range(top, top + len(block)))
    if not left:
        rows = _named_rows(target, [line[0].strip() for line in block], top)
        headings, block, left = headings[1:], [line[1:] for line in block], 1
    cells = target.cells()
    columns = _headed_columns(cells, headings) or range(left - 1, left - 1 + len(block[0]))
    entries, left_out = {}, 0
    for row, line in zip(rows, block, strict=True):
        for column, text in zip(columns, line, strict=True):
            if row is None or row >= len(cells.names) or column >= len(cells.columns):
                left_out += bool(text.strip())
            elif cells.read(row, column) is not None:
                entries[row, column] = ungrouped(text.strip())
    for (row, column), text in entries.items():
        mirror_differs = (entries.get((column, row)) or text) != text
        cells = target.one_way() if target.one_way and mirror_differs else target.cells()
        if cells.read(row, column) != text:
            cells.write(row, column, text)
    return left_out


def _named_rows(target: PasteTarget, names: list[str], top: int) -> list[int | None]:
    """An unknown name takes over the row that it falls on, or a new one, if rows can be added."""
    rows: list[int | None] = []
    for at, name in enumerate(names, top):
        known = list(target.cells().names)
        if known[at : at + 1] == [name] or (not name and at < len(known)):
            rows.append(at)
        elif name in known:
            rows.append(known.index(name))
        elif name and target.add_row:
            if at >= len(known) or known[at] in names:
                at = len(known)
                while len(target.cells().names) <= at:
                    target.add_row()
            target.cells().rename(at, name)
            rows.append(at)
        else:
            rows.append(None)
    return rows


def _headed_columns(cells: Cells, headings: list[str]) -> list[int]:
    """`Basel` heads the column `To Basel`. An unknown heading gets a column past the last, and if
    all are unknown they say nothing."""
    known = {slug(title.partition(" ")[2]): at for at, title in enumerate(cells.columns)}
    known |= {slug(title): at for at, title in enumerate(cells.columns)}
    columns = [
        known.get(slug(h), len(cells.columns)) if h else len(cells.columns) for h in headings
    ]
    return columns if min(columns, default=len(cells.columns)) < len(cells.columns) else []
