"""The GIS formats in which a plan of any location problem can be written."""

from .geojson import GEOJSON
from .geopackage import GEOPACKAGE

EXPORTS = (GEOJSON, GEOPACKAGE)
