"""The declaration of `tradeoff`."""

from ...core.problem import Export, Sample, declare
from .report import write_first_point

PROBLEM = declare(
    __package__,
    name="tradeoff",
    title="Trade-offs",
    question="What does a shorter worst trip, or a smaller investment, cost?",
    maximise=False,
    samples=(Sample("tradeoff", "Cost against worst delivery time"),),
    exports=(Export("GeoJSON of the first point", ".geojson", write_first_point),),
)
