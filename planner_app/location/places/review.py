"""What became of the rows that were placed by address: the account's lines and the review list."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...core.case import SETTINGS
from ...core.cures import Cure, SetCells, SetSetting, Several
from ...core.messages import MOST_ALIKE, Findings
from ...core.text import counted, listed
from .gazetteer import country_name
from .placing import DOUBTFUL, UNPLACED, Placing
from .postcode_files import SETTING
from .towns import POSITION


@dataclass(frozen=True, eq=False)
class Query:
    """The rows of a table that share one doubtful or unplaced address. `Placing` has its `text`,
    `why` and `choices`."""

    table: str
    rows: np.ndarray
    address: int
    status: str

    def put_at(self, longitude: float, latitude: float, label: str = "Place here") -> Cure:
        """Coordinates settle it, since they come before any address."""
        cells = partial(SetCells, label, self.table, rows=tuple(self.rows.tolist()))
        position = zip(POSITION, (float(longitude), float(latitude)), strict=True)
        return Several(label, tuple(cells(column=axis, value=value) for axis, value in position))


@dataclass(frozen=True, eq=False)
class Review:
    placing: Placing
    address_of: dict[str, np.ndarray]  # by table and row; -1 where no address was needed or given

    def by_row(self, table: str, column: str) -> np.ndarray:
        """A column of the placing's addresses for each row of a table; NaN where it has none."""
        return self.placing.addresses[column].reindex(self.address_of[table]).to_numpy()

    def queries(self, *statuses: str) -> list[Query]:
        """The unplaced and then the doubtful, unless `statuses` says which."""
        found = []
        for status in statuses or (UNPLACED, DOUBTFUL):
            for table, address_of in self.address_of.items():
                rows = np.flatnonzero(self.by_row(table, "Status") == status)
                groups = pd.Series(rows).groupby(address_of[rows], sort=False).indices
                found += [Query(table, rows[at], int(a), status) for a, at in groups.items()]
        return found

    def table(self, most: int) -> pd.DataFrame:
        """For a report: a row for each query, of which the first `most` are explained."""
        queries, placing = self.queries(), self.placing
        written = placing.addresses.loc[[query.address for query in queries]]
        return pd.DataFrame(
            {
                "Table": [query.table for query in queries],
                "Rows": [len(query.rows) for query in queries],
                **{name: written[name].to_numpy() for name in ("Postcode", "Town", "State")},
                "Status": ["left out" if q.status == UNPLACED else q.status for q in queries],
                "Why": [placing.why(q.address) if n < most else "" for n, q in enumerate(queries)],
            }
        )


def tell_placed(review: Review, findings: Findings, quiet: bool) -> None:
    """`quiet` where the positions serve the map alone."""
    placing = review.placing
    for table in review.address_of:
        _tell_sources(review, table, findings, quiet)
    if placing.postcodes.absent:
        text = (
            f"{listed(placing.postcodes.absent)} is gone, so the positions saved from it are used."
        )
        findings.used(text, SETTINGS, column=SETTING)
    stateless = placing.addresses["Code"] == ""
    if placing.towns.home and (stateless & (placing.addresses["By"] == "Town")).any():
        country = country_name(placing.towns.home)
        findings.assumed(
            f"No Country is given. Most of the towns are in {country}, so smaller namesakes in "
            "other countries were passed over.",
            SETTINGS,
            column="Country",
            cure=SetSetting(f"All are in {country}", "Country", placing.towns.home),
            quiet=quiet,
        )
    queries = review.queries(DOUBTFUL)
    for query in queries[:MOST_ALIKE]:
        first = placing.choices(query.address)[0]
        findings.assumed(
            f"{placing.why(query.address)}{_rows_text(query)} If that is wrong, add its State or "
            "Country, or give it coordinates.",
            query.table,
            int(query.rows[0]),
            placing.addresses.at[query.address, "By"],
            cure=query.put_at(first.longitude, first.latitude, "That is right"),
            quiet=quiet,
        )
    if rest := queries[MOST_ALIKE:]:
        text = f"More places are in doubt, and stand at the likeliest: {_names(placing, rest)}."
        findings.assumed(text, rest[0].table, int(rest[0].rows[0]), "Town", quiet=quiet)


def _tell_sources(review: Review, table: str, findings: Findings, quiet: bool) -> None:
    by = review.by_row(table, "By")
    for column, middle in (("Postcode", "postcode's area"), ("Town", "town")):
        if count := int((by == column).sum()):
            text = f"{counted(count, 'row')} placed at the middle of the {middle}, by GeoNames."
            findings.used(text, table, column=column)
    coarse = (by == "Town") & (review.by_row(table, "Postcode") != "")
    if coarse.any():
        why = "is not in the Postcode file"
        if review.placing.countries_without_postcodes:
            why = "needs a Postcode file for its country"
        findings.assumed(
            f"In {counted(int(coarse.sum()), 'row')}, starting here, the postcode {why}, so the "
            "middle of the town stands in.",
            table,
            int(coarse.argmax()),
            "Postcode",
            quiet=quiet,
        )


def tell_unplaced(review: Review, findings: Findings, leaving: bool) -> None:
    """As errors, unless the user is `leaving` them out. A fault that all share is told once."""
    placing, queries = review.placing, review.queries(UNPLACED)
    if not queries:
        return
    addresses = placing.addresses
    if not (leaving and (addresses["Status"] != UNPLACED).any()) and (text := _file_fault(placing)):
        findings.error(text, SETTINGS, column=SETTING)
        queries = [query for query in queries if not addresses.at[query.address, "Postcode"]]
    # One warning sums up the rows that are left out, so their reasons are quiet.
    tell = partial(findings.unused, quiet=True) if leaving else findings.error
    cure = " It is left out." if leaving else " Correct it, or give it coordinates."
    for query in queries[:MOST_ALIKE]:
        column = "Town" if addresses.at[query.address, "Town"] else "Postcode"
        text = placing.why(query.address) + _rows_text(query) + cure
        tell(text, query.table, int(query.rows[0]), column)
    if rest := queries[MOST_ALIKE:]:
        text = f"More cannot be placed: {_names(placing, rest)}."
        tell(text, rest[0].table, int(rest[0].rows[0]))


def _file_fault(placing: Placing) -> str:
    """Why no postcode at all is found, if that leaves rows unplaced."""
    held, wanted = placing.postcodes.countries, placing.countries_without_postcodes
    coded = placing.addresses[placing.addresses["Postcode"] != ""]
    if (coded["By"] == "Postcode").any() or not (coded["Status"] == UNPLACED).any():
        return ""
    if held and (len(coded) < 3 or placing.postcodes.absent):
        return ""  # a slip in a cell is as likely as the wrong file
    files = listed(f"{code}.zip" for code in wanted if code)
    text = "Postcodes are placed from a Postcode file, and there is none."
    if held:
        where = listed(map(country_name, held))
        text = f"None of the postcodes is in the Postcode file, which is for {where}."
    return f"{text} Choose GeoNames' postal codes for their country{f' ({files})' * bool(files)}."


def _rows_text(query: Query) -> str:
    return f" {len(query.rows):,} rows have this address." if len(query.rows) > 1 else ""


def _names(placing: Placing, queries: list[Query]) -> str:
    shown = [f'"{placing.text(query.address)}"' for query in queries[:MOST_ALIKE]]
    more = len(queries) - len(shown)
    return listed([*shown, f"{more:,} more"] if more else shown, most=MOST_ALIKE + 1)
