"""Choosing the measure, its unit and its source, and saying so in the account."""

import math

import numpy as np

from ...core.case import SETTINGS, Case
from ...core.cures import SetSetting
from ...core.messages import Findings
from ...core.text import cell_text, counted
from ..geometry.coordinates import check_complete
from ..geometry.distances import Distances
from ..geometry.metrics import Links, Metric, RoadNetwork, StraightLines
from ..geometry.units import (
    KILOMETRES,
    LENGTH,
    LENGTH_OF_SPEED,
    MINUTES,
    SPEED,
    Quantity,
    read_quantity,
)
from .places import Places
from .road_table import read_roads, usable_pairs
from .tables import BY_TIME, TO_SITE, USUAL_DETOUR, assume_unit, wants_time

_READS_LINK_TIMES = ("tradeoff",)  # whatever the Measure
_MEASURE_TIME = SetSetting("Measure time", "Measure", BY_TIME)


def read_distances(
    case: Case,
    places: Places,
    links: Links | None,
    findings: Findings,
    *,
    need_distances: bool = True,
    need_reach: bool = True,
) -> Distances:
    """Every trip of a checked case in its Measure.

    Without `need_distances`, other measures in Links may stand in for them. Without `need_reach`,
    a client that one-way roads cut off earns only a warning. Raises InputError if the trips cannot
    be measured, and Cancelled if the user stops the work on a road map.
    """
    return _Measuring(case, places, links, need_distances, findings).distances(need_reach)


class _Measuring:
    def __init__(
        self, case: Case, places: Places, links: Links | None, needed: bool, findings: Findings
    ) -> None:
        self.case, self.settings, self.places = case, case.settings, places
        self.links, self.needed, self.findings = links, needed, findings
        self.roads = case.tables["Roads"]
        self.in_links = set(links.values) if links else set()
        self.in_roads = {name for name in ("Length", "Time") if self.roads[name].notna().any()}
        self.timed = wants_time(case) or self._has_only_times()
        self.column = "Time" if self.timed else "Distance"
        self.to_site = self.settings["Direction"] == TO_SITE
        # On a road map, times come from the map rather than from the lengths of Roads.
        self.by_roads = bool(len(self.roads)) and not (
            self.settings["Road map"] and ("Time" if self.timed else "Length") not in self.in_roads
        )
        self.length_unit, self.data_scale = self._length_unit()
        self.pace = self._pace()  # minutes for one `length_unit`; NaN without a Speed
        self.used: set[str] = set()  # of Speed, Detour and Road map

    def _has_only_times(self) -> bool:
        if self.settings["Measure"] or self.settings["Road map"] or not self.needed:
            return False
        if "Distance" in self.in_links or "Length" in self.in_roads:
            return False
        has_positions = self.places.coordinates.complete
        return "Time" in self.in_roads or ("Time" in self.in_links and not has_positions)

    def _length_unit(self) -> tuple[str, float]:
        """The unit of distances, and what turns the user's own lengths into it."""
        asked, data = self.settings["Distance unit"] or "", self.settings["Data unit"]
        known = LENGTH.unit(asked)
        own = "Distance" in self.in_links or self.by_roads
        if self.places.coordinates.geographic and not own:
            unit = known or KILOMETRES
        elif not data:
            return asked, 1.0
        else:
            unit = known or data
        if asked and not known and not self.timed:
            self.findings.unused(
                f'Distance unit is "{asked}", which is no unit of length, so distances are in '
                f"{unit}. Enter km or miles.",
                SETTINGS,
                column="Distance unit",
            )
        return unit, LENGTH.factor(data or unit, unit)

    def _pace(self) -> float:
        speed = self.settings["Speed"]
        if isinstance(speed, str) and (given := read_quantity(speed, SPEED)):
            speed, unit = given.amount, LENGTH_OF_SPEED[given.unit]
            if LENGTH.unit(self.length_unit):
                speed *= LENGTH.factor(unit, self.length_unit)
            elif self.timed:
                assume_unit("Speed", Quantity(speed, unit), self.findings)
        if speed == 0:
            self.findings.error("Speed is 0. Enter a number above 0.", SETTINGS, column="Speed")
        return 60 / speed if speed else math.nan

    @property
    def _per_kilometre(self) -> float:
        return LENGTH.factor(KILOMETRES, LENGTH.unit(self.length_unit) or KILOMETRES)

    @property
    def _straight_scale(self) -> float:
        scale = self._per_kilometre if self.places.coordinates.geographic else self.data_scale
        return scale * self.settings["Detour"] * self.pace if self.timed else scale

    def distances(self, need_reach: bool) -> Distances:
        links = self._measured_links()
        blank = np.isnan(links.values.get(self.column, [np.nan]) if links else [np.nan])
        metric, how = self._metric(links, bool(blank.any()))
        self.findings.raise_errors()
        self._say_how(links, blank, how)
        self._say_unused(metric)
        if isinstance(metric, RoadNetwork):
            links = usable_pairs(metric, links, self.column, self.places, need_reach, self.findings)
        on_globe = self.places.coordinates.geographic or self.settings["Data unit"]
        return Distances(
            len(self.places.clients),
            len(self.places.sites),
            links,
            metric,
            bool(self.settings["Round distances"]),
            self.places.site_as_client,
            column=self.column,
            unit=MINUTES if self.timed else self.length_unit,
            straight_scale=self._straight_scale,
            kilometres=math.nan if self.timed else 1 / self._per_kilometre if on_globe else 1.0,
        )

    def _measured_links(self) -> Links | None:
        """With lengths in the unit of distances, and a time for each length that needs one."""
        links = self.links
        if links is None or "Distance" not in links.values:
            return links
        if self.data_scale != 1:
            links = links.with_values("Distance", links.values["Distance"] * self.data_scale)
        has_better = self.settings["Road map"] or "Time" in self.in_roads
        if not self.timed or has_better or math.isnan(self.pace):
            return links
        times = self._timed(links.values.get("Time", np.nan), links.values["Distance"], "Links")
        return links.with_values("Time", times)

    def _timed(self, times: np.ndarray | float, lengths: np.ndarray, table: str) -> np.ndarray:
        derived = np.isnan(times) & ~np.isnan(lengths * self.pace)
        if derived.any():
            self.used.add("Speed")
            text = (
                f"The time of {counted(int(derived.sum()), 'row')} is worked out from its length "
                f"at {self._speed_text()}."
            )
            self.findings.assumed(text, table, column="Time", quiet=True)
        return np.where(derived, lengths * self.pace, times)

    def _speed_text(self) -> str:
        if isinstance(speed := self.settings["Speed"], str):
            return speed
        return f"{cell_text(speed)} {self.length_unit or 'units'} an hour"

    def _metric(self, links: Links | None, has_gaps: bool) -> tuple[Metric | None, str]:
        """What measures the trips that Links does not, and that in words."""
        at, direction = self.places.coordinates, "to" if self.to_site else "from"
        if self.by_roads:
            network = read_roads(
                self.roads, self._road_lengths(), self.to_site, self.places, self.findings
            )
            return network, "along Roads" + f", {direction} the site" * bool(network.one_way.any())
        if self.settings["Road map"] and has_gaps:
            self.used.add("Road map")
            how = f"by car on {self.case.path('Road map').name}, {direction} the site"
            return self._road_map(), how
        lacks_speed = math.isnan(self._straight_scale)
        if at.complete and not lacks_speed:
            how = "in straight lines"
            if self.timed and has_gaps:
                self.used |= {"Speed", "Detour"}
                how += f" times a Detour of {cell_text(self.settings['Detour'])}"
                how += f", at {self._speed_text()}"
            return StraightLines(at.clients, at.sites, at.geographic, self._straight_scale), how
        if links is None or (self.needed and has_gaps):
            self._explain_missing(links)
        return None, ""

    def _road_lengths(self) -> np.ndarray:
        lengths = self.roads["Length"].to_numpy(float) * self.data_scale
        column, cure = "Length", None
        text = "Length is blank. Enter a number of at least 0."
        if self.timed:
            lengths = self._timed(self.roads["Time"].to_numpy(float), lengths, "Roads")
            column, text = "Time", "Time is blank. Enter it, or give a Length and set Speed."
        if not np.isnan(lengths).all():
            self.findings.each(np.isnan(lengths), lambda _: text, "Roads", column)
        elif self.timed and self.in_roads:
            self._ask_for_speed()
        else:
            text = f"The column {column} is missing or empty. Fill it in"
            if "Time" in self.in_roads:
                text, cure = f"{text}, or set Measure to time", _MEASURE_TIME
            self.findings.error(f"{text}.", "Roads", column=column, cure=cure)
        self.findings.raise_errors()
        return lengths

    def _road_map(self) -> Metric | None:
        from .map_travel import read_map_travel  # these load Numba
        from .trips import Mode

        at = self.places.coordinates
        if not at.geographic:
            self.findings.error(
                "A road map needs places on the globe. Give them Latitude and Longitude, a Town or "
                "a Postcode, or set the Coordinate system of X and Y.",
                SETTINGS,
                column="Road map",
            )
        elif not at.complete:
            self._ask_for_positions()
        self.findings.raise_errors()
        scale = 1.0 if self.timed else self._per_kilometre
        return read_map_travel(
            self.case, self.places, Mode(self.timed, self.to_site), scale, self.findings
        )

    def _explain_missing(self, links: Links | None) -> None:
        at, column = self.places.coordinates, self.column
        if links is not None and column in links.values:
            text = f"{column} is blank. Enter it, or remove the row if the pair cannot be used."
            blank = np.zeros(len(links.row), bool)
            blank[links.row] = np.isnan(links.values[column])
            self.findings.each(blank, lambda _: text, "Links", column)
        elif self.timed and (at.complete or "Distance" in self.in_links):
            self._ask_for_speed()
        elif np.isnan(at.clients).all():
            self.findings.error(
                f"There is nothing to work {column.lower()}s out from. Give the clients X and Y, "
                f"Latitude and Longitude, or a Town or Postcode, or add Roads, or Links with a "
                f"{column} column.",
                "Clients" if links is None else "Links",
                cure=_MEASURE_TIME if "Time" in self.in_links else None,
            )
        else:
            self._ask_for_positions()

    def _ask_for_positions(self) -> None:
        at = self.places.coordinates
        check_complete(at.clients, at.columns, "Clients", self.findings)
        if self.places.site_table == "Sites":
            check_complete(at.sites, at.columns, "Sites", self.findings)

    def _ask_for_speed(self) -> None:
        self.findings.error(
            "Trips are measured in time, but nothing says how long they take. Enter a Speed, such "
            "as 50 km/h, choose a Road map, or add a Time column to Links or Roads.",
            SETTINGS,
            column="Speed",
        )

    def _say_how(self, links: Links | None, blank: np.ndarray, how: str) -> None:
        if links is not None and self.column in links.values:
            if blank.any() and how:
                text = (
                    f"{self.column} is blank in {counted(int(blank.sum()), 'row')}, starting here. "
                    f"Those trips are measured {how}."
                )
                first = int(links.row[blank].min())
                self.findings.assumed(text, "Links", first, self.column, quiet=not self.needed)
            how = "as Links gives it"
        unit = "minutes" if self.timed else self.length_unit or "the data's own unit"
        if how:
            text = f"{self.column} is measured {how}, in {unit}."
            self.findings.used(text, SETTINGS, column="Measure")

    def _say_unused(self, metric: Metric | None) -> None:
        for table, given in (("Links", self.in_links), ("Roads", self.in_roads)):
            if "Time" in given and not self.timed:
                self._say_times_unused(table, chosen=bool(given & {"Distance", "Length"}))
            elif "Time" in given and self.timed and "Speed" not in self.used:
                for name in given & {"Distance", "Length"}:
                    text = f"{name} is not used, since trips are measured in time."
                    self.findings.unused(text, table, column=name, quiet=True)
        if len(self.roads) and not self.by_roads:
            self.findings.unused("Roads is not used, since there is a Road map.", "Roads")
        settings = self.settings
        given_settings = {
            "Road map": bool(settings["Road map"]),
            "Speed": settings["Speed"] is not None,
            "Detour": settings["Detour"] != USUAL_DETOUR,
        }
        for name in (n for n, is_set in given_settings.items() if is_set and n not in self.used):
            if self.timed or name == "Road map":
                source = "Roads" if isinstance(metric, RoadNetwork) else "Links"
                source = "the Road map" if "Road map" in self.used else source
                text = f"{name} is not used, since {source} gives every trip."
                self.findings.unused(text, SETTINGS, column=name, quiet="Road map" in self.used)
            else:
                text = f"{name} is not used, since trips are measured in distance."
                self.findings.unused(text, SETTINGS, column=name, cure=_MEASURE_TIME)

    def _say_times_unused(self, table: str, chosen: bool) -> None:
        """`chosen` if the table has lengths too, which Measure may have picked."""
        if table == "Links" and self.case.problem in _READS_LINK_TIMES:
            return
        straight = not (chosen or self.by_roads or self.settings["Road map"])
        self.findings.unused(
            "Time is filled in, but the plan goes by distance"
            f"{' in straight lines' * (straight and self.needed)}. Set Measure to time to use it.",
            table,
            column="Time",
            cure=_MEASURE_TIME,
            quiet=chosen and bool(self.settings["Measure"]),
        )
