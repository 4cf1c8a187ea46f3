"""The pictures of docs/files.md and docs/projects.md: python -m docs.screenshots.files"""

from pathlib import Path
from tempfile import TemporaryDirectory

import planner_app as planner
from planner_app.problems import sample_named
from planner_app.ui.importing.dialog import ImportDialog

from .camera import IMAGES, Camera


def importing(dark: bool = False, to: Path = IMAGES) -> None:
    """The median sample under headings of somebody's own, with one bad cell."""
    tables = planner.load(sample_named("median").path).tables
    towns = tables["Clients"][["Client", "Demand", "Latitude", "Longitude"]].astype(str)
    towns.loc[3, "Demand"] = "tbc"
    depots = tables["Sites"][["Site", "Latitude", "Longitude"]]
    with TemporaryDirectory() as folder, Camera(dark=dark) as camera:
        paths = [Path(folder) / "orders by town.csv", Path(folder) / "depot options.csv"]
        towns.to_csv(paths[0], index=False, header=["Town", "Orders 2026", "geo_lat", "geo_lng"])
        depots.to_csv(paths[1], index=False, header=["Depot name", "geo_lat", "geo_lng"])
        camera.window.import_paths(paths)
        camera.settle()
        dialog = camera.window.findChild(ImportDialog)
        dialog.settings.show_values({"Open": 8})
        dialog.settings.edited.emit("Open", "8")
        camera.settle()
        dialog.grab().save(str(to / "import.png"))


def comparing(camera: Camera) -> None:
    window = camera.window
    window.menus.scenarios.copy.trigger()
    camera.settle()
    window.session.rename(camera.document, "Ten depots")
    camera.document.set_setting("Open", 10)
    window.menus.scenarios.solve_all.trigger()
    while window.session.queue:
        camera.settle()
    window.menus.scenarios.compare.trigger()
    camera.settle()


if __name__ == "__main__":
    importing()
    with Camera("median") as camera:
        comparing(camera)
        camera.shoot("comparison")
