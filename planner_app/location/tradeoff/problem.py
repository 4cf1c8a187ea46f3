"""The declaration of `tradeoff`."""

from functools import partial

from ...core.problem import Export, Sample, declare
from ..formats.geojson import write_geojson
from ..formats.geopackage import write_geopackage
from .report import write_first_point

PROBLEM = declare(
    __package__,
    name="tradeoff",
    title="Trade-offs",
    question="What does a shorter worst trip, or a smaller investment, cost?",
    maximise=False,
    samples=(Sample("tradeoff", "Cost against worst delivery time"),),
    exports=(
        Export("GeoJSON of the first point", ".geojson", partial(write_first_point, write_geojson)),
        Export(
            "GeoPackage of the first point", ".gpkg", partial(write_first_point, write_geopackage)
        ),
    ),
)
