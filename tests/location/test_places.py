"""Names, towns, postcodes and coordinate systems. The postcodes here are invented."""

import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest
import shapely

import planner_app as planner
from planner_app.core.control import Cancelled, Control
from planner_app.core.curing import cured
from planner_app.location.geometry.regions import grid_in
from planner_app.location.locating import review_of
from planner_app.location.places.download import download_postcodes
from planner_app.location.places.towns import nearest_towns
from tests.location.territories import case_of, messages, prepared

POSTCODES = "".join(
    f"{country}\t{code}\t{name}\t\t\t\t\t\t\t{latitude}\t{longitude}\t4\n"
    for country, code, name, latitude, longitude in [
        ("DE", "01067", "Dresden", 51.0, 13.7),
        ("DE", "01067", "Altstadt", 51.2, 13.9),
        ("DE", "80331", "München", 48.1, 11.6),
        ("DE", "20095", "Hamburg", 53.5, 10.0),
        ("US", "02134", "Allston", 42.3, -71.1),
        ("GB", "SW1A", "London", 51.5, -0.1),
        ("NL", "1067", "Amsterdam", 52.4, 4.8),
    ]
)


@pytest.fixture
def postcode_file(tmp_path):
    (path := tmp_path / "codes.txt").write_text(POSTCODES, "utf-8")
    return path


def placed(settings=None, **tables):
    return case_of(settings={"Open": 1, **(settings or {})}, **tables)


def territory_of(case):
    return prepared(case).require_valid().instance.territory


def cure_of(checked, words):
    return next(m.cure for m in checked.messages if words in m.text)


def test_blank_names_are_numbered_and_repeated_ones_told_apart():
    clients = {"Client": ["A", "A", None, "B", "B"], "State": ["Maine", "Ohio", "", "", ""]}
    checked = prepared(placed(Clients={**clients, "X": range(5), "Y": 0}))
    names = ["A (Maine)", "A (Ohio)", "Client 3", "B (1)", "B (2)"]
    assert checked.instance.territory.clients.tolist() == names
    assert [m.severity for m in checked.messages] == ["note", "note"]
    assert territory_of(checked.case).clients.tolist() == names


def test_a_link_to_a_repeated_name_is_refused():
    links = {"Client": ["A"], "Site": ["S"], "Distance": [1]}
    case = placed(Clients={"Client": ["A", "A"]}, Sites={"Site": ["S"]}, Links=links)
    assert '"A" is ambiguous' in messages(case)


def test_orders_at_one_place_can_be_summed():
    orders = {"Town": ["Leeds", "York", "Leeds"], "Country": "UK", "Demand": [2, 3, 4]}
    checked = prepared(placed(Clients=orders))
    summed = territory_of(cured(checked.case, cure_of(checked, "repeats the name")))
    assert dict(zip(summed.clients, summed.demand, strict=True)) == {"Leeds": 6, "York": 3}


def test_orders_by_postcode_are_offered_to_be_summed_under_their_towns(postcode_file):
    orders = {"Client": list("abcd"), "Postcode": ["80331", "20095"] * 2}
    checked = prepared(placed({"Postcode file": str(postcode_file)}, Clients=orders))
    summed = territory_of(cured(checked.case, cure_of(checked, "4 rows share 2 places")))
    assert summed.clients.tolist() == ["80331 München", "20095 Hamburg"]


def test_towns_are_found_however_they_are_written():
    rows = [
        ("Muenchen", "", "Deutschland", 48.1),
        ("ZURICH", "ZH", "", 47.4),
        ("Saint Louis", "MO", "USA", 38.6),
        ("Portland, Maine", "", "", 43.7),
        ("London", "ON", "", 43.0),
        ("Milano", "", "IT", 45.5),
        ("Москва", "", "RU", 55.8),
        ("Hallstatt", "", "AUT", 47.6),
    ]
    table = pd.DataFrame(rows, columns=["Town", "State", "Country", "Latitude"])
    checked = prepared(placed(Clients=table.drop(columns="Latitude")))
    latitudes = checked.instance.territory.coordinates.clients[:, 1]
    assert latitudes == pytest.approx(table["Latitude"].to_numpy(), abs=0.1)
    assert not checked.messages


def test_namesakes_are_flagged_and_can_be_picked():
    checked = prepared(placed({"Country": "US"}, Clients={"Town": ["Seattle", "Portland"]}))
    assert [(m.row, "Portland, Maine" in m.text) for m in checked.messages] == [(1, True)]
    review = review_of(checked.case)
    (query,) = review.queries()
    maine = next(c for c in review.placing.choices(query.address) if "Maine" in c.label)
    picked = prepared(cured(checked.case, query.put_at(maine.longitude, maine.latitude)))
    assert not picked.messages
    assert nearest_towns(picked.instance.territory.coordinates.clients) == ["Seattle", "Portland"]


def test_a_town_in_another_state_is_not_taken_instead():
    text = messages(placed(Clients={"Town": ["Seattle"], "State": "Texas"}))
    assert "only" in text and "Seattle, Washington" in text


def test_unplaced_rows_stop_the_plan_or_are_left_out():
    clients = {"Town": ["Qqqq", "Leeds", "", "York"], "Demand": [5, 1, 1, 1]}
    sites = {"Site": ["lost", "kept"], "Town": ["Zzzz", "York"], "Status": ["", "existing"]}
    stopped = prepared(placed({"Country": "GB"}, Clients=clients, Sites=sites))
    assert [m.row for m in stopped.messages if m.column == "Town"] == [0, 0, 2]
    checked = prepared(cured(stopped.case, cure_of(stopped, "set Unplaced")))
    territory = checked.instance.territory
    assert (territory.client_rows.tolist(), territory.sites.tolist()) == ([1, 3], ["kept"])
    assert "a demand of 6 of 8" in messages(checked.case, "warning")
    broken = planner.evaluate(checked.case, {"Open": pd.DataFrame({"Site": []})}).broken
    assert [m.row for m in broken if m.column == "Status"] == [1]


def test_towns_beside_a_full_matrix_never_stop_a_plan():
    links = {"Client": ["A"], "Site": ["A"], "Distance": [3]}
    case = placed(Clients={"Client": ["A"], "City": ["Qqqq"]}, Links=links)
    assert prepared(case).messages == ()


def test_clients_named_like_towns_can_be_placed_by_name():
    checked = prepared(placed({"Country": "GB"}, Clients={"Client": ["Leeds", "York"]}))
    assert territory_of(cured(checked.case, cure_of(checked, "like towns"))).unit == "km"


def test_postcodes_are_found_however_they_are_written(postcode_file):
    codes = [1067, "D-80331", "02134-1234", 21341234, "sw1a 1aa", "1067 AB"]
    clients = {"Postcode": codes, "Country": ["", "", "US", "US", "UK", "NL"]}
    case = placed({"Postcode file": str(postcode_file), "Country": "DE"}, Clients=clients)
    latitudes = territory_of(case).coordinates.clients[:, 1]
    assert latitudes == pytest.approx([51.1, 48.1, 42.3, 42.3, 51.5, 52.4])


@pytest.mark.parametrize(
    ("row", "rival"),
    [({"Postcode": "1067"}, "01067 Dresden"), ({"Postcode": "80331", "Town": "Kiel"}, "Kiel, ")],
)
def test_a_postcode_in_doubt_is_flagged(postcode_file, row, rival):
    case = placed({"Postcode file": str(postcode_file)}, Clients=[row])
    assert rival in messages(case, "warning")


def test_a_project_opens_and_is_edited_without_its_postcode_file(postcode_file, tmp_path):
    clients = {"Postcode": ["01067", "80331"], "Country": "DE"}
    result = planner.solve(placed({"Postcode file": str(postcode_file)}, Clients=clients))
    result.export(tmp_path / "saved.planner")
    postcode_file.unlink()
    case = planner.load(tmp_path / "saved.planner")
    assert planner.solve(case).objective == result.objective

    def edited(code):
        return case.with_table("Clients", case.tables["Clients"].assign(Postcode=[code, "80331"]))

    assert planner.solve(edited("80331")).objective == 0
    assert "codes.txt is needed for this postcode" in messages(edited("20095"))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("DE.txt", b"", "is empty"),
        ("DE.txt", b"Dear all,\nhello\n", "no postcode file"),
        ("DE.txt", POSTCODES.encode()[:-12], "cut off"),
        ("DE.zip", b"PK\x03\x04 and no more", "is damaged"),
        ("CH.txt", b"CH\t3000\tBern\t\t\t\t\t\t\t46.9\t7.4\t4\n", "which is for Switzerland"),
        ("gone.txt", None, "no Postcode file at"),
    ],
)
def test_a_bad_postcode_file_is_explained(tmp_path, name, content, expected):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    clients = {"Postcode": ["01067", "80331", "20095"]}
    assert expected in messages(placed({"Postcode file": str(tmp_path / name)}, Clients=clients))


@pytest.fixture
def server(tmp_path, monkeypatch):
    """On the loopback address. It answers as its `answer` says, and notes what it is `asked`."""
    monkeypatch.setenv("PLANNER_HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "*")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("readme.txt", "About this file")
        archive.writestr("DE.txt", POSTCODES)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked.append(self.path)
            body = b"<html>Please log in</html>" if served.answer == "page" else packed.getvalue()
            self.send_response(served.answer if isinstance(served.answer, int) else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:50] if served.answer == "cut" else body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.asked, served.answer = [], 200
        served.source = f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=(0.01,)).start()
        yield served
        served.shutdown()


def test_postcodes_are_downloaded_once_and_only_when_asked(server):
    case = placed({"Country": "Germany"}, Clients={"Postcode": ["80331"]})
    assert "DE.zip" in messages(case)
    assert review_of(prepared(case).case).placing.countries_without_postcodes == ["DE"]
    assert server.asked == []
    for _ in range(2):
        download_postcodes("DE", Control(), server.source)
    assert (server.asked, messages(case)) == (["/DE.zip"], "")


@pytest.mark.parametrize(
    ("answer", "expected"),
    [(404, "not on offer"), (503, "error 503"), ("cut", "cut off"), ("page", "not their file")],
)
def test_a_failed_download_leaves_nothing_behind(server, tmp_path, answer, expected):
    server.answer = answer
    with pytest.raises(planner.InputError, match=expected):
        download_postcodes("DE", Control(), server.source)
    assert not list((tmp_path / "postcodes").iterdir())


def test_a_download_can_be_stopped(server, tmp_path):
    (control := Control()).stop()
    with pytest.raises(Cancelled):
        download_postcodes("DE", control, server.source)
    assert not list((tmp_path / "postcodes").iterdir())


def test_a_coordinate_system_puts_points_and_outlines_on_the_globe():
    clients = {"X": [2_600_000, 2_683_000], "Y": [1_200_000, 1_248_000]}
    bern = shapely.box(2_590_000, 1_190_000, 2_610_000, 1_210_000).wkt
    regions = {"Region": ["Bern"], "Shape": [bern]}
    territory = territory_of(
        placed({"Coordinate system": "EPSG:2056"}, Clients=clients, Regions=regions)
    )
    assert territory.coordinates.clients[0] == pytest.approx([7.4386, 46.9511], abs=1e-3)
    assert territory.distances.pairs(0, 1) == pytest.approx(np.hypot(83, 48), rel=1e-3)
    assert territory.site_region.tolist() == ["Bern", ""]
    swapped = placed({"Coordinate system": 2056}, Clients={"X": clients["Y"], "Y": clients["X"]})
    assert "seem to be swapped" in messages(swapped, "warning")
    assert "is not known" in messages(placed({"Coordinate system": "Swiss"}, Clients=clients))


def test_a_grid_keeps_to_the_land():
    channel = shapely.box(-1, 49, 1, 51.5)
    latitudes = grid_in(channel, 10, geographic=True)[:, 1]
    assert latitudes.min() < 49.2 and latitudes.max() > 51.3
    assert not ((latitudes > 50) & (latitudes < 50.6)).any()


def test_a_market_of_town_middles_is_offered_a_least_distance():
    towns = {"Town": ["Leeds", "York"], "Country": "UK"}
    checked = prepared(case_of("market", Clients=towns))
    mended = prepared(cured(checked.case, cure_of(checked, "very middle")))
    assert mended.instance.least_distance == 2
    assert "very middle" not in messages(mended.case, "warning")
