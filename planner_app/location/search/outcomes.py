"""What methods of several problems tell the user when there is no plan."""

from typing import Any

from ...core.messages import Message
from ...core.result import Outcome
from ...core.schema import SETTINGS
from ...core.text import counted


def out_of_reach(count: int) -> Outcome[Any]:
    text = (
        f"No choice of {counted(count, 'site')} reaches every client over the pairs in Links. "
        "Raise Open, add links, or loosen Status and Regions."
    )
    return Outcome(None, infeasible=True, messages=(Message(text, table=SETTINGS, column="Open"),))
