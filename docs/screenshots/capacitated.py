"""Pictures for the capacitated guide: python -m docs.screenshots.capacitated"""

from .camera import Camera

if __name__ == "__main__":
    with Camera("capacitated") as camera:
        camera.solve()
        camera.editor.select_sites(camera.document.plan.opened[:1])
        camera.shoot("capacitated")
    with Camera("tradeoff") as camera:
        camera.solve()
        camera.editor.view.choose(len(camera.document.plan) // 2)
        camera.shoot("tradeoff")
