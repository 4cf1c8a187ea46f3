"""Fetching a country's postcodes, once the user has agreed. Only the country's code is sent."""

import re
from functools import cache
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from ...core.control import Control
from ...core.messages import InputError
from ...core.notices import version
from ...files.saving import replacing
from .gazetteer import country_name
from .postcodes import MOST_BYTES, downloaded_file, read_postcodes

GEONAMES = "https://download.geonames.org/export/zip"

_PATIENCE = 15  # seconds without an answer
_CHUNK = 1 << 16


@cache
def user_agent() -> str:
    """How Planner names itself to a server, as providers of tiles require."""
    return f"Planner/{version()}"


def download_postcodes(country: str, control: Control, source: str = GEONAMES) -> Path:
    """The file for an ISO code, which every case then finds by itself. It is fetched only if it is
    not there yet, and stored only if it is whole. Raises InputError or Cancelled."""
    if not re.fullmatch("[A-Z]{2}", country):
        raise InputError(f'"{country}" is no country code. Enter two letters, such as DE.')
    path, what = downloaded_file(country), f"The postcodes of {country_name(country)}"
    if _holds(path, country):
        return path
    with replacing(path) as draft:
        with draft.open("wb") as file:
            _fetch(f"{source}/{country}.zip", file, what, control)
        if not _holds(draft, country):
            raise _failure(what, "what arrived is not their file")
    return path


def _holds(path: Path, country: str) -> bool:
    try:
        return bool((read_postcodes(path)["Country"] == country).any())
    except (OSError, InputError):
        return False


def _fetch(address: str, file: BinaryIO, what: str, control: Control) -> None:
    request = Request(address, headers={"User-Agent": user_agent()})
    try:
        with urlopen(request, timeout=_PATIENCE) as answer:
            size = answer.length or 0
            while (chunk := answer.read1(_CHUNK)) and file.tell() < MOST_BYTES:
                file.write(chunk)
                control.step("Downloading postcodes", file.tell() / size if size else None)
    except HTTPError as fault:
        fault.close()
        if fault.code == 404:
            raise InputError(
                f"{what} are not on offer at GeoNames. Give the rows a Town, or coordinates."
            ) from fault
        raise _failure(what, f"the server answered with error {fault.code}") from fault
    except (OSError, HTTPException) as fault:
        raise _failure(what, str(getattr(fault, "reason", "the connection broke"))) from fault
    if file.tell() < size:
        raise _failure(what, "the download was cut off")


def _failure(what: str, why: str) -> InputError:
    return InputError(
        f"{what} could not be downloaded: {why}. Nothing has changed. Try again, or fetch the file "
        "from GeoNames yourself and choose it as the Postcode file."
    )
