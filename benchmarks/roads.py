"""Drive times on road maps.

accuracy  each map in DATA/roads against the reference times in the CSV file of the same name
speed     an invented grid of streets, read from its .osm.pbf file with nothing in the cache
"""

import os
import tempfile
import time
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.solving import prepare
from planner_app.location.geometry.distances import Distances
from planner_app.location.roads import drawing
from planner_app.problems import problem_named

from .harness import Rows, peak_gigabytes

_CORNER, _BLOCK = np.array([10.0, 48.0]), np.array([0.002, 0.0014])  # about 150 m each way
_BLOCKS_OF_A_WAY = 5


def _distances(road_map: Path, threads: int, **tables: pd.DataFrame) -> Distances:
    settings = {"Open": 1, "Measure": "time", "Road map": str(road_map)}
    case = planner.Case("median", tables, settings)
    checked = prepare(problem_named("median"), case, Control(threads=threads))
    return checked.require_valid().instance.territory.distances


def accuracy(arguments: Namespace) -> None:
    rows = Rows()
    for file in sorted((arguments.data / "roads").glob("*.csv")):
        table = pd.read_csv(file)
        clients = table[["Place", "Longitude", "Latitude"]].rename(columns={"Place": "Client"})
        found = _distances(file.with_suffix(".osm.pbf"), arguments.threads, Clients=clients)
        reference = table[table["Place"]].to_numpy()
        ratio = found.matrix()[reference > 3] / reference[reference > 3]
        rows.add(
            map=file.stem,
            trips=len(ratio),
            percent_within_a_fifth=round(100 * np.mean(abs(ratio - 1) <= 0.2), 1),
            median_ratio=round(np.median(ratio), 3),
        )


def _grid_lines(side: int) -> Iterator[str]:
    """In OPL. Every block has a bend, and the roads differ in class, limit and direction."""
    random = np.random.default_rng(0)
    cells = np.stack(np.divmod(np.arange(side * side), side)[::-1], axis=1)
    shifts = np.array([[0, 0], [0.5, 0], [0, 0.5]])  # the junction, and its two bends
    xy = (cells[None] + shifts[:, None]).reshape(-1, 2)
    xy = _CORNER + _BLOCK * (xy + random.uniform(-0.15, 0.15, xy.shape))
    for node, (x, y) in enumerate(xy.tolist(), 1):
        yield f"n{node} x{x:.7f} y{y:.7f}\n"
    numbers, way = 1 + np.arange(side * side).reshape(side, side), 0
    for bends, grid in enumerate((numbers, numbers.T), 1):
        for line, junctions in enumerate(grid.tolist()):
            kind = "tertiary" if line % 50 else "primary"
            kind = "residential" if line % 10 else kind
            for start in range(0, side - 1, _BLOCKS_OF_A_WAY):
                run, way = junctions[start : start + _BLOCKS_OF_A_WAY + 1], way + 1
                nodes = ",".join(f"n{n},n{n + bends * side * side}" for n in run[:-1])
                tags = f"highway={kind},name=Street{line},surface=asphalt"
                tags += f",maxspeed={(30, 50, 70)[way % 3]}" * (way % 2)
                tags += f",oneway={('yes', '-1')[line % 2]}" * (line % 10 in (3, 4))
                yield f"w{way} T{tags} N{nodes},n{run[-1]}\n"


def _write_grid(file: Path, side: int) -> None:
    text = file.with_name("grid.opl")
    with text.open("w") as stream:
        stream.writelines(_grid_lines(side))
    with osmium.SimpleWriter(str(file)) as writer:
        osmium.apply(str(text), writer)
    text.unlink()


def speed(arguments: Namespace, folder: Path) -> None:
    side, random = arguments.side, np.random.default_rng(1)
    file = (arguments.keep or folder) / f"grid-{side}.osm.pbf"
    if not file.exists():
        _write_grid(file, side)

    def positions(count: int) -> np.ndarray:
        return _CORNER + _BLOCK * random.uniform(0, side - 1, (count, 2))

    tables = {
        f"{name}s": pd.DataFrame(positions(count), columns=["Longitude", "Latitude"]).assign(
            **{name: [f"{name} {row}" for row in range(count)]}
        )
        for name, count in (("Client", arguments.clients), ("Site", arguments.sites))
    }
    started = time.perf_counter()
    distances = _distances(file, arguments.threads, **tables)
    seconds, peak = time.perf_counter() - started, peak_gigabytes()
    drawing.warm_up(distances)
    graph = distances.metric.road_map.network(Control()).graph
    usable = np.isfinite(graph.forward)
    ends = np.append(graph.tail, graph.head), np.append(graph.head, graph.tail)
    cost = np.tile(np.where(usable, graph.forward, graph.backward), 2).astype(float)
    baseline, clients = csr_array((cost, ends)), np.arange(arguments.clients)
    actions = {
        "scipy_search": lambda: dijkstra(baseline, indices=0),
        "dropped_site": lambda: distances.with_site(positions(1)[0]).pairs(clients, -1),
        "route": lambda: drawing.route(distances, 0, 0),
        "reach_30_min": lambda: drawing.reach(distances, 0, 30),
        "road_lines": lambda: drawing.road_lines(distances, (10.5, 48.5, 11, 49)),
    }
    slowest = {}
    for name, action in actions.items():
        marks = [time.perf_counter()]
        for _ in range(3):
            action()
            marks.append(time.perf_counter())
        slowest[name] = np.diff(marks).max()
    Rows().add(
        junctions=graph.node_count,
        seconds=round(seconds, 1),
        peak_gb=round(peak, 2),
        ratio_to_scipy_searches=round(seconds / (arguments.sites * slowest["scipy_search"]), 2),
        **{f"{name}_seconds": round(value, 2) for name, value in slowest.items()},
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("what", choices=["accuracy", "speed"])
    add("data", type=Path, nargs="?", default=Path("data"), help="the folder of public data sets")
    add("--side", type=int, default=1000, help="junctions along each side of the grid")
    add("--clients", type=int, default=10_000)
    add("--sites", type=int, default=200)
    add("--threads", type=int, default=2)
    add("--keep", type=Path, help="a folder that keeps the invented map for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PLANNER_HOME"] = folder
        if arguments.what == "accuracy":
            accuracy(arguments)
        else:
            speed(arguments, Path(folder))


if __name__ == "__main__":
    main()
