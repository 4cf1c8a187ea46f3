import pytest

from planner_app.ui.editors.location import create_editor


@pytest.fixture
def open_map(open_document, settle):
    """The map editor for a case, with its page shown but no window round it."""
    editors = []

    def opened(source):
        editors.append(editor := create_editor(open_document(source)))
        editor.page.resize(860, 420)
        editor.page.show()
        settle(editor.document)
        return editor

    yield opened
    for editor in editors:
        for widget in (*editor.pictures().values(), editor.details()):
            widget.close()
            widget.deleteLater()
