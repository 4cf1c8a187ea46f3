"""The pictures of docs/window.md."""

from .camera import Camera

with Camera(size=(1366, 720)) as camera:
    camera.shoot("window-start")

with Camera("campaigns", dark=True, size=(1366, 720)) as camera:
    camera.solve()
    camera.document.set_cell("Constraints", 0, "Bound", 25_000)
    camera.solve()
    table = camera.workspace.tabs.open_table("Constraints")
    table.go_to(0, "Bound")
    table.view.horizontalScrollBar().setValue(0)
    camera.shoot("window-tables")
