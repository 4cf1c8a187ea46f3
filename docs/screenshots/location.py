"""The pictures of the location guides: python -m docs.screenshots.location"""

import pandas as pd
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from planner_app import Case
from planner_app.problems import sample_named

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


def new_stores() -> None:
    stores = pd.DataFrame({"Town": ["Hamburg", "Köln", "Frankfurt am Main", "München"]})
    settings = {"New sites": 3, "Country": "Germany", "Measure": "time", "Speed": 80}
    clients = pd.read_excel(sample_named("median").path, "Clients", engine="calamine")
    tables = {"Clients": clients, "Sites": stores.assign(Status="existing")}
    with Camera() as camera:
        camera.window.opener.open_case(Case("median", tables, settings), "Orders")
        camera.settle()
        camera.solve()
        camera.shoot("location-new-stores")


def review() -> None:
    towns = ["Berlin", "Hamburg", "Muenchen", "Köln", "Neustadt", "Leipzig", "Stutgart", "Halle"]
    case = Case("median", {"Clients": pd.DataFrame({"Town": towns})}, {"Open": 2, "Country": "DE"})
    with Camera() as camera:
        camera.window.opener.open_case(case, "Customers")
        camera.settle()
        camera.editor.side.review.list.setCurrentRow(1)
        camera.shoot("location-review")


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
    with Camera("market") as camera:
        camera.solve()
        camera.shoot("market-map")
    with Camera("mobile") as camera:
        camera.solve()
        camera.shoot("mobile-map")


if __name__ == "__main__":
    new_stores()
    review()
    dragging()
    counts()
    problems()
