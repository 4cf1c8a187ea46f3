"""What makes an activity's length or a link's lag depend on the date, in ticks.

Elapsed time runs on the clock. Its ticks are as long as those of working time, but go on through
nights and days off.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..periods import merged
from ..project import Instance, Unit

NEVER = 2**60
WORKING = -NEVER  # in place of an elapsed time
SLIVER = 4  # slacks of work on one side of a pause, which the evaluator could take for none


class Tie(NamedTuple):
    """A link exactly: an end of `after` waits for a time that follows from an end of `before`."""

    from_finish: int
    to_finish: int
    lag: int  # the usual working time, if it is elapsed
    elapsed: int  # or WORKING
    evening_after: int  # as in `Wait`


@dataclass(frozen=True, eq=False)
class Timing:
    usual: np.ndarray  # each activity's length without pauses; an average if it is elapsed
    elapsed: np.ndarray  # or WORKING
    evening_after: np.ndarray
    ties: list[Tie]  # in the order of `Model.links`
    away: dict[Unit, np.ndarray]  # rows of from, to


def special_resources(instance: Instance) -> np.ndarray:
    """Those that are needed, and whose units cannot just be counted: for shares or absences."""
    special = (instance.needs % 1).any(axis=0)
    special[[resource for resource, _ in (*instance.part_time, *instance.away)]] = True
    return special & instance.needs.any(axis=0)


def needs_timing(instance: Instance) -> bool:
    return instance.has_elapsed_time or bool(special_resources(instance).any())


def clock_times(instance: Instance) -> list[float]:
    """Absences, elapsed times and the hours of shifts. Ticks must divide them all."""
    calendar = instance.calendar
    times = [time for periods in instance.away.values() for period in periods for time in period]
    if instance.has_elapsed_time:
        days = (*calendar.usual_shifts, *(shifts for _, shifts in calendar.special_days))
        hours = [24, calendar.start_hour, *(h for day in days for shift in day for h in shift)]
        amounts = [
            *instance.duration[instance.elapsed],
            *(k.lag for k in instance.links if k.elapsed),
        ]
        hours += map(calendar.elapsed_hours, amounts)
        times += [hour / calendar.unit_hours for hour in hours]
    return times


def most_working_time(instance: Instance, amount: float) -> float:
    """In an `amount` of elapsed time."""
    return instance.calendar.elapsed_hours(amount) / instance.calendar.unit_hours


def longest_lengths(instance: Instance) -> np.ndarray:
    """From start to finish, if every absence that could interrupt an activity did."""
    longest = instance.duration.copy()
    longest[instance.elapsed] = [most_working_time(instance, d) for d in longest[instance.elapsed]]
    lost = np.zeros(len(instance.resources))
    for resource in {resource for resource, _ in instance.away}:
        periods = (p for (k, _), own in instance.away.items() if k == resource for p in own)
        lost[resource] = sum(end - begin for begin, end in merged(periods))
    return longest + ((instance.needs > 0) @ lost) * (instance.may_pause & (longest > 0))


def timing_of(instance: Instance, scale: float) -> Timing:
    calendar = instance.calendar
    working_share = calendar.days_in("weeks") * calendar.hours_per_day / 168

    def ticks(time: float) -> int:
        return NEVER if np.isinf(time) else round(time * scale)

    def on_the_clock(amount: float) -> int:
        return ticks(most_working_time(instance, amount))

    ties = []
    for link in (link for i in instance.order for link in instance.links_into[i]):
        tie = Tie(link.kind[0] == "F", link.kind[1] == "F", ticks(link.lag), WORKING, NEVER)
        if link.elapsed:
            from_finish, hours, evening_after = instance.wait(link)
            elapsed = ticks(hours / calendar.unit_hours)
            usual = round(elapsed * working_share)
            tie = Tie(from_finish, tie.to_finish, usual, elapsed, ticks(evening_after))
        ties.append(tie)
    own = np.array([on_the_clock(span) for span in instance.spans])
    usual_lengths = np.where(instance.elapsed, own * working_share, instance.duration * scale)
    return Timing(
        usual=np.rint(usual_lengths).astype(np.int64),
        elapsed=np.where(instance.elapsed, own, WORKING),
        evening_after=np.array([ticks(time) for time in instance.evening_after.tolist()]),
        ties=ties,
        away={u: np.rint(np.array(p) * scale).astype(np.int64) for u, p in instance.away.items()},
    )
