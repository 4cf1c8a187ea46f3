"""Writing one formatted table, with its charts, into a workbook."""

from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from ..core.control import Control
from ..core.report import Chart, Sheet
from ..core.text import cell_text

INK, ACCENT, MUTED = "#1F2933", "#1F5FA8", "#616E7C"
SERIES_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")

_BATCH_ROWS = 2_000
_MOST_CHART_ROWS = 400


class Styles:
    """A workbook's cell formats, each made once."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self._book.add_format(properties)
        return self._made[key]

    def heading(self, align: str = "left") -> Any:
        return self(bold=True, font_color="white", bg_color=ACCENT, align=align, valign="vcenter")


def number_format(column: pd.Series) -> str:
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


def write_sheet(book: Workbook, styles: Styles, sheet: Sheet, control: Control) -> None:
    page, frame = book.add_worksheet(sheet.name), sheet.frame
    formats, writers = [], []
    for index, (name, column) in enumerate(frame.items()):
        pattern = sheet.formats.get(name) or number_format(column)
        is_text = column.dtype.kind not in "fiuM"
        after_number = is_text and index > 0 and frame.dtypes.iloc[index - 1].kind in "fiuM"
        formats.append(styles(num_format=pattern, indent=int(after_number)))
        writers.append(page.write_string if is_text else page.write)
        page.set_column(index, index, _width(str(name), column), formats[-1])
        page.write_string(0, index, str(name), styles.heading("left" if is_text else "center"))
    page.set_row(0, 22)
    for start in range(0, len(frame), _BATCH_ROWS):
        control.step(f"Writing {sheet.name}", start / len(frame))
        batch = [_cells(column) for _, column in frame.iloc[start : start + _BATCH_ROWS].items()]
        for row, cells in enumerate(zip(*batch, strict=True), start + 1):
            for index, cell in enumerate(cells):
                if cell is not None:
                    writers[index](row, index, cell, formats[index])
    last_row, last_column = max(1, len(frame)), frame.shape[1] - 1
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, last_row, last_column)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if sheet.alert:
        at = frame.columns.get_loc(sheet.alert)
        alarm = styles(bold=True, font_color="#9C2A00", bg_color="#FDE3D6")
        rule = {"type": "cell", "criteria": "!=", "value": 0, "format": alarm}
        page.conditional_format(1, at, last_row, at, rule)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    top = 1
    for chart in sheet.charts if len(frame) else ():
        if not chart.on_summary:
            top += insert_chart(book, page, (top, last_column + 2), sheet, chart)


def _cells(column: pd.Series) -> list[Any]:
    if column.dtype.kind in "fiu":
        column = column.where(np.isfinite(column))
    elif column.dtype.kind != "M":
        return [cell_text(cell) or None for cell in column.tolist()]
    return column.astype(object).where(column.notna(), None).tolist()


def _width(heading: str, column: pd.Series) -> float:
    sample = column.iloc[:: max(1, len(column) // 500)].dropna()
    shown = "{:,.2f}".format if column.dtype.kind in "fiu" else cell_text
    widest = max((len(shown(cell)) for cell in sample.tolist()), default=0)
    return min(100, max(len(heading) + 5, widest + 3))


def insert_chart(book: Workbook, page: Any, at: tuple[int, int], sheet: Sheet, chart: Chart) -> int:
    """Draw the chart with its corner at a row and column. Returns how many rows it covers."""
    rows = len(sheet.frame) if chart.kind == "scatter" else min(len(sheet.frame), _MOST_CHART_ROWS)

    def cells(name: str) -> list[Any]:
        column = sheet.frame.columns.get_loc(name)
        return [sheet.name, 1, column, rows, column]

    sideways, is_gantt = chart.kind in ("bar", "gantt"), chart.kind == "gantt"
    drawn = book.add_chart(
        {"type": "bar", "subtype": "stacked"} if is_gantt else {"type": chart.kind}
    )
    for index, name in enumerate(chart.series):
        colour = SERIES_COLOURS[(index - is_gantt) % len(SERIES_COLOURS)]
        series: dict[str, Any] = {
            "name": [sheet.name, 0, sheet.frame.columns.get_loc(name)],
            "categories": cells(chart.categories),
            "values": cells(name),
        }
        if chart.kind in ("line", "scatter"):
            dot = {"type": "circle", "fill": {"color": colour}, "border": {"color": colour}}
            series |= {"line": {"color": colour, "width": 2}, "marker": dot}
        else:
            fill = {"none": True} if is_gantt and index == 0 else {"color": colour}
            series |= {"fill": fill, "gap": 50}
        drawn.add_series(series)
    grid = {"major_gridlines": {"visible": True, "line": {"color": "#E4E7EB"}}}
    drawn.set_x_axis(grid if sideways else {"name": chart.categories})
    drawn.set_y_axis({"reverse": True, "interval_unit": 1} if sideways else grid)
    drawn.set_title({"name": chart.title, "name_font": {"size": 12, "color": INK}})
    legend = {"position": "bottom", "delete_series": [0] if is_gantt else None}
    drawn.set_legend(legend if len(chart.series) > 1 + is_gantt else {"none": True})
    height = max(300, 110 + 20 * rows) if sideways else 340
    drawn.set_size({"width": 760, "height": height})
    page.insert_chart(*at, drawn)
    return height // 20 + 2
