"""What the paper's model cannot express."""

from ....core.messages import InputError
from ....core.text import listed
from ...project import Instance
from ..search import compile_search
from ..timing import special_resources


def warm_up() -> None:
    compile_search(with_calendars=False)


def refuse_calendars(instance: Instance, method: str) -> None:
    """Raises InputError, which names what the project has and the method has not."""
    special = special_resources(instance)
    parts = {
        "absences": any(special[resource] for resource, _ in instance.away),
        "shares of a unit": instance.has_shares or any(special[k] for k, _ in instance.part_time),
        "elapsed time": instance.has_elapsed_time,
    }
    if lacking := [name for name, is_used in parts.items() if is_used]:
        raise InputError(f"{method} cannot plan with {listed(lacking, 'or')}. Use auto instead.")
