"""Writes the samples' workbooks again: python -m sample_data.make [NAME...]"""

from argparse import ArgumentParser

from planner_app.core.control import Control
from planner_app.files.case_writing import write_case
from planner_app.problems import sample_named

from . import (
    balanced,
    campaigns,
    capacitated,
    center,
    market,
    median_coverage,
    mobile,
    obnoxious,
    scheduling,
)

RECIPES = {
    "campaigns-bank": campaigns.bank,
    "campaigns": campaigns.telecom,
    "campaigns-small": campaigns.worked_example,
    "scheduling": scheduling.study,
    "median": median_coverage.parcel_depots,
    "coverage": median_coverage.ambulance_stations,
    "market": market.furniture_stores,
    "center": center.air_ambulance_bases,
    "obnoxious": obnoxious.landfills,
    "capacitated": capacitated.warehouses,
    "tradeoff": capacitated.delivery_times,
    "balanced": balanced.recycling_centres,
    "mobile": mobile.mobile_clinics,
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(RECIPES)} (default: all)")
    names = parser.parse_args().names or list(RECIPES)
    if unknown := set(names) - set(RECIPES):
        parser.error(f"there is no sample {unknown.pop()}")
    for name in names:
        case, about = RECIPES[name]()
        write_case(case, sample_named(name).path, Control(), about)


if __name__ == "__main__":
    main()
