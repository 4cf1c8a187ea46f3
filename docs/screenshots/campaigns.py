"""The pictures of the campaign guide."""

from planner_app.ui.editors.campaigns.condition import ConditionDialog

from .camera import IMAGES, Camera


def main() -> None:
    with Camera("campaigns-bank") as camera:
        editor, document = camera.editor, camera.document
        camera.solve()
        camera.workspace.activity.set_wanted(False)
        camera.shoot("campaigns-calendar")

        camera.show_tab("Limits")
        rules = document.instance.constraints
        weekly = next(rule for rule in rules if rule.each_column and rule.every)
        document.select("Constraints", [weekly.row])
        editor.limits.list.link_followed.emit(weekly.row)
        camera.settle()
        camera.shoot("campaigns-limits")

        document.select()
        camera.show_tab("Results")
        camera.shoot("campaigns-results")

        camera.show_tab("Conflicts")
        document.select("Conflict rules", [0])
        camera.shoot("campaigns-conflicts")

        question, condition = "Who may get this activity?", "Segment = Mass; Senior and Age >= 30"
        dialog = ConditionDialog(camera.window, editor.state, question, condition, print)
        camera.wait(0.2)
        dialog.grab().save(str(IMAGES / "campaigns-condition.png"))
        dialog.reject()


if __name__ == "__main__":
    main()
