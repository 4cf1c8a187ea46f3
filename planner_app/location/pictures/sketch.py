"""A plain picture of a plan, for reports that are written without the window and its Qt."""

import struct
import zlib

import numpy as np

from ...core.case import Tables
from ...core.report import Picture
from ..territory import Territory
from . import basemap
from .schematic import distinct_colours, picture_positions

_SIZE = np.array([1600, 1120])  # drawn at twice the final size, for smooth edges
_MARGIN, _MOST_LINES, _MOST_NUMBERS = 60, 3000, 99
_COLOURS = np.array(
    [(0, 114, 178), (230, 159, 0), (0, 158, 115), (204, 121, 167), (122, 104, 184), (86, 180, 233)]
)
_GREY, _INK, _WHITE = (175, 183, 193), (27, 36, 48), (255, 255, 255)
# Three dots across and five down: an octal digit for each row.
_DIGITS = ("75557", "26227", "71747", "71717", "55711", "74717", "74757", "71111", "75757", "75717")


def plan_picture(territory: Territory, tables: Tables) -> Picture:
    clients, sites = picture_positions(territory)
    on_globe = territory.coordinates.complete and territory.coordinates.geographic
    clients, sites = (basemap.mercator(xy) if on_globe else xy * (1, -1) for xy in (clients, sites))
    both = np.concatenate([clients, sites])
    scale = (
        1 / (np.ptp(both, axis=0) / (_SIZE - 2 * _MARGIN)).max()
        if np.ptp(both, axis=0).any()
        else 1
    )
    shift = _SIZE / 2 - (both.min(axis=0) + both.max(axis=0)) / 2 * scale
    clients, sites = clients * scale + shift, sites * scale + shift
    image = np.full((*_SIZE[::-1], 3), 255, np.uint8)
    if on_globe:
        land = basemap.outlines("countries", scale)
        seen = ((land.high * scale + shift > 0) & (land.low * scale + shift < _SIZE)).all(axis=1)
        for ring in np.flatnonzero(seen):
            points = land.rings[ring] * scale + shift
            _lines(image, points[:-1], points[1:], np.array(_GREY))

    opened = territory.sites.get_indexer(tables["Open"]["Site"])
    colour = np.tile(_GREY, (len(sites) + 1, 1))
    colour[opened] = _COLOURS[
        distinct_colours(sites[opened], np.full(len(opened), -1), len(_COLOURS))
    ]
    rows = tables["Assignments"]
    client, site = (
        territory.clients.get_indexer(rows["Client"]),
        territory.sites.get_indexer(rows["Site"]),
    )
    site_of = np.full(len(clients), -1)
    site_of[client] = site
    if len(client) <= _MOST_LINES:
        _lines(
            image,
            clients[client[site >= 0]],
            sites[site[site >= 0]],
            (colour[site[site >= 0]] + 255) // 2,
        )
    largest = np.clip(300 / np.sqrt(len(clients)), 2, 16)
    radius = (
        largest * (0.3 + 0.7 * np.sqrt(territory.demand / (territory.demand.max() or 1)))
    ).round()
    for size in np.unique(radius)[::-1]:
        _discs(image, clients[radius == size], max(size, 1), colour[site_of[radius == size]])
    numbered = len(opened) <= _MOST_NUMBERS
    rivals, kept = (
        sites[territory.rules.competitor],
        sites[opened[territory.rules.existing[opened]]],
    )
    for corner in np.array([(9, 9), (9, -9)]):
        _lines(image, rivals - corner, rivals + corner, np.array(_INK))
    _discs(image, kept, 29 if numbered else 13, np.array(_INK))
    _discs(image, kept, 26 if numbered else 11, np.array(_WHITE))
    _discs(image, sites[opened], 22 if numbered else 8, np.array(_INK))
    _discs(image, sites[opened], 19 if numbered else 6, colour[opened])
    for number, at in enumerate(sites[opened] if numbered else (), 1):
        _number(image, at, str(number))
    text = (
        "The open sites, numbered as they are listed in Open, each in one colour with its clients."
    )
    text += " Existing sites have a second ring." * bool(len(kept))
    text += " Crosses are competitors." * bool(len(rivals))
    return Picture("Map", _png(image), text + " Borders: Natural Earth." * on_globe)


def _plot(image: np.ndarray, points: np.ndarray, colour: np.ndarray) -> None:
    """`points` has a row of pixels for each shape, and `colour` is for all or by shape."""
    inside = ((points >= 0) & (points < _SIZE)).all(axis=-1)
    x, y = points[inside].astype(int).T
    image[y, x] = np.broadcast_to(colour[..., None, :], (*inside.shape, 3))[inside]


def _lines(image: np.ndarray, starts: np.ndarray, ends: np.ndarray, colour: np.ndarray) -> None:
    near = ((np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) < _SIZE)).all(axis=1)
    steps = np.abs(ends - starts).max(axis=1).clip(1, _SIZE.sum()).astype(int) * near
    line = np.repeat(np.arange(len(steps)), steps)
    along = (np.arange(len(line)) - (steps.cumsum() - steps)[line]) / steps[line]
    points = starts[line] + along[:, None] * (ends - starts)[line]
    _plot(
        image,
        points[:, None] + [(0, 0), (1, 0), (0, 1)],
        colour if colour.ndim == 1 else colour[line],
    )


def _discs(image: np.ndarray, centres: np.ndarray, radius: float, colour: np.ndarray) -> None:
    square = np.indices((int(2 * radius + 1),) * 2).reshape(2, -1).T - radius
    _plot(image, centres[:, None] + square[np.hypot(*square.T) <= radius], colour)


def _number(image: np.ndarray, at: np.ndarray, text: str) -> None:
    rows = np.array([[int(row) for row in _DIGITS[int(digit)]] for digit in text]).T
    dots = (rows[:, :, None] >> np.arange(3, -1, -1) & 1).reshape(5, -1)[:, 1:]
    pixels = np.argwhere(np.kron(dots, np.ones((4, 4))))[:, ::-1]
    _plot(image, (at // 2 * 2 + pixels - np.array(dots.shape[::-1]) * 2)[None], np.array(_WHITE))


def _png(image: np.ndarray) -> bytes:
    halved = sum(image[y::2, x::2].astype(np.uint16) for y, x in np.ndindex(2, 2)) // 4
    height, width, _ = np.shape(halved)
    rows = np.pad(np.reshape(halved, (height, -1)).astype(np.uint8), ((0, 0), (1, 0)))

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n"
        + header
        + chunk(b"IDAT", zlib.compress(rows.tobytes()))
        + chunk(b"IEND", b"")
    )
