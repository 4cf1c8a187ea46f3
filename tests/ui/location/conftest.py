import pytest

from planner_app.ui.editors.location import create_editor
from tests.location.territories import case_of
from tests.ui.location.cases import CLIENTS, SITES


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


@pytest.fixture
def solved(open_map, settle):
    def opened(case=None):
        editor = open_map(case or case_of(settings={"Open": 2}, Clients=CLIENTS, Sites=SITES))
        editor.document.solve()
        settle(editor.document)
        return editor.document, editor

    return opened
