"""The pictures of the campaign guide."""

from .camera import Camera


def main() -> None:
    with Camera("campaigns") as camera:
        camera.solve()
        camera.shoot("campaigns-calendar")
        camera.show_tab("Limits")
        camera.editor.limits.list.setCurrentRow(0)
        camera.settle()
        camera.shoot("campaigns-limits")
        camera.show_tab("Conflicts")
        camera.document.select("Conflict rules", [2])
        camera.shoot("campaigns-conflicts")


if __name__ == "__main__":
    main()
