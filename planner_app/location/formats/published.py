"""TSPLIB point sets and OR-Library graphs, which open as median cases."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.messages import InputError, Message
from ...core.problem import FileFormat

_TSPLIB_OPEN = 5


def read_tsplib(path: Path) -> Case:
    text = path.read_text("latin-1")
    header = dict(re.findall(r"^\s*([A-Z_]+)\s*:\s*(.*?)\s*$", text, re.MULTILINE))
    section = re.search(r"NODE_COORD_SECTION\s*:?(.*?)(?:^\s*[A-Z]|\Z)", text, re.M | re.S)
    kind = header.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if section is None or kind not in ("EUC_2D", "CEIL_2D", "ATT", "GEO"):
        raise InputError(
            f"{path.name} holds no points in a plane or on the globe. Planner opens TSPLIB files "
            "with a NODE_COORD_SECTION; put other distances in a Links table."
        )
    numbers = _numbers(section[1], path)
    count = len(numbers) // 3
    if len(numbers) % 3 or header.get("DIMENSION", str(count)) != str(count):
        raise InputError(
            f"{path.name} should list {header.get('DIMENSION', 'its')} points, each as a number, X "
            f"and Y, but has {len(numbers):,} numbers. Fetch the whole file again."
        )
    name, first, second = numbers.reshape(-1, 3).T
    position = {"X": first, "Y": second}
    if kind == "GEO":
        position = {"Latitude": _degrees(first), "Longitude": _degrees(second)}
    settings = {"Open": min(_TSPLIB_OPEN, count), "Round distances": True}
    notes = [f"A TSPLIB file names no number of sites, so Open is {settings['Open']} unless set."]
    if kind != "EUC_2D":
        notes.append(f"Distances are Planner's own, rounded, and not TSPLIB's {kind} distances.")
    return Case(
        "median",
        {"Clients": pd.DataFrame({"Client": name, **position})},
        settings,
        remarks=tuple(Message(note, "note") for note in notes),
    )


def _degrees(degrees_and_minutes: np.ndarray) -> np.ndarray:
    minutes, whole = np.modf(degrees_and_minutes)
    return whole + minutes * 100 / 60


def read_pmed(path: Path) -> Case:
    numbers = _numbers(path.read_text("latin-1"), path)
    if len(numbers) < 3 or len(numbers) != 3 + 3 * numbers[1] or numbers[0] > 2 * numbers[1]:
        raise InputError(
            f"{path.name} is not a whole OR-Library p-median graph. That starts with the numbers "
            "of vertices, edges and sites, and then gives two vertices and a length for each edge."
        )
    edges = numbers[3:].reshape(-1, 3)
    ends = np.sort(edges[:, :2], axis=1)
    roads = pd.DataFrame({"From": ends[:, 0], "To": ends[:, 1], "Length": edges[:, 2]})
    tables = {
        "Clients": pd.DataFrame({"Client": np.arange(1, int(numbers[0]) + 1)}),
        # The published optima count the last length given for a pair.
        "Roads": roads.drop_duplicates(["From", "To"], keep="last", ignore_index=True),
    }
    return Case("median", tables, {"Open": numbers[2]})


def _numbers(text: str, path: Path) -> np.ndarray:
    words = text.replace("\x1a", " ").split()
    numbers = pd.to_numeric(pd.Series(words, dtype=object), errors="coerce").to_numpy(float)
    if not np.isfinite(numbers).all():
        word = words[int(np.isfinite(numbers).argmin())]
        raise InputError(
            f'{path.name} has "{word[:30]}" where a number should be. Planner reads .tsp as TSPLIB '
            "and .txt as an OR-Library graph; save tables as .xlsx or .csv."
        )
    return numbers


FORMATS = (
    FileFormat("TSPLIB points", (".tsp",), read_tsplib),
    FileFormat("OR-Library p-median graph", (".txt", ".pmed"), read_pmed),
)
