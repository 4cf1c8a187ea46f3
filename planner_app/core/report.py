"""What a problem puts into its report, free of any file format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """Drawn from columns of its sheet. In a `gantt`, the first series is the unseen offset."""

    title: str
    kind: Literal["column", "bar", "line", "scatter", "gantt"]
    categories: str
    series: tuple[str, ...]
    on_summary: bool = False


@dataclass(frozen=True)
class Sheet:
    """A table with its heading in the first row. Number formats are Excel's, by column; a column
    with none gets one that suits its values. `alert` names a column whose non-zero cells stand out.
    """

    name: str
    frame: pd.DataFrame
    description: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()
    alert: str | None = None


@dataclass(frozen=True)
class Picture:
    """A sheet that holds one image."""

    name: str
    png: bytes
    description: str = ""


@dataclass(frozen=True)
class Report:
    """The sheets that follow the summary, the plan's own tables among them, and sentences for the
    summary."""

    sheets: tuple[Sheet | Picture, ...]
    remarks: tuple[str, ...] = ()
