import numpy as np
import pytest

from tests.location.market.test_market import STORES, TOWN
from tests.location.territories import case_of


def test_the_map_tells_what_a_site_wins_and_from_whom(open_map):
    editor = open_map(case_of("market", {"New sites": 1}, Clients=TOWN, Sites=STORES))
    instance, view, plan = editor.document.instance, editor.view, np.array([1, 2])
    scene = view.scene(instance, plan)
    assert scene.service.site.tolist() == [2]
    assert [line.removesuffix(".00") for line in view.site_lines(instance, plan, 2)[1:]] == [
        "Wins 45",
        "From competitors 30",
        "From our existing sites 15",
        "If closed: demand won −30",
    ]
    assert view.site_lines(instance, plan, 0)[-1].replace(".00", "") == "Wins 30, against 60 today"
    assert view.client_lines(instance, plan, 0) == ["Our share 66.7 %, against 33.3 % today"]
    baseline = view.baseline(instance, plan, scene)
    assert baseline.figures[1] == ("Demand won", pytest.approx(30), pytest.approx(60))
    assert scene.client_levels == pytest.approx([2 / 3])
    assert {"Competitor", "Our share 0–10 %"} <= {key.text for key in editor.picture.content.keys}
