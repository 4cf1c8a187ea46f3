"""Guessing a mapping, correcting it, and knowing tomorrow's file. All data here is invented."""

from dataclasses import replace

import numpy as np
import pytest

import planner_app as planner
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.files.importing import begin_import
from planner_app.files.reading import ForeignLayout
from planner_app.problems import all_problems, sample_named
from tests.files.foreign import areas_and_stores, postcodes
from tests.files.forms import contents, errors, rows_of, write_book, write_files


def guessed(*paths):
    files = begin_import(paths, all_problems(), Control())
    return files, files.guess()


def test_three_files_are_joined_by_the_names_that_they_share(tmp_path):
    files, mapping = guessed(write_files(tmp_path, areas_and_stores()))
    told = files.preview(replace(mapping, settings={"Open": "1"}), Control()).messages
    assert any('"OBJECTID" and "HOMES" are not used' in message.text for message in told)
    assert mapping.problem == "median"
    assert {name: dict(table.columns) for name, table in mapping.used.items()} == {
        "Clients": {
            "Client": "NAME",
            "Latitude": "lat",
            "Longitude": "long",
            "Demand": "POP2020",
        },
        "Sites": {"Site": "NAME", "Latitude": "lat", "Longitude": "long"},
        "Links": {"Client": "DestinationName", "Site": "name", "Distance": "distance"},
    }


def test_one_sheet_may_hold_two_tables(tmp_path):
    files, mapping = guessed(write_book(tmp_path / "centres.xlsx", postcodes()))
    assert mapping.problem == "balanced"
    assert mapping.tables["Clients"].columns["Latitude"] == "centroid_lat"
    preview = files.preview(mapping, Control())
    sites = preview.case.tables["Sites"]
    assert sites["Site"].tolist() == ["01001", "01004", "01007"]
    assert np.allclose(sites["Latitude"], [48.11, 48.41, 48.71])
    assert preview.case.origins["Sites"].place(1, "Capacity") == "Sheet1, cell F6"
    assert [message.column for message in preview.messages if message.severity == "error"] == [
        "Open"
    ]


@pytest.mark.parametrize(
    ("name", "headings"),
    {
        "campaigns-small": {
            "Activities": ["Action code", "Send day", "Medium", "Product", "Unit cost", "Group"],
            "Eligibility": ["cust_no", "action", "exp_profit", "propensity"],
        },
        "scheduling": {
            "Activities": ["Task ID", "Task title", "Effort days", "Dependencies"],
            "Requirements": ["Job", "Role", "Qty"],
            "Resources": ["Team", "Headcount", "Location"],
        },
    }.items(),
)
def test_a_case_is_known_under_other_names(tmp_path, name, headings):
    case = planner.load(sample_named(name).path)
    tables = rows_of(case)
    del tables["Settings"]
    for table, names in headings.items():
        tables[table][0][: len(names)] = names
    sheets = {f"Sheet{number}": rows for number, rows in enumerate(reversed(tables.values()))}
    files, mapping = guessed(write_book(tmp_path / "export.xlsx", sheets))
    found = files.preview(mapping, Control()).case
    assert contents(found)[::2] == contents(case)[::2]


def test_a_matrix_is_known_by_its_headings(tmp_path):
    tables = {
        "Towns": [["Town", "Population"], ["Aa", 5], ["Bb", 6]],
        "Depots": [["Depot"], ["D1"], ["D2"]],
        "Sheet3": [[None, "D1", "D2"], ["Aa", 1, 2], ["Bb", 3, 4]],
        "Prices": [["Fuel", "Price"], ["diesel", 1.6]],
    }
    files, mapping = guessed(write_book(tmp_path / "export.xlsx", tables))
    preview = files.preview(mapping, Control())
    assert preview.case.tables["Links"]["Distance"].tolist() == [1, 2, 3, 4]
    assert any(str(m).startswith("Prices: This is not used.") for m in preview.messages)


def test_tomorrows_files_are_read_as_todays_were(tmp_path):
    today = write_files(tmp_path / "monday", areas_and_stores())
    with pytest.raises(ForeignLayout, match="planner import"):
        planner.load(today)
    assert main(["import", str(today), "--set", "Open=2", "--map", "Clients.Demand=HOMES"]) == 0

    tables = {f"{name} 2": rows for name, rows in areas_and_stores(areas=9).items()}
    tables = {name: [["Title"], *(row[::-1] for row in rows)] for name, rows in tables.items()}
    case = planner.load(write_files(tmp_path / "tuesday", tables))
    assert case.tables["Clients"]["Demand"].tolist() == [10 + area for area in range(9)]
    assert case.tables["Clients"]["Client"][0] == "06000.00"
    assert case.settings["Open"] == 2 and len(case.tables["Links"]) == 27
    assert "Read as in an earlier import" in case.remarks[0].text

    assert main(["import", str(today), "--forget"]) == 0
    with pytest.raises(ForeignLayout):
        planner.load(today)


def test_one_of_several_days_files_stands_for_its_own_day(tmp_path):
    for day, areas in (("0301", 6), ("0302", 8)):
        write_files(tmp_path, {f"{n} {day}": rows for n, rows in areas_and_stores(areas).items()})
    assert main(["import", *map(str, tmp_path.glob("*0301.csv")), "--set", "Open=1"]) == 0
    assert len(planner.load(tmp_path / "city_demand_0302.csv").tables["Links"]) == 24


def test_a_remembered_mapping_leaves_other_files_alone(tmp_path, small):
    first = write_book(tmp_path / "mine.xlsx", rows_of(small))
    assert main(["import", str(first), "--map", "Conflict rules="]) == 0
    assert planner.load(first).tables["Conflict rules"].empty
    assert contents(planner.load(write_book(tmp_path / "theirs.xlsx", rows_of(small)))) == contents(
        small
    )


def test_a_mapping_with_errors_is_not_remembered(tmp_path, capsys):
    folder = write_files(tmp_path, areas_and_stores())
    assert main(["import", str(folder), "--set", "Open=1", "--map", "Clients.Demand=STATE"]) == 2
    assert 'city_demand.csv, cell D2: Demand is "Utopia"' in capsys.readouterr().err
    assert main(["import", str(folder), "--map", "Clients.Demand=nothing"]) == 2
    assert 'There is no heading "nothing"' in capsys.readouterr().err
    with pytest.raises(ForeignLayout):
        planner.load(folder)


@pytest.mark.parametrize("name", ["case.xlsx", "case.planner"])
def test_an_import_can_be_written_in_planners_layout(tmp_path, name):
    folder = write_files(tmp_path / "files", areas_and_stores())
    assert main(["import", str(folder), "--set", "Open=1", "--out", str(tmp_path / name)]) == 0
    assert contents(planner.load(tmp_path / name)) == contents(planner.load(folder))


def test_a_preview_of_a_part_checks_only_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("planner_app.files.importing.PREVIEW_ROWS", 10)
    files, mapping = guessed(write_files(tmp_path, areas_and_stores(areas=80)))
    preview = files.preview(mapping, Control())
    assert not preview.complete and not errors(preview.messages)
