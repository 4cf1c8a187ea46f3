"""Writing a formatted table, with its charts, into a workbook."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.report import Chart, Sheet
from ...core.text import cell_text
from .excel_book import FAINT, INK, SERIES, Book

_MOST_CHART_ROWS = 400


def _number_format(column: pd.Series) -> str:
    if column.dtype.kind == "M":
        timed = (column.dropna() != column.dropna().dt.normalize()).any()
        return "yyyy-mm-dd hh:mm" if timed else "yyyy-mm-dd"
    if column.dtype.kind not in "fiu":
        return "@"
    numbers = column.to_numpy(float, na_value=np.nan)
    numbers = np.abs(numbers[np.isfinite(numbers)])
    if (numbers == np.round(numbers)).all():
        return "#,##0"
    return "#,##0.00" if numbers.max() >= 1 else "0.000"


def write_sheet(book: Book, sheet: Sheet) -> Any:
    """Returns the page."""
    page, frame = book.add_table_page(sheet.name, sheet.frame), sheet.frame
    for index, (name, column) in enumerate(frame.items()):
        pattern = sheet.formats.get(name) or _number_format(column)
        is_text = column.dtype.kind not in "fiuM"
        after_number = is_text and index > 0 and frame.dtypes.iloc[index - 1].kind in "fiuM"
        aligned = {"align": "left"} if is_text else {}
        style = book.style(num_format=pattern, indent=int(after_number), **aligned)
        page.set_column(index, index, _width(str(name), column), style)
        page.write_string(0, index, str(name), book.heading_style("left" if is_text else "center"))
    page.set_row(0, 22)
    last_row, last_column = max(1, len(frame)), max(0, frame.shape[1] - 1)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, last_row, last_column)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if sheet.alert:
        at = frame.columns.get_loc(sheet.alert)
        alarm = book.style(bold=True, font_color="#9C2A00", bg_color="#FDE3D6")
        rule = {"type": "cell", "criteria": "!=", "value": 0, "format": alarm}
        page.conditional_format(1, at, last_row, at, rule)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    top = 1
    for chart in sheet.charts if len(frame) else ():
        if not chart.on_summary:
            top += insert_chart(book, page, (top, last_column + 2), sheet, chart)
    return page


def _width(heading: str, column: pd.Series) -> float:
    sample = column.iloc[:: max(1, len(column) // 500)].dropna()
    shown = "{:,.2f}".format if column.dtype.kind in "fiu" else cell_text
    widest = max((len(shown(cell)) for cell in sample.tolist()), default=0)
    return min(100, max(len(heading) + 5, widest + 3))


def _thousands(columns: pd.DataFrame) -> dict[str, str]:
    """An axis's format, where its numbers are large enough to need separators and no decimals."""
    largest = columns.select_dtypes("number").abs().max().max()
    return {"num_format": "#,##0"} if largest >= 10_000 else {}


def insert_chart(book: Book, page: Any, at: tuple[int, int], sheet: Sheet, chart: Chart) -> int:
    """Draw the chart with its corner at a row and column. Returns how many rows it covers."""
    rows = len(sheet.frame) if chart.kind == "scatter" else min(len(sheet.frame), _MOST_CHART_ROWS)

    def cells(name: str) -> list[Any]:
        column = sheet.frame.columns.get_loc(name)
        return [sheet.name, 1, column, rows, column]

    sideways, drawn = chart.kind == "bar", book.add_chart(chart.kind)
    for index, name in enumerate(chart.series):
        colour = SERIES[index % len(SERIES)]
        series: dict[str, Any] = {
            "name": [sheet.name, 0, sheet.frame.columns.get_loc(name)],
            "categories": cells(chart.categories),
            "values": cells(name),
        }
        if chart.kind in ("line", "scatter"):
            dot = {"type": "circle", "fill": {"color": colour}, "border": {"color": colour}}
            series |= {"line": {"color": colour, "width": 2}, "marker": dot}
        else:
            series |= {"fill": {"color": colour}, "gap": 50}
        drawn.add_series(series)
    grid = {"major_gridlines": {"visible": True, "line": {"color": FAINT}}}
    values = grid | _thousands(sheet.frame[list(chart.series)])
    across = {"name": chart.categories, **_thousands(sheet.frame[[chart.categories]])}
    drawn.set_x_axis(values if sideways else across)
    drawn.set_y_axis({"reverse": True, "interval_unit": 1} if sideways else values)
    cut = f" (the first {rows} of {len(sheet.frame):,})" if rows < len(sheet.frame) else ""
    drawn.set_title({"name": chart.title + cut, "name_font": {"size": 12, "color": INK}})
    drawn.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    height = max(300, 140 + 24 * rows) if sideways else 340
    drawn.set_size({"width": 760, "height": height})
    page.insert_chart(*at, drawn)
    return height // 20 + 2
