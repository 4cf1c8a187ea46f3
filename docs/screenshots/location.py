"""The pictures of docs/location.md: python -m docs.screenshots.location"""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from .camera import Camera


def main() -> None:
    with Camera("median") as camera:
        camera.solve()
        canvas, stage = camera.editor.canvas, camera.editor.picture.stage
        depot = stage.sites[stage.territory.sites.get_loc("Leipzig")]
        start = QPoint(*map(round, canvas.viewport.to_pixels(depot)))
        QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(canvas, start + QPoint(-6, 45))
        camera.shoot("location-drag")
        QTest.keyClick(canvas, Qt.Key.Key_Escape)
        QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=start)
    with Camera("coverage") as camera:
        camera.solve()
        camera.show_tab("Number of sites")
        camera.editor.count_chart.start_button.click()
        camera.settle()
        camera.shoot("location-counts")


if __name__ == "__main__":
    main()
