"""The declaration of `capacitated`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS

PROBLEM = declare(
    __package__,
    name="capacitated",
    title="Capacity and cost",
    question="Which sites serve everyone at the least cost, within their capacities?",
    maximise=False,
    samples=(Sample("capacitated", "Warehouses for a French retailer"),),
    exports=EXPORTS,
)
