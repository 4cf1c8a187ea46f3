"""The pictures of docs/window.md."""

from .camera import Camera

with Camera(size=(1366, 720)) as camera:
    camera.shoot("window-start")

with Camera("campaigns", dark=True, size=(1366, 720)) as camera:
    camera.solve()
    camera.show_tab("Constraints")
    camera.document.set_cell("Constraints", 0, "Bound", 25_000)
    camera.solve()
    camera.workspace.tabs.open_table("Constraints").go_to(0, "Bound")
    camera.shoot("window-tables")
