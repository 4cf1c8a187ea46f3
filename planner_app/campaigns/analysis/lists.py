"""Contact lists for the channels, and the control groups that are held out of them."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.messages import InputError, Message
from ...core.report import Sheet
from ...core.result import Result
from ...core.text import cell_text, counted, file_stem, listed
from ...core.values import names_from
from ...files.reports.csv_writing import write_csv
from ...files.reports.excel_book import new_workbook
from ...files.reports.excel_rows import fits_sheet
from ...files.reports.excel_sheets import write_sheet
from ..conditions import BLANK, Comparison, ConditionError, write_condition
from ..plan import Picks
from ..suggestions import address_columns
from ..tables import ASSIGNMENTS, CONTACT, CONTROL

By = Literal["activity", "channel", "campaign", "day"]


def contact_lists(
    result: Result, by: By = "activity", columns: Sequence[str] = ()
) -> dict[str, pd.DataFrame]:
    """Whom to contact, by day and with the most promising customers first. `columns` are those of
    Customers to add. Raises InputError if it lacks one."""
    return _lists(result, by, columns, CONTACT)


def control_groups(
    result: Result, by: By = "activity", columns: Sequence[str] = ()
) -> dict[str, pd.DataFrame]:
    """The same for the customers who are held out."""
    return _lists(result, by, columns, CONTROL)


def write_contact_lists(
    result: Result,
    folder: Path | str,
    by: By = "activity",
    control: Control | None = None,
    on_note: Callable[[str], object] = lambda note: None,
    *,
    columns: Sequence[str] = (),
    format: Literal["csv", "xlsx"] = "csv",
    anyway: bool = False,
) -> list[Path]:
    """One file for each list, and one for each control group. Returns their paths.

    `on_note` hears of a name that Excel would take for a formula, of contacts with no address,
    and of older lists in the folder.
    Raises InputError if the plan breaks a hard rule, unless they are wanted `anyway`.
    """
    if result.evaluation and result.evaluation.broken and not anyway:
        refusal = Message("This plan breaks a hard rule, so no contact lists were written.")
        raise InputError([refusal, *map(result.case.locate, result.evaluation.broken)])
    control, written = control or Control(), list[Path]()
    for prefix, group in ("contacts", CONTACT), ("control", CONTROL):
        for name, rows in _lists(result, by, columns, group).items():
            stem, suffix = f"{prefix}_{file_stem(name)[:80]}", format
            if format == "xlsx" and not fits_sheet(rows):
                on_note(f'The list for "{name}" is too long for Excel, so it is a CSV file.')
                suffix = "csv"
            path, copies = Path(folder) / f"{stem}.{suffix}", 1
            while path in written:
                path = path.with_stem(f"{stem}_{(copies := copies + 1)}")
            if suffix == "csv":
                for note in write_csv(rows, path, control):
                    on_note(note)
            else:
                with new_workbook(path, control) as book:
                    write_sheet(book, Sheet(prefix.capitalize(), rows.reset_index(drop=True)))
            written.append(path)
    for note in _lacking_addresses(result):
        on_note(note)
    present = {*Path(folder).glob("contacts_*"), *Path(folder).glob("control_*")}
    if older := sorted(path.name for path in present - {*written}):
        on_note(f"The folder also holds {counted(len(older), 'older list')}: {listed(older)}.")
    return written


def _lacking_addresses(result: Result) -> Iterator[str]:
    instance, contacts = result.instance, result.tables[ASSIGNMENTS.name]
    person = instance.person[Picks(instance, result.plan).customer]
    for channel in dict.fromkeys(instance.calendar.channels.cells):
        if not (columns := address_columns(channel, instance.people)):
            continue
        blank = write_condition([Comparison(name, "=", (BLANK,)) for name in columns])
        sent = ((contacts["Channel"] == channel) & (contacts["Group"] == CONTACT)).to_numpy()
        if count := int(np.append(instance.people.passes(blank), False)[person[sent]].sum()):
            yield (
                f"Customers has no {listed(columns, 'or')} for {counted(count, 'contact')} by "
                f"{channel}. To leave them out, add an exclusion for that channel: {blank}"
            )


def _lists(result: Result, by: By, columns: Sequence[str], group: str) -> dict[str, pd.DataFrame]:
    instance, contacts = result.instance, result.tables[ASSIGNMENTS.name]
    picks, added = Picks(instance, result.plan), {}
    for name in columns:
        try:
            heading, column = instance.people.heading(name), instance.people.column(name)
        except ConditionError as fault:
            raise InputError(str(fault)) from fault
        codes = np.append(column.array.codes, -1)[instance.person[picks.customer]]
        if heading != "Customer":
            heading = f"Customer's {heading}" if heading in contacts else heading
            added[heading] = names_from(codes, column.cat.categories)
    campaigns = pd.Categorical(instance.calendar.campaigns.cells).take(picks.activity)
    key = pd.Series(campaigns) if by == "campaign" else contacts[by.capitalize()]
    wanted = contacts["Group"] == group
    added["Expected profit"] = contacts["Expected profit"].round(6)
    return {
        cell_text(name): rows.sort_values(["Day", "Expected profit"], ascending=[True, False])
        for name, rows in contacts.assign(**added)[wanted].groupby(key[wanted], observed=True)
    }
