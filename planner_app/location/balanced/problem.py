"""The declaration of `balanced`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS

PROBLEM = declare(
    __package__,
    name="balanced",
    title="Even use",
    question="Which sites should stay, so that use is high and even?",
    maximise=False,
    samples=(Sample("balanced", "Closing recycling centres in Franconia"),),
    exports=EXPORTS,
)
