"""The pictures in the guides to the center and obnoxious problems."""

from .camera import Camera


def main() -> None:
    with Camera("center") as camera:
        camera.solve()
        camera.editor.view.slider.setValue(2)
        camera.shoot("center-periods")
    with Camera("obnoxious", dark=True) as camera:
        camera.solve()
        camera.shoot("obnoxious-map")


if __name__ == "__main__":
    main()
