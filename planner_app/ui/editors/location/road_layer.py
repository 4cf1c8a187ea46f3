"""On a road map: the roads, each open site's reach, and the trips of what is selected.

All of it is searched for in jobs, which also import what searches, since that loads Numba. If the
map's file is gone, the plan is drawn without it.
"""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
from PySide6.QtCore import QObject, QTimer

from ....core.control import Control
from ....core.messages import InputError
from ...state.jobs import Job
from ...widgets.map.content import Outlines, Strokes
from ...widgets.map.roads import RoadSegments
from .map_state import MapState
from .overlays import Reach
from .picture import MapPicture
from .stage import Stage

T = TypeVar("T")

_MOST_POINTS = 60_000  # of the roads in one picture
_MOST_ROUTES, _MOST_REMEMBERED = 4, 500
_CLOSER = 1.8  # times the zoom at which the roads were fetched, before lesser ones are looked for


def _segments(stage: Stage, points: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, ...]:
    """The ends of the segments of some polylines, in the world, and the line of each."""
    world = stage.projection.to_world(points)
    line = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    within = line[:-1] == line[1:]
    return world[:-1][within], world[1:][within], line[1:][within]


def _roads_in(stage: Stage, low: np.ndarray, high: np.ndarray, control: Control) -> RoadSegments:
    from ....location.roads import drawing
    from ....location.roads.osm.car import Rank

    distances = stage.territory.distances
    (west, north), (east, south) = stage.projection.from_world(np.array([low, high]))
    box = (west, south, east, north) if west < east else None
    lines = drawing.road_lines(distances, box, _MOST_POINTS, control)
    starts, ends, line = _segments(stage, lines.points, lines.starts)
    main = lines.rank[line] <= Rank.SECONDARY
    return RoadSegments(starts, ends, main, low, high, drawing.CREDIT)


def _trips_key(stage: Stage) -> Hashable:
    """Equal for cases that measure the same trips on the same map."""
    travel: Any = stage.territory.distances.metric
    return travel.road_map.digest, travel.mode, travel.scale, travel.trips.piece, stage.projection


def _reach_of(picture: MapPicture) -> Reach | None:
    reaches = (overlay for overlay in picture.scene.overlays if isinstance(overlay, Reach))
    return next((reach for reach in reaches if reach.applies), None)


class RoadLayer(QObject):
    def __init__(self, state: MapState) -> None:
        super().__init__(state)
        self.state, self.canvas = state, state.canvas
        self._key: Hashable = None
        self._fetched_scale = 0.0
        self._outlines: dict[Hashable, list[np.ndarray]] = {}  # by position and limit
        self._roads_job = self.state.document.new_job(queued=True)
        self._closer_job, self._reach_job, self._trips_job = (Job(self, True) for _ in range(3))
        for job in (self._closer_job, self._reach_job, self._trips_job):
            job.failed.connect(state.document.tell)
        self._view_at_rest = QTimer(self, interval=200, singleShot=True)
        self._view_at_rest.timeout.connect(self._look_closer)
        self.canvas.viewport_changed.connect(self._view_at_rest.start)
        state.pictured.connect(self._follow_picture)
        state.trial_shown.connect(self._find_reach)
        state.selection_changed.connect(self._find_trips)

    @property
    def _stage(self) -> Stage | None:
        picture = self.state.picture
        return picture.stage if picture and picture.stage.on_road_map else None

    def _search(
        self, job: Job, work: Callable[[Control], T], done: Callable[[T], object], text: str = ""
    ) -> None:
        def tried(control: Control) -> list[T]:
            with suppress(InputError):  # the check has said that the file is gone
                return [work(control)]
            return []

        job.start(tried, lambda found: [done(outcome) for outcome in found], text)

    def _follow_picture(self) -> None:
        stage = self._stage
        if (key := stage and _trips_key(stage)) != self._key:
            self._key, self._outlines = key, {}
            self._roads_job.cancel()
            self._closer_job.cancel()
            self.canvas.show_roads(())
            if stage:
                self._load(stage)
        self._find_reach(self.state.picture)

    def _load(self, stage: Stage) -> None:
        points = np.concatenate([stage.clients, stage.sites])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = (high - low).max() or 0.1

        def work(control: Control) -> RoadSegments:
            from ....location.roads import drawing

            drawing.warm_up(stage.territory.distances, control)
            return _roads_in(stage, low - margin, high + margin, control)

        def done(roads: RoadSegments) -> None:
            self._fetched_scale = self.canvas.height() / margin
            self.canvas.show_roads([roads])

        self._search(self._roads_job, work, done, "Drawing the roads")

    def _look_closer(self) -> None:
        view, stage, roads = self.canvas.viewport, self._stage, self.canvas.roads
        if not (stage and roads):
            return
        if roads[-1].covers(view) and view.scale < _CLOSER * self._fetched_scale:
            return
        low, high = view.corners(view.area, max(view.width, view.height) / 3)

        def done(closer: RoadSegments) -> None:
            self._fetched_scale = view.scale
            self.canvas.show_roads([roads[0], closer])

        self._search(self._closer_job, lambda control: _roads_in(stage, low, high, control), done)

    def _find_reach(self, picture: MapPicture | None) -> None:
        self._reach_job.cancel()
        self.canvas.trips = ()
        reach = _reach_of(picture) if picture and picture.stage.on_road_map else None
        if picture is None or reach is None:
            self.canvas.show_reach(())
            return
        if len(self._outlines) > _MOST_REMEMBERED + len(reach.sites):
            self._outlines = {}
        stage, known = picture.stage, self._outlines
        keys = {site: (*stage.sites[site], reach.radius) for site in reach.sites.tolist()}

        def work(control: Control) -> None:
            import shapely

            from ....location.roads import drawing

            for site, key in keys.items():
                if key not in known:
                    control.step("")
                    found = drawing.reach(stage.territory.distances, site, reach.radius, control)
                    rings = shapely.get_rings(shapely.get_parts(found.outline))
                    known[key] = [
                        stage.projection.to_world(shapely.get_coordinates(ring)) for ring in rings
                    ]

        def show(_: None = None) -> None:
            rings = [ring for key in keys.values() for ring in known.get(key, ())]
            self.canvas.show_reach([Outlines(rings, reach.colour, merged=True)] if rings else [])

        show()
        if not all(key in known for key in keys.values()):
            self._search(self._reach_job, work, show)

    def _find_trips(self) -> None:
        """A client's routes, or else the roads within an open site's reach."""
        picture, (sites, clients) = self.state.picture, self.state.selected
        self._trips_job.cancel()
        self.canvas.trips = ()
        if picture is None or not picture.stage.on_road_map:
            return
        stage, service, reach = picture.stage, picture.scene.service, _reach_of(picture)
        distances = stage.territory.distances

        def routes(control: Control) -> list[Strokes]:
            from ....location.roads.drawing import route

            found = []
            for site in service.site[service.client == clients[0]][:_MOST_ROUTES]:
                points = route(distances, clients[0], site, control)
                world = stage.projection.to_world(points)
                found.append(Strokes(world[:-1], world[1:], "text", joined=True))
            return found

        def reached(control: Control) -> list[Strokes]:
            from ....location.roads import drawing

            assert reach
            roads = drawing.reach(distances, sites[0], reach.radius, control).roads
            starts, ends, _ = _segments(stage, roads.points, roads.starts)
            return [Strokes(starts, ends, "accent", width=1.2, joined=True)]

        def show(trips: list[Strokes]) -> None:
            self.canvas.trips = trips
            self.canvas.update()

        at_open_site = len(sites) == 1 and picture.is_open(sites[0])
        if len(clients) == 1 and not at_open_site:
            self._search(self._trips_job, routes, show)
        elif len(sites) == 1 and reach:
            self._search(self._trips_job, reached, show)
