"""Reading GeoNames' postcode files, and finding postcodes in them however they are written."""

import csv
import io
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...files.user_folder import user_folder

COLUMNS = ["Country", "Key", "Names", "Longitude", "Latitude"]
MOST_BYTES = 400_000_000  # the United Kingdom's full postcodes take about half of this

_FIELDS = {0: "Country", 1: "Code", 2: "Name", 9: "Latitude", 10: "Longitude"}
# Where GeoNames lists only the first part of a postcode: the countries, and that part of a key.
_SHORTENINGS = (
    (("US", "PR", "VI", "GU", "AS", "MP"), r"^(\d{3,5})\d{4}$"),
    (("GB", "IM", "JE", "GG"), r"^([A-Z]{1,2}\d[A-Z\d]?)\d[A-Z]{2}$"),
    (("CA", "IE"), r"^([A-Z]\d[A-Z\d])[A-Z\d]{3,4}$"),
    (("NL",), r"^(\d{4})[A-Z]{2}$"),
    (("MT",), r"^([A-Z]{3})\d{4}$"),
)


def downloaded_file(country: str) -> Path:
    """Where the postcodes of a country are once the user has had them downloaded."""
    return user_folder() / "postcodes" / f"{country}.zip"


def postcode_keys(codes: pd.Series) -> pd.Series:
    """In capitals, without spaces, hyphens or a country's prefix as in `D-80331`."""
    bare = codes.str.upper().str.replace(r"^[A-Z]{1,3} ?- ?(\d)", r"\1", regex=True)
    return bare.str.replace(r"[^A-Z0-9]|CEDEX.*", "", regex=True)


def read_postcodes(path: Path, name: str = "") -> pd.DataFrame:
    """The `COLUMNS` for each postcode, which stands in the middle of the places that it Names.

    Raises InputError, calling the file `name` if that is given, or OSError.
    """
    status = path.stat()
    return _read(path, name or path.name, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _read(path: Path, name: str, stamp: tuple[int, int]) -> pd.DataFrame:
    cure = "Choose a country's file from GeoNames' postal codes, such as DE.zip or DE.txt."
    try:
        rows = pd.read_csv(
            io.BytesIO(_content(path)),
            sep="\t",
            header=None,
            usecols=list(_FIELDS),
            dtype="str",
            quoting=csv.QUOTE_NONE,
            keep_default_na=False,
        ).rename(columns=_FIELDS)
    except pd.errors.EmptyDataError as fault:
        raise InputError(f"{name} is empty. {cure}") from fault
    except (ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as fault:
        raise InputError(f"{name} is damaged, or is no postcode file. {cure}") from fault
    for axis in ("Longitude", "Latitude"):
        rows[axis] = pd.to_numeric(rows[axis], errors="coerce")
    sound = rows["Country"].str.fullmatch("[A-Z]{2}") & (rows["Code"] != "")
    sound &= (rows["Longitude"].abs() <= 180) & (rows["Latitude"].abs() <= 90)
    if sound.mean() < 0.5:
        raise InputError(f"{name} is damaged, or is no postcode file. {cure}")
    if not sound.iloc[-1] and not _content(path).endswith(b"\n"):
        raise InputError(f"{name} is cut off in the middle of a line. Fetch the whole file again.")
    rows = rows[sound].assign(Key=postcode_keys(rows["Code"]), Name=rows["Name"] + "|")
    middles = rows.groupby(["Country", "Key"], sort=False).agg(
        Names=("Name", "sum"), Longitude=("Longitude", "mean"), Latitude=("Latitude", "mean")
    )
    return middles.reset_index()[COLUMNS]


def _content(path: Path) -> bytes:
    if path.stat().st_size > MOST_BYTES:
        raise ValueError("too large")
    if path.suffix.lower() != ".zip" or not path.stat().st_size:
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        texts = [item for item in archive.infolist() if item.filename.lower().endswith(".txt")]
        texts = [item for item in texts if "readme" not in item.filename.lower()]
        if not texts or sum(item.file_size for item in texts) > MOST_BYTES:
            raise ValueError("no list of postcodes")
        return b"\n".join(map(archive.read, texts))


def find_postcodes(addresses: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The rows of `known` that fit, each with its Address, a label of the addresses' index.

    An address has a Postcode, and a Country as an ISO code or "". It gets at most one row for each
    country, the closest spelling first.
    """
    keys = postcode_keys(addresses["Postcode"])
    keys = keys[keys != ""]
    widths = np.unique(known["Key"][known["Key"].str.isdecimal()].str.len())
    spellings = [(known, keys)]
    for countries, pattern in _SHORTENINGS:
        if len(theirs := known[known["Country"].isin(countries)]):
            longer = keys[keys.str.match(pattern)]
            spellings.append((theirs, longer.str.replace(pattern, r"\1", regex=True)))
    # A spreadsheet takes postcodes for numbers, and drops their leading zeros.
    spellings += [
        (table, spelt[spelt.str.isdecimal() & (spelt.str.len() < width)].str.zfill(width))
        for table, spelt in spellings
        for width in widths
    ]
    found = pd.concat(
        pd.DataFrame({"Address": spelt.index, "Key": spelt}).merge(table, on="Key")
        for table, spelt in spellings
    ).reset_index(drop=True)
    wanted = addresses["Country"].reindex(found["Address"]).reset_index(drop=True)
    found = found[(wanted == "") | (wanted == found["Country"])]
    return found.drop_duplicates(["Address", "Country"], ignore_index=True)
