"""A Gantt chart as a grid of coloured cells, set up for printing."""

import math
import textwrap
from datetime import datetime, time
from itertools import groupby
from typing import Any

from ...core.report import Gantt, Lane, Shape
from .excel_book import ACCENT, FAINT, GREY_TAB, INK, MUTED, SERIES, Book

Look = dict[str, Any]  # the properties of a cell's style

_TITLE, _SUBTITLE, _LEGEND, _GROUPS, _LABELS, _DETAILS, _FIRST_LANE = range(7)  # rows
_DAY_OFF, _AWAY, _URGENT = "#EEF0F3", "#B8C0CA", "#B3261E"
_SIGNS = {"done": "✓", "milestone": "◆", "trip": "→", "away": "×", "pause": "···"}
_DEEPEST_FOLD = 7  # Excel's limit
_A4, _A3 = 9, 8  # Excel's numbers for paper

# In pixels. A letter is an average one of the table's font.
_LETTER, _BOLD_LETTER = 6.0, 6.6
_INDENT, _PADDING, _LINE, _HIGHEST_ROW = 10, 12, 17, 545
_WIDEST_NAME, _WIDEST_TEXT = 300, 190
_NARROWEST_COLUMN, _WIDEST_COLUMN, _GOOD_GRID = 15, 44, 760
_WIDEST_ON_A4 = 1400


def write_gantt(book: Book, gantt: Gantt) -> None:
    page = _GanttPage(book, gantt)
    page.write_title()
    page.write_headings()
    for row, lane in enumerate(gantt.lanes, _FIRST_LANE):
        page.write_lane(row, lane)
    page.set_up_printing()


def _letter(lane: Lane) -> float:
    return _BOLD_LETTER if lane.tone == "heading" else _LETTER


def _paler(colour: str) -> str:
    return "#" + "".join(f"{(part + 2 * 255) // 3:02X}" for part in bytes.fromhex(colour[1:]))


def _mark_look(shape: Shape, colour: int, off: bool = False) -> Look:
    ink = SERIES[colour % len(SERIES)]
    look: Look = {"align": "center", "valign": "vcenter", "font_size": 8}
    if shape == "milestone":
        return look | {"font_color": INK, "font_size": 10}
    if shape in ("trip", "pause"):
        return look | {"font_color": MUTED if shape == "trip" else ink, "bold": True}
    fill = {"phase": INK, "away": _AWAY}.get(shape, _paler(ink) if off else ink)
    # White edges part a bar from those above and below it.
    edges = {"top": 5, "bottom": 5, "top_color": "white", "bottom_color": "white"}
    return look | edges | {"bg_color": fill, "font_color": "white"}


class _GanttPage:
    def __init__(self, book: Book, gantt: Gantt) -> None:
        self.book, self.gantt, self.sheet = book, gantt, book.add_worksheet(gantt.name)
        self.left = len(gantt.headings)  # the first column of the grid
        self.last = self.left + len(gantt.columns) - 1
        self.indented = gantt.headings.index(gantt.indented)
        cells = (cell for lane in gantt.lanes for cell in lane.cells)
        timed = any(isinstance(cell, datetime) and cell.time() != time() for cell in cells)
        self.date_format = "ddd d mmm yy" + " hh:mm" * timed
        self.widths = [self._width(at) for at in range(self.left)]
        longest = max(len(column.label) for column in gantt.columns)
        roomy = min(_WIDEST_COLUMN, _GOOD_GRID // len(gantt.columns))
        self.column_width = max(_NARROWEST_COLUMN, roomy, 6 * longest + 3)
        self.grounds = [self._ground(at) for at in range(len(gantt.columns))]
        for at, width in enumerate(self.widths):
            self.sheet.set_column_pixels(at, at, width)
        # The grid is in the columns' own styles, so that only the marks take cells.
        for at, ground in enumerate(self.grounds, self.left):
            self.sheet.set_column_pixels(at, at, self.column_width, book.style(**ground))
        self.sheet.hide_gridlines(2)
        self.sheet.freeze_panes(_FIRST_LANE, self.indented + 1)
        self.sheet.outline_settings(symbols_below=False)
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _width(self, at: int) -> int:
        def needed(lane: Lane) -> float:
            cell = lane.cells[at]
            # A date that does not fit shows as ###, so it gets room to spare.
            letters = len(self.date_format) + 3 if isinstance(cell, datetime) else len(str(cell))
            return _letter(lane) * letters + _INDENT * lane.level * (at == self.indented)

        heading = _BOLD_LETTER * len(self.gantt.headings[at])
        widest = max(map(needed, self.gantt.lanes), default=0)
        most = _WIDEST_NAME if at == self.indented else _WIDEST_TEXT
        return round(max(heading, min(widest, most))) + _PADDING

    def _ground(self, at: int) -> Look:
        column = self.gantt.columns[at]
        look: Look = {"bottom": 1, "bottom_color": FAINT}
        if column.off:
            look |= {"bg_color": _DAY_OFF}
        if at == self.gantt.now:
            return look | {"left": 2, "left_color": _URGENT}
        return look | {"left": 1, "left_color": GREY_TAB if column.ruled or not at else FAINT}

    def write_title(self) -> None:
        sheet, style, gantt = self.sheet, self.book.style, self.gantt
        plain = style(font_size=10, font_color=MUTED, valign="vcenter")
        sheet.set_row_pixels(_TITLE, 30, plain)
        sheet.write_string(_TITLE, 0, gantt.title, style(bold=True, font_size=16))
        sheet.set_row_pixels(_SUBTITLE, 21, plain)
        sheet.write_string(_SUBTITLE, 0, gantt.subtitle, plain)
        sheet.set_row_pixels(_LEGEND, 24, plain)
        key: list[Any] = []
        for words, shape, colour in gantt.legend:
            look = _mark_look(shape, colour)
            ink = look.get("bg_color", look["font_color"])
            key += [style(font_color=ink), _SIGNS.get(shape, "■"), plain, f" {words}      "]
        if key:
            sheet.write_rich_string(_LEGEND, 0, *key, plain)

    def write_headings(self) -> None:
        sheet, columns = self.sheet, self.gantt.columns
        base: Look = {"bg_color": ACCENT, "font_color": "white", "valign": "vcenter"}
        strong, edge = base | {"bold": True, "font_size": 10}, {"left": 1, "left_color": "white"}
        size = 7 if self.column_width < 1.5 * _NARROWEST_COLUMN else 9
        for row in (_GROUPS, _LABELS, _DETAILS):
            unused = row == _DETAILS and not any(column.detail for column in columns)
            sheet.set_row_pixels(row, 18, None, {"hidden": unused})
            for at, heading in enumerate(self.gantt.headings):
                sheet.write_string(row, at, heading * (row == _LABELS), self.book.style(**strong))
            if row == _GROUPS:
                self._write_groups(strong | edge)
                continue
            for at, column in enumerate(columns, self.left):
                look = (
                    base | {"font_size": size, "align": "center"} | (edge if column.ruled else {})
                )
                if column.off:
                    look |= {"font_color": _paler(ACCENT)}
                text = column.label if row == _LABELS else column.detail
                sheet.write_string(row, at, text, self.book.style(**look))

    def _write_groups(self, look: Look) -> None:
        at = self.left
        for group, members in groupby(column.group for column in self.gantt.columns):
            count = len(list(members))
            if count > 1:
                self.sheet.merge_range(_GROUPS, at, _GROUPS, at + count - 1, "")
            fits = _BOLD_LETTER * len(group) <= count * self.column_width
            text = group if fits else group.split()[0]
            self.sheet.write_string(_GROUPS, at, text, self.book.style(**look, shrink=True))
            at += count

    def write_lane(self, row: int, lane: Lane) -> None:
        sheet, style = self.sheet, self.book.style
        height = min(_LINE * self._lines(lane) + 6, _HIGHEST_ROW)
        sheet.set_row_pixels(row, height, None, {"level": min(lane.level, _DEEPEST_FOLD)})
        look: Look = {"font_size": 10, "valign": "vcenter", "align": "left", "text_wrap": True}
        look |= {"bottom": 1, "bottom_color": FAINT}
        if lane.tone == "heading":
            look |= {"bold": True, "bg_color": _DAY_OFF}
        for at, cell in enumerate(lane.cells):
            if isinstance(cell, datetime):
                sheet.write_datetime(row, at, cell, style(**look, num_format=self.date_format))
            elif not isinstance(cell, str):
                sheet.write_number(row, at, cell, style(**look))
            elif at == self.indented:
                ink = _URGENT if lane.tone == "urgent" else INK
                sheet.write_string(row, at, cell, style(**look, indent=lane.level, font_color=ink))
            else:
                sheet.write_string(row, at, cell, style(**look))
        shown = {at: mark for mark in lane.marks for at in range(mark.first, mark.last + 1)}
        for at, mark in shown.items():
            off = self.gantt.columns[at].off
            ground = self.grounds[at]
            look = _mark_look(mark.shape, mark.colour, off)
            if "bg_color" in look and at > mark.first and at != self.gantt.now:
                ground = {}  # no line of the grid crosses a bar
            sign = "" if off and mark.shape == "done" else _SIGNS.get(mark.shape, "")
            sheet.write(row, self.left + at, sign, style(**ground | look))

    def _lines(self, lane: Lane) -> int:
        """Long text wraps, so that none is cut off."""
        lines = 1
        for at, cell in enumerate(lane.cells):
            room = self.widths[at] - _PADDING - _INDENT * lane.level * (at == self.indented)
            letters = max(5, math.ceil(room / _letter(lane)))
            if isinstance(cell, str) and len(cell) > letters:
                lines = max(lines, len(textwrap.wrap(cell, letters)))
        return lines

    def set_up_printing(self) -> None:
        sheet, lanes = self.sheet, self.gantt.lanes
        width = sum(self.widths) + self.column_width * len(self.gantt.columns)
        sheet.set_landscape()
        sheet.set_paper(_A4 if width <= _WIDEST_ON_A4 else _A3)
        sheet.set_margins(0.4, 0.4, 0.4, 0.6)
        sheet.print_area(0, 0, _FIRST_LANE + len(lanes) - 1, self.last)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_TITLE, _DETAILS)
        sheet.set_h_pagebreaks([at for at, lane in enumerate(lanes, _FIRST_LANE) if lane.new_page])
        sheet.set_footer("&L&8&F, &A&R&8Page &P of &N")
