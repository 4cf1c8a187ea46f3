"""The Export menu's entries for a picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...core.control import Control
from ...files.saving import replacing
from ..widgets.drawing import Drawing, png_bytes
from .base import ExportChoice, Writer


def picture_exports(
    title: str, drawing: Callable[[], Drawing], needs_plan: bool = False
) -> list[ExportChoice]:
    """Entries such as `Map as PNG` and `Map as PDF`, for `Editor.exports`."""

    def as_png() -> Writer:
        return partial(_write, partial(png_bytes, drawing().image()))

    def as_pdf() -> Writer:
        return partial(_write, partial(bytes, drawing().pdf()))

    return [
        ExportChoice(f"{title} as PNG", ".png", as_png, needs_plan, title),
        ExportChoice(f"{title} as PDF", ".pdf", as_pdf, needs_plan, title),
    ]


def _write(content: Callable[[], bytes], path: Path, control: Control) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content())
