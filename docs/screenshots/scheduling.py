"""The pictures of docs/scheduling.md."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import planner_app as planner
from planner_app.scheduling.formats.ms_project.writing import write_ms_project
from planner_app.ui.widgets import theme
from planner_app.ui.widgets.question import Question

from .camera import Camera

# An invented job: level, name, days, predecessors, people, and the actual start and finish.
FIT_OUT = [
    (1, "Design", None, "", ""),
    (2, "Survey the floor", 3, "", "Ann", "2027-03-01", "2027-03-03"),
    (2, "Draw the layout", 5, "2", "Ann", "2027-03-04", "2027-03-10"),
    (2, "Layout agreed", 0, "3", "", "2027-03-10 16:00", "2027-03-10 16:00"),
    (1, "Build", None, "4", ""),
    (2, "Strip out", 4, "", "Bob", "2027-03-11", "2027-03-16"),
    (2, "Partitions", 7, "6", "Bob", "2027-03-17"),
    (2, "Wiring", 8, "6", "Cem", "2027-03-17"),
    (2, "Ceilings", 4, "7; 8", "Bob"),
    (2, "Paint", 4, "9", "Dana"),
    (1, "Move in", None, "", ""),
    (2, "Order furniture", 4, "4", "Ann[50%]", "2027-03-18"),
    (2, "Plan the move", 6, "12", "Ann[50%]"),
    (2, "Network", 3, "8", "Cem"),
    (2, "Furnish", 3, "10; 13; 14", "Bob, Dana"),
    (2, "Handover", 0, "15", ""),
]


def write_fit_out(path: Path) -> None:
    columns = ["Outline level", "Name", "Duration", "Predecessors", "Resources"]
    columns += ["Actual start", "Actual finish"]
    activities = pd.DataFrame([dict(zip(columns, row, strict=False)) for row in FIT_OUT])
    activities = activities.assign(Activity=activities.index + 1, **{"May pause": "yes"})
    remaining = {"Partitions": 4, "Wiring": 5, "Order furniture": 2}
    activities["Remaining"] = activities["Name"].map(remaining)
    case = planner.Case("scheduling", {"Activities": activities}, {"Start date": "2027-03-01"})
    write_ms_project(planner.solve(case), path)


def answer(camera: Camera, values: dict[str, str]) -> None:
    question = next(q for q in camera.window.findChildren(Question) if q.isVisible())
    question.form.show_values(values)
    question.accept()
    camera.settle()


with TemporaryDirectory() as folder, Camera("scheduling") as camera:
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

    theme.apply(theme.LIGHT)
    write_fit_out(file := Path(folder) / "Office fit-out.xml")
    camera.window.show_session(None)
    camera.window.open_path(file)
    camera.settle()
    camera.solve()
    commands = camera.editor.gantt_page.commands
    commands.absence.trigger()
    answer(camera, {"Who": "Cem", "From": "2027-03-24", "To": "2027-03-26"})
    commands.replan.trigger()
    answer(camera, {"Status date": "2027-03-22"})
    camera.shoot("scheduling-replan")
