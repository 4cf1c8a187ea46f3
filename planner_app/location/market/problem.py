"""The declaration of `market`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS

PROBLEM = declare(
    __package__,
    name="market",
    title="Market share",
    question="Where do we win most from competitors?",
    maximise=True,
    samples=(Sample("market", "Furniture stores for Poland"),),
    exports=EXPORTS,
)
