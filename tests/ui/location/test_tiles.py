import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PySide6.QtGui import QColor, QImage

from planner_app.core.notices import version
from planner_app.ui.widgets.drawing import png_bytes
from planner_app.ui.widgets.map import tiles
from planner_app.ui.widgets.question import Question
from tests.location.territories import case_of

TOWNS = {"Client": ["a", "b"], "Latitude": [50, 52], "Longitude": [8, 10]}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Green tiles under /streets, from this computer."""
    monkeypatch.setattr(tiles, "cache_folder", lambda: tmp_path)
    image = QImage(256, 256, QImage.Format.Format_RGB32)
    image.fill(QColor("lime"))
    tile = png_bytes(image)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            local.asked.append(self.path)
            local.agent = self.headers["User-Agent"]
            self.send_response(200 if self.path.startswith("/streets") else 404)
            self.send_header("Content-Length", str(len(tile)))
            self.end_headers()
            self.wfile.write(tile)

        def log_message(self, *_):
            pass

    local = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    local.asked, local.address = [], f"http://127.0.0.1:{local.server_port}"
    threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
    yield local
    local.shutdown()
    local.server_close()


def all_green(canvas):
    image = canvas.grab().toImage()
    colours = [image.pixelColor(x, 30) for x in range(20, canvas.width() - 80, 70)]
    return all(colour.green() > colour.red() + 60 for colour in colours)


def test_tiles_are_off_until_set_and_then_credited_and_cached(open_map, server, qtbot):
    editor = open_map(case_of(Clients=TOWNS))
    assert editor.canvas.tiles is None
    editor.commands.tiles.trigger()
    question = editor.canvas.findChild(Question)
    question.form.show_values({"Address": server.address + "/streets/{z}/{x}/{y}.png"})
    question.accept()
    assert "credit" in question.fault.text()
    assert server.asked == []
    question.form.show_values({"Credit": "Invented streets"})
    question.accept()
    qtbot.waitUntil(
        lambda: all_green(editor.canvas) and "loading" not in editor.canvas.tiles.credit,
        timeout=60_000,
    )
    assert editor.canvas.tiles.credit == "Invented streets"
    assert server.agent == f"Planner/{version()}"
    assert {"/streets/7/67/42.png", "/streets/8/134/85.png"} & set(server.asked)  # at 51 N, 9 E

    server.asked.clear()
    again = open_map(case_of(Clients=TOWNS)).canvas
    qtbot.waitUntil(lambda: all_green(again), timeout=60_000)
    assert server.asked == []


def test_missing_tiles_leave_the_outlines_and_say_so(open_map, server, qtbot):
    canvas = open_map(case_of(Clients=TOWNS)).canvas
    canvas.show_tiles(tiles.TileSource(server.address + "/none/{z}/{x}/{y}", "Invented", True))
    qtbot.waitUntil(lambda: "could not be loaded" in canvas.tiles.credit, timeout=60_000)
    assert not all_green(canvas)
