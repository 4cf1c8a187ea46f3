"""The pictures of docs/window.md."""

from planner_app.ui.panels.account import AccountDialog

from .camera import IMAGES, Camera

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

with Camera("median", size=(1366, 720)) as camera:
    camera.document.set_cells("Clients", [3, 8, 9], {"Demand": None})
    camera.document.set_cell("Sites", 0, "Capacity", 40_000)
    camera.solve()
    camera.shoot("window-warnings")
    camera.workspace.headline.show_account()
    camera.wait(0.2)
    camera.window.findChild(AccountDialog).grab().save(str(IMAGES / "window-account.png"))
