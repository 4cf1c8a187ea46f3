"""How fast the real window's map pans and follows a drag: python -m benchmarks.map

The baseline is a frame painted afresh, without the cached layers that a pan only shifts.
"""

import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import planner_app as planner
from docs.screenshots.camera import Camera

from .harness import Rows
from .median import invented

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
FRAMES, SITES, OPEN = 40, 2_000, 50


def timed(step: Callable[[int], object]) -> dict[str, float]:
    """Each step, with everything that it sets off, up to the painted window."""
    spans = []
    for frame in range(FRAMES):
        started = time.perf_counter()
        step(frame)
        QApplication.processEvents()
        QApplication.processEvents()
        spans.append(1000 * (time.perf_counter() - started))
    return {"median_ms": round(float(np.median(spans)), 1), "worst_ms": round(max(spans), 1)}


def pulled(camera: Camera, start: QPoint) -> dict[str, float]:
    canvas = camera.editor.canvas
    QTest.mousePress(canvas, LEFT, PLAIN, start)
    spans = timed(lambda frame: QTest.mouseMove(canvas, start + QPoint(8, 3) * (frame + 1)))
    camera.editor.gestures.cancel()
    QTest.mouseRelease(canvas, LEFT, PLAIN, start)
    return spans


def measure(camera: Camera, clients: int, geographic: bool, rows: Rows) -> None:
    case = planner.Case("median", invented(clients, SITES, geographic), {"Open": OPEN})
    camera.window.session.mark_saved(camera.window.session.state, None)
    camera.window.opener.open_case(case, "Invented")
    camera.settle()
    camera.document.set_plan(np.arange(OPEN), "Open some sites")
    camera.settle()
    editor, canvas = camera.editor, camera.editor.canvas
    about = {"clients": clients, "geographic": geographic}
    camera.wait(0.3)
    if clients <= 20_000:
        site = editor.picture.stage.sites[editor.picture.stage.sites[:OPEN, 0].argmin()]
        start = QPoint(*map(round, canvas.viewport.to_pixels(site)))
        rows.add(**about, action="drag", **pulled(camera, start))
        return
    for name, zoom in (("whole", 1), ("zoomed in", 6)):
        canvas.fit()
        canvas.zoom(zoom)
        camera.wait(0.3)
        corner = next(
            at
            for at in map(QPoint, range(200, 600, 9), range(40, 440, 9))
            if editor.gestures.under(at.toPointF())[0] < 0
        )
        rows.add(**about, action=f"pan {name}", **pulled(camera, corner))
        rows.add(
            **about, action=f"afresh {name}", **timed(lambda _: canvas.show_links(canvas.links))
        )


def main() -> None:
    rows = Rows()
    with Camera("median") as camera:
        for clients in (20_000, 100_000):
            for geographic in (False, True):
                measure(camera, clients, geographic, rows)


if __name__ == "__main__":
    main()
