"""The whole quadratic model, given to OR-Tools by tangent cuts."""

from .....core.control import Control
from .....core.memory import require_memory
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Plan
from ..auto.search import Search, tiny_instance
from ..choices import list_choices
from ..incumbent import AssignmentIncumbent
from ..model import solve_model

_BYTES_PER_PAIR = 6000


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    territory, incumbent = (
        instance.territory,
        AssignmentIncumbent(instance, control, options["gap"]),
    )
    sites, links = len(territory.rules.allowed), territory.links
    pairs = len(territory.clients) * sites if links is None else len(links.site)
    what = f"An exact model of {pairs:,} pairs of client and site"
    require_memory(pairs * _BYTES_PER_PAIR, what)

    def solve() -> None:
        if control.start_from is not None:
            incumbent.resume(control.start_from)
        choices = list_choices(instance, sites)[0]
        Search(instance, choices, incumbent, control, control.seed).find_any()
        control.say("Solving the model")
        solve_model(instance, choices, incumbent, control)

    control.detach_gently(solve)
    return incumbent.outcome()


def warm_up() -> None:
    run(tiny_instance(), {"gap": 0.5}, Control(threads=1))
