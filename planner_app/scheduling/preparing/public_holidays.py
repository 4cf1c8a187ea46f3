"""Public holidays by country, from the package `holidays`, which is loaded only when asked."""

import re
from collections.abc import Iterable

import pandas as pd

from ...core.messages import InputError
from ...core.text import listed, slug, suggestion


def countries() -> dict[str, str]:
    """Each country's ISO code, by its name."""
    from holidays.registry import COUNTRIES

    names = {
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", entry[0]): entry[1] for entry in COUNTRIES.values()
    }
    return dict(sorted(names.items()))


def regions(code: str) -> dict[str, str]:
    """The code of each of a country's regions, by its name where it has one."""
    import holidays

    country = holidays.country_holidays(code)
    names = {region: name for name, region in reversed(country.subdivisions_aliases.items())}
    return {names.get(region, region): region for region in country.subdivisions}


def public_holidays(place: str, years: Iterable[int]) -> pd.DataFrame:
    """Rows for Holidays, with Date and Name.

    `place` is a country's name or ISO code, perhaps with a region: `Germany`, `DE-BY`,
    `Germany, Bayern`. Raises InputError if it is not known.
    """
    import holidays

    known = countries() | {"UK": "GB", "USA": "US"}
    country, region = place, ""
    if _code(place, known) is None:
        country, region = [*re.split(r"\s*[-,/]\s*", place, maxsplit=1), ""][:2]
    if (code := _code(country, known)) is None:
        text = f'No public holidays are known for "{place}". Enter a country, as in Germany or DE.'
        raise InputError(text + suggestion(country, known))
    if (part := region and _code(region, regions(code))) is None:
        choices = listed(regions(code).values(), "or", most=30)
        advice = f"Choose {choices}." if choices else "Leave it out."
        raise InputError(f'{country} has no region "{region}". {advice}')
    days = holidays.country_holidays(code, subdiv=part or None, years=years, language="en_US")
    rows = pd.DataFrame(sorted(days.items()), columns=["Date", "Name"])
    return rows.astype({"Date": "datetime64[s]", "Name": "str"})


def _code(text: str, codes: dict[str, str]) -> str | None:
    fitting = (code for name, code in codes.items() if slug(text) in (slug(name), slug(code)))
    return next(fitting, None)
