"""The pictures of the guide to balanced location."""

from .camera import Camera

if __name__ == "__main__":
    with Camera("balanced") as camera:
        camera.solve(3)
        camera.shoot("balanced-map")
        camera.show_tab("Before and after")
        camera.shoot("balanced-before-and-after")
