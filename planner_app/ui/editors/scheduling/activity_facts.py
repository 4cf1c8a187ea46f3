"""What a plan says of one activity, in words, for tooltips and the panel."""

import numpy as np

from ....scheduling.analysis.insight import Insight

_MOST_UNITS = 8


def facts(insight: Insight, activity: int) -> list[str]:
    """When, where and with what, how far it has got, and how it stands to the baseline."""
    if np.isnan(insight.start[activity]):
        return ["Not in this plan. Solve again to include it."]
    when = "Milestone: " * bool(insight.is_milestone[activity]) + insight.when(activity)
    lines = when, _where(insight, activity), _standing(insight, activity)
    return [line[0].upper() + line[1:] for line in lines if line]


def _where(insight: Insight, activity: int) -> str:
    instance, plan = insight.instance, insight.plan
    if instance.phases.is_summary[activity]:
        return ""
    units = [instance.unit_name(*unit) for unit in plan.units[activity][: _MOST_UNITS + 1]]
    who = ", ".join(units[:_MOST_UNITS] + ["…"] * (len(units) > _MOST_UNITS))
    if not units or (instance.needs[activity] % 1).any():
        who = insight.people(activity)
    place = f"at {instance.sites[plan.site[activity]]} " * (len(instance.sites) > 1)
    return (place + f"with {who}" * bool(who)).strip()


def _standing(insight: Insight, activity: int) -> str:
    progress, span = insight.instance.progress, insight.instance.calendar.span_text
    parts = []
    if progress.under_way[activity]:
        left = span(progress.remaining[activity])
        parts.append(f"{progress.fraction[activity]:.0%} done, {left} left")
    elif progress.fraction[activity] > 0:
        parts.append(f"{progress.fraction[activity]:.0%} done")
    if not np.isnan(slip := round(insight.slip[activity], 2)):
        late = f"{span(abs(slip))} {'behind' if slip > 0 else 'ahead of'} the baseline"
        parts.append(late if slip else "as in the baseline")
    if (spare := round(insight.total_float[activity], 2)) > 0:
        parts.append(f"{span(spare)} of float")
    return "; ".join(parts)


def description(insight: Insight, activity: int) -> str:
    holds = (hold.text for hold in insight.holds(activity))
    return "\n".join([insight.instance.labels[activity], *facts(insight, activity), *holds])


def finish_text(insight: Insight) -> str:
    """The project's last day. A milestone may lie on the morning after the last work."""
    last = np.flatnonzero(insight.is_milestone & (insight.finish >= insight.makespan))
    days = [insight.finish_dates[milestone] for milestone in last]
    day = max(filter(None, days), default=insight.instance.calendar.moment(insight.makespan, True))
    return f"{day:%a} {day.day} {day:%b %Y}"
