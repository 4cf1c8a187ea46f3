"""Pages to be read and not computed with: a summary, help, a picture."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any

from ...core.report import Picture
from ...core.text import file_stem
from .excel_book import Book

_LINE_SPACING = 1.5
_MOST_LINES = 20  # Excel allows no row much higher
_SLACK = 5  # characters of a line that wrapping may leave unused


class TextPage:
    """Written from the top down. `row` is the next free one."""

    def __init__(self, book: Book, name: str, widths: Sequence[int]) -> None:
        self.book, self.sheet, self.widths, self.row = book, book.add_worksheet(name), widths, 0
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)
        for at, width in enumerate(widths):
            self.sheet.set_column(at, at, width)

    def paragraph(self, text: str, **style: Any) -> None:
        lines = max(1, math.ceil(len(text) / (sum(self.widths) - _SLACK)))
        if lines > _MOST_LINES:
            for part in textwrap.wrap(text, _MOST_LINES * (sum(self.widths) - _SLACK)):
                self.paragraph(part, **style)
            return
        self.sheet.set_row(self.row, lines * _LINE_SPACING * style.get("font_size", 11))
        wrapped = self.book.style(text_wrap=True, valign="top", **style)
        self.sheet.merge_range(self.row, 0, self.row, len(self.widths) - 1, "", wrapped)
        self.sheet.write_string(self.row, 0, text, wrapped)
        self.row += 1

    def cells(self, texts: Sequence[str], style: Any) -> None:
        """A row that is high enough for its texts to wrap."""
        lines = max(1 + len(text) // width for text, width in zip(texts, self.widths, strict=True))
        self.sheet.set_row(self.row, 15 * lines + 3)
        for at, text in enumerate(texts):
            self.sheet.write_string(self.row, at, text, style)
        self.row += 1


def write_picture(book: Book, picture: Picture) -> None:
    image = {"image_data": io.BytesIO(picture.png), "description": picture.description}
    page = book.add_worksheet(picture.name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 1)
    page.insert_image(0, 0, f"{file_stem(picture.name)}.png", image)
