"""The pictures of the location guides: python -m docs.screenshots.location"""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from .camera import Camera


def dragging() -> None:
    with Camera("median") as camera:
        camera.solve()
        canvas, stage = camera.editor.canvas, camera.editor.picture.stage
        depot = stage.sites[stage.territory.sites.get_loc("Leipzig")]
        start = QPoint(*canvas.viewport.to_whole_pixels(depot).tolist())
        QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(canvas, start + QPoint(-6, 45))
        camera.shoot("location-drag")
        QTest.keyClick(canvas, Qt.Key.Key_Escape)
        QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=start)


def counts() -> None:
    with Camera("coverage") as camera:
        camera.solve()
        camera.show_tab("Number of sites")
        camera.editor.count_chart.start_button.click()
        camera.settle()
        camera.shoot("location-counts")


def problems() -> None:
    with Camera("center") as camera:
        camera.solve()
        camera.editor.view.slider.setValue(2)
        camera.shoot("center-periods")
    with Camera("obnoxious", dark=True) as camera:
        camera.solve()
        camera.shoot("obnoxious-map")
    with Camera("capacitated") as camera:
        camera.solve()
        camera.editor.state.select_sites(camera.document.plan.opened[:1])
        camera.shoot("capacitated")
    with Camera("tradeoff") as camera:
        camera.solve()
        camera.editor.view.choose(len(camera.document.plan) // 2)
        camera.shoot("tradeoff")
    with Camera("balanced") as camera:
        camera.solve(3)
        camera.shoot("balanced-map")
        camera.show_tab("Before and after")
        camera.shoot("balanced-before-and-after")
    with Camera("mobile") as camera:
        camera.solve()
        camera.shoot("mobile-map")


if __name__ == "__main__":
    dragging()
    counts()
    problems()
