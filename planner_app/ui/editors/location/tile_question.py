"""Asking where street tiles come from."""

from typing import Any

from ....core.messages import InputError
from ....core.schema import Field, Kind
from ...widgets.map.canvas import MapCanvas
from ...widgets.map.tiles import TileSource
from ...widgets.question import Question

_TILE_FIELDS = (
    Field("Show tiles", Kind.FLAG, "Whether to fetch and draw them.", False, default=False),
    Field("Address", Kind.TEXT, "With {z}, {x} and {y} where the tile's numbers go.", False),
    Field("Credit", Kind.TEXT, "Shown on the map and in its pictures.", False),
)


def ask_for_tiles(canvas: MapCanvas) -> None:
    def use(values: dict[str, Any]) -> None:
        source = TileSource(values["Address"] or "", values["Credit"] or "", values["Show tiles"])
        if source.shown and source.fault:
            raise InputError(source.fault)
        source.remember()
        canvas.show_tiles(source)

    now = TileSource.remembered()
    shown = now.shown or not now.address
    values = {"Show tiles": shown, "Address": now.address, "Credit": now.credit}
    text = (
        "Enter the address of a tile server that you may use, in the form "
        "https://server/{z}/{x}/{y}.png. The server learns which areas you look at. Tiles "
        "are kept on this computer, and show under latitude and longitude only."
    )
    Question(canvas, "Street tiles", text, _TILE_FIELDS, values, use)
