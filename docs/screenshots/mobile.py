"""The picture of the guide to moving facilities."""

from .camera import Camera

if __name__ == "__main__":
    with Camera("mobile") as camera:
        camera.solve()
        camera.shoot("mobile-map")
