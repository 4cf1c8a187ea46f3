"""Drives the real window for the manual's screenshots.

Run a script from the checkout's root, as in `python -m docs.screenshots.window`.
"""

from pathlib import Path

from planner_app.problems import sample_named
from planner_app.ui.shell.driver import Driver
from planner_app.ui.widgets import theme

IMAGES = Path(__file__).resolve().parent.parent / "images"


class Camera(Driver):
    """The window, with a sample or file open; with neither, on the start page."""

    def __init__(
        self,
        source: str | Path | None = None,
        dark: bool = False,
        size: tuple[int, int] = (1366, 768),
    ) -> None:
        super().__init__(theme.DARK if dark else theme.LIGHT)
        self.window.resize(*size)
        if source:
            self.window.open_path(source if isinstance(source, Path) else sample_named(source).path)
        self.settle()

    def shoot(self, name: str | Path) -> None:
        """To docs/images/NAME.png, or to a path."""
        self.wait(0.2)
        self.window.grab().save(str(name if isinstance(name, Path) else IMAGES / f"{name}.png"))
