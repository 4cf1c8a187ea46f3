"""The pictures of docs/scheduling.md."""

from planner_app.ui.widgets import theme

from .camera import Camera

with Camera("scheduling") as camera:
    editor, document = camera.editor, camera.document
    camera.solve()
    batch = document.instance.names.index("C6")
    editor.project.select(batch)
    camera.shoot("scheduling-gantt")
    camera.show_tab("Network")
    camera.shoot("scheduling-network")

    theme.apply(theme.DARK)
    camera.show_tab("Gantt chart")
    editor.gantt_page.group_by("unit")
    editor.project.move(batch, document.plan.start[batch] + 2, document.plan.site[batch])
    camera.settle()
    camera.shoot("scheduling-units")
