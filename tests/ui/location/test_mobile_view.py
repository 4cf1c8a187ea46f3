import pytest

from tests.location.territories import case_of
from tests.ui.location.mouse import drag, pixel, site_pixel, toggle

CLIENTS = {"Client": list("abcd"), "X": [0, 3, 8, 12], "Y": [0, 4, 6, 5], "Demand": [3, 1, 1, 5]}
FACILITIES = {"Facility": ["F", "G"], "Site": ["a", "a"], "Move cost": [2, 1]}


@pytest.fixture
def editor(open_map):
    return open_map(case_of("mobile", {}, Clients=CLIENTS, Facilities=FACILITIES))


def destinations(editor, settle):
    settle(editor.document)
    return editor.document.result.tables["Moves"]["To"].tolist()


def test_todays_places_show_before_there_is_a_plan(editor):
    assert editor.picture.scene.badges == {0: "2"}
    assert editor.view.strip.caption.text() == "Staying put costs 80."


def test_dragging_shows_the_costs_and_leaves_an_arrow(editor, settle):
    document, previews = editor.document, []
    document.preview_changed.connect(lambda: previews.append(document.preview))
    drag(editor, site_pixel(editor, "a"), site_pixel(editor, "d"))
    figures = {figure.label: figure.value for figure in [*filter(None, previews)][-1].figures}
    assert figures["Moving cost"] == 13
    assert figures["Travel cost"] == pytest.approx(5 + 17**0.5)
    assert figures["Saving over staying"] == pytest.approx(80 - figures["Total cost"])
    assert destinations(editor, settle) == ["a", "d"]
    (arrows,) = editor.picture.scene.overlays
    assert (list(arrows.origins), list(arrows.targets)) == ([0], [3])
    assert "G comes from a (13, cost 13)" in editor.view.site_lines(
        document.instance, document.plan, 3
    )


def test_a_click_brings_a_facility_and_another_sends_it_back(editor, settle):
    for expected in (["a", "d"], ["a", "a"]):
        toggle(editor, "d")
        assert destinations(editor, settle) == expected
    editor.state.select_sites([0])
    assert not editor.commands.toggle.isEnabled()  # nothing has moved there


def test_a_facility_can_be_dropped_on_empty_ground(editor, settle):
    editor.document.solve()
    assert destinations(editor, settle) == ["a", "d"]
    drag(editor, site_pixel(editor, "d"), pixel(editor, 9, 1))
    assert destinations(editor, settle)[1].startswith("New site")
    assert editor.document.result.evaluation.feasible
    editor.view.stay.trigger()
    assert destinations(editor, settle) == ["a", "a"]
