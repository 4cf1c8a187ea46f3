"""Draws planner.ico from the window's icon: python packaging/windows/make_icon.py"""

import struct
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from planner_app.core.shipped import shipped
from planner_app.ui.editors.pictures import png_bytes

_SIDES = (16, 20, 24, 32, 40, 48, 64, 96, 256)  # what Windows asks for, from 100 % to 200 %


def drawn(side: int) -> bytes:
    image = QImage(side, side, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(shipped("resources") / "icons" / "planner.svg")).render(painter)
    return png_bytes(image)


def icon_file() -> bytes:
    """Qt's own writer puts only one size into a file."""
    directory, pictures = struct.pack("<3H", 0, 1, len(_SIDES)), b""
    for side in _SIDES:
        picture, start = drawn(side), 6 + 16 * len(_SIDES) + len(pictures)
        directory += struct.pack("<2B2x2H2I", side % 256, side % 256, 1, 32, len(picture), start)
        pictures += picture
    return directory + pictures


if __name__ == "__main__":
    Path(__file__).with_name("planner.ico").write_bytes(icon_file())
