"""Files as marketing departments, analysts and project planners keep them. All are invented."""

import json
from pathlib import Path

import pytest

import planner_app as planner
from planner_app.cli import main
from planner_app.core.control import Control
from planner_app.files.mappings.remembered import remember
from planner_app.files.reading import ForeignLayout, read_again, read_table
from planner_app.problems import all_problems, problem_named
from tests.files.foreign import department
from tests.files.forms import write_book, write_files
from tests.files.test_importing import guessed

DATA = Path(__file__).parent / "data"
ORDERS = [["Order no", "Lat", "Lon", "Qty"], *([n, 50 + n / 9, 8.1, 3] for n in range(1, 7))]


def columns(mapping):
    return {name: (table.source, dict(table.columns)) for name, table in mapping.used.items()}


def stores(name):
    return [["Name", "Lat", "Lon"], [f"{name} 1", 50.1, 8.2], [f"{name} 2", 50.4, 8.0]]


def test_a_margin_is_not_taken_for_profit():
    assert main(["import", str(DATA / "margin")]) == 0
    case = planner.load(DATA / "margin")
    offers = case.tables["Eligibility"][["Customer", "Activity"]]
    days = case.tables["Activities"].set_index("Activity")["Day"]
    every_offer = {"Assignments": offers.assign(Day=days[offers["Activity"]].to_numpy())}
    assert planner.evaluate(case, every_offer).objective == pytest.approx(215.2461)
    assert planner.solve(case).objective == pytest.approx(224.7061)  # less those that make a loss


def test_a_list_without_names_is_a_location_case():
    assert main(["import", str(DATA / "no-names"), "--set", "Open=1"]) == 0
    case = planner.load(DATA / "no-names")
    assert case.problem == "median" and case.tables["Clients"]["Client"].nunique() == 5


def test_a_summary_task_binds_its_children():
    assert main(["import", str(DATA / "summary-tasks")]) == 0
    result = planner.solve(planner.load(DATA / "summary-tasks"))
    assert result.objective == 12
    assert result.tables["Schedule"].set_index("Activity")["Start"]["3"] == 5


def test_a_departments_files_are_imported_as_they_are(tmp_path):
    folder = write_files(tmp_path, department())
    mapping = guessed(folder)[1]
    assert {name: table.source for name, table in mapping.used.items()} == {
        "Activities": "calendar",
        "History": "contacts_made",
        "Scores": "model_output",
        "Customers": "base",
    }
    assert main(["import", str(folder), "--decline", "Budget"]) == 0
    case = planner.load(folder)
    assert case.tables["Constraints"].empty and "SEGMENT" in case.tables["Customers"]
    plan = planner.solve(case).tables["Assignments"]
    made = set(zip(plan["Customer"], plan["Activity"], strict=True))
    assert made == {("001", "GOLD"), ("001", "SAVE"), ("002", "GOLD"), ("004", "SAVE")}


def test_tomorrows_budgets_become_tomorrows_limits(tmp_path):
    tables = department()
    assert main(["import", str(write_files(tmp_path, tables))]) == 0
    tables["calendar"][1][-1] = 77
    assert planner.load(write_files(tmp_path, tables)).tables["Constraints"]["Bound"][0] == 77
    tables["base"] = [row[:-1] for row in tables["base"]]
    remarks = planner.load(write_files(tmp_path, tables)).remarks
    assert any("DO_NOT_CONTACT" in m.text and m.severity == "warning" for m in remarks)


def test_scores_and_customers_may_share_a_file(tmp_path):
    tables = department()
    both = [a + b[1:] for a, b in zip(tables["base"], tables["model output"], strict=True)]
    both[0][-2:] = "p_GOLD", "SAVE_score"
    files, mapping = guessed(write_files(tmp_path, {"calendar": tables["calendar"], "all": both}))
    case = files.read(mapping, Control())
    assert list(case.tables["Scores"]) == ["Customer", "GOLD", "SAVE"]
    assert list(case.tables["Customers"]) == ["Customer", *tables["base"][0][1:]]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [["City", "State", "Population", "lat", "lon"]]
            + [["Portland", state, n, 44.1, -70.2] for n, state in enumerate(("ME", "OR"), 900)],
            {"Client": "City", "State": "State", "Demand": "Population"}
            | {"Latitude": "lat", "Longitude": "lon"},
        ),
        (
            [["centroid_lat", "centroid_lon", "car_hours"], [45.4, -73.5, 17.5], [45.5, -73.6, 9]],
            {"Latitude": "centroid_lat", "Longitude": "centroid_lon"},
        ),
        (
            [["Latitude", "Longitud", "TotPop90", "PctPov", "ID", "X", "Y"]]
            + [[31.7, -82.2, 150 + n, 19.9, n, 941396.6 + n, 3521764] for n in (1, 2)],
            {"Client": "ID", "Latitude": "Latitude", "Longitude": "Longitud", "Demand": "TotPop90"},
        ),
        ([["Town"], ["Leeds"], ["York"]], {"Client": "Town", "Town": "Town"}),
        (
            [["Kunde", "PLZ", "Menge"], ["Aa", "01067", 4], ["Bb", "80331", 5]],
            {"Client": "Kunde", "Postcode": "PLZ", "Demand": "Menge"},
        ),
    ],
    ids=["repeated names", "no names", "degrees and metres", "towns", "postcodes"],
)
def test_one_list_of_places_is_the_clients(tmp_path, rows, expected):
    mapping = guessed(write_files(tmp_path, {"export": rows}))[1]
    assert (mapping.problem, columns(mapping)) == ("median", {"Clients": ("export", expected)})


def test_present_stores_and_competitors_become_sites_with_a_status(tmp_path):
    tables = {"orders": ORDERS, "our stores": stores("Ours")}
    mapping = guessed(write_files(tmp_path, tables))[1]
    assert mapping.problem == "median" and mapping.tables["Sites"].fixed == {"Status": "existing"}

    folder = write_files(tmp_path, {"competitors": stores("Rival")})
    assert main(["import", str(folder), "--set", "New sites=1"]) == 0
    case = planner.load(folder)
    statuses = case.tables["Sites"].set_index("Site")["Status"]
    assert case.problem == "market" and len(case.tables["Clients"]) == 6
    assert (statuses["Ours 1"], statuses["Rival 2"]) == ("existing", "competitor")


@pytest.mark.parametrize(
    "times",
    [
        [["Town", "Depot", "Drive time (h)"], ["Aa", "D1", 1], ["Bb", "D1", 2], ["Aa", "D2", 3]],
        [[None, "D1", "D2"], ["Aa", 60, 180], ["Bb", 120, None]],
    ],
    ids=["rows", "matrix"],
)
def test_imported_drive_times_are_what_is_measured(tmp_path, times):
    tables = {
        "Towns": [["Town", "X", "Y"], ["Aa", 0, 0], ["Bb", 1, 1]],
        "Depots": [["Depot", "X", "Y"], ["D1", 9, 9], ["D2", 0, 1]],
        "Drive times": times,
    }
    path = write_book(tmp_path / "export.xlsx", tables)
    assert main(["import", str(path), "--set", "Open=1"]) == 0
    assert planner.solve(planner.load(path)).objective == 180


def test_a_task_list_is_known_by_its_headings_and_keeps_their_units(tmp_path):
    rows = [
        ["#", "Task", "Owner", "Effort (hours)", "Start", "Depends on", "% done"],
        [1, "Dig", "Ann", 16, "2027-03-01", None, None],
        [2, "Pour", "Bob", "1 day", "2027-03-03", 1, "0%"],
    ]
    files, mapping = guessed(write_book(tmp_path / "plan.xlsx", {"Sheet1": rows}))
    assert dict(mapping.tables["Activities"].columns) == {
        **{"Activity": "#", "Name": "Task", "Duration": "Effort (hours)"},
        **{"Predecessors": "Depends on", "Resources": "Owner", "Percent complete": "% done"},
    }
    assert files.preview(mapping, Control()).case.tables["Activities"]["Duration"].tolist() == [
        2,
        1,
    ]


def test_a_doubtful_guess_is_not_remembered_until_it_is_confirmed(tmp_path, capsys):
    rows = [["Name", "X", "Y", "Orders 2025", "Orders 2026"], ["Aa", 0, 0, 1, 2]]
    command = ["import", str(write_files(tmp_path, {"towns": rows})), "--set", "Open=1"]
    assert main(command) == 2
    assert '"Orders 2026" is as likely' in capsys.readouterr().err
    with pytest.raises(ForeignLayout):
        planner.load(tmp_path)
    assert main([*command, "--map", "Clients.Demand=Orders 2026"]) == 0
    assert planner.load(tmp_path).tables["Clients"]["Demand"].tolist() == [2]


def test_a_column_that_an_earlier_import_passed_over_is_warned_of(tmp_path):
    """The mapping is stored as the first release stored it."""
    headings = ["Job", "Days", "After", "Resource Names"]
    write_files(tmp_path, {"jobs": [headings, ["A", 1, None, "Crane"]]})
    files, mapping = guessed(tmp_path)
    stored = json.loads(json.dumps(mapping.to_json()))
    table = stored["tables"]["Activities"]
    del table["columns"]["Resources"], stored["offers"], stored["only"]
    del table["fixed"], table["leaves"], table["corner"], table["doubts"]
    messages = files.preview(mapping.from_json(stored), Control()).messages
    assert [m.cure.column for m in messages if m.severity == "warning"] == ["Resources"]


def test_one_table_is_read_from_its_own_layout_or_a_remembered_one(tmp_path):
    problem = problem_named("median")
    clients, control = problem.tables[0], Control()
    write_files(tmp_path, {"new": [["Client", "X", "Y"], ["Aa", 1, 2]], "orders": ORDERS})
    case, source = read_table(tmp_path / "new.csv", problem, clients, control)
    assert list(case.tables) == list(read_again(source, "median", all_problems(), control).tables)
    assert case.tables["Clients"]["Y"].tolist() == [2]

    with pytest.raises(ForeignLayout):
        read_table(tmp_path / "orders.csv", problem, clients, control)
    files = guessed(tmp_path / "orders.csv")[0]
    remember(files.paths[0], files.for_table(problem, clients, control))
    case = read_table(tmp_path / "orders.csv", problem, clients, control)[0]
    assert case.tables["Clients"]["Demand"].sum() == 18
    with pytest.raises(ForeignLayout):
        planner.load(tmp_path / "orders.csv")


def test_a_gis_file_is_a_table_by_its_name_or_the_clients_when_alone(tmp_path, folder):
    point = {"type": "Point", "coordinates": [8.5, 47.4]}
    feature = {"type": "Feature", "properties": {"name": "Aa"}, "geometry": point}
    for name in ("sites", "shops"):
        layer = {"type": "FeatureCollection", "features": [feature]}
        (tmp_path / f"{name}.geojson").write_text(json.dumps(layer))
    case = planner.load(folder(clients="Client,Latitude,Longitude\nBb,47,8\n"))
    assert case.tables["Sites"][["Site", "Latitude"]].to_numpy().tolist() == [["Aa", 47.4]]
    alone = planner.load(tmp_path / "shops.geojson", "median", settings={"Open": 1})
    assert alone.tables["Clients"]["Client"].tolist() == ["Aa"]


@pytest.mark.parametrize(
    "headings",
    [
        ["N°", "Nom de la tâche", "Durée", "Prédécesseurs", "Noms ressources"],
        ["Id", "Nombre de tarea", "Duración", "Predecesoras", "Nombres de los recursos"],
        ["Ref", "Job", "Est. hours", "Must follow", "Owner"],
    ],
)
def test_a_task_list_in_other_words(tmp_path, headings):
    rows = [
        headings,
        [1, "Dig", 3, None, "Ann"],
        [2, "Pour", 2, 1, "Bob"],
        [3, "Seal", 2, 2, "Ann"],
    ]
    mapping = guessed(write_book(tmp_path / "list.xlsx", {"Sheet1": rows}))[1]
    names = "Activity", "Name", "Duration", "Predecessors", "Resources"
    assert columns(mapping) == {"Activities": ("Sheet1", dict(zip(names, headings, strict=True)))}


def test_compound_headings_and_scores_in_per_cent(tmp_path):
    calendar = [
        ["Kampagne", "Startdatum", "Enddatum", "Kanal", "Kosten pro Kontakt", "Deckungsbeitrag"],
        ["GOLD", "14.01.2027", "15.01.2027", "Telefon", 1, 100],
        ["SPAR", "14.01.2027", "20.01.2027", "E-Mail", 1, 50],
    ]
    scores = [
        ["Kundennummer", "Kampagne", "score_pct"],
        [1, "GOLD", 5],
        [1, "SPAR", 8],
        [2, "GOLD", 11],
    ]
    files, mapping = guessed(write_book(tmp_path / "a.xlsx", {"Plan": calendar, "Werte": scores}))
    assert mapping.tables["Activities"].columns["Last day"] == "Enddatum"
    assert planner.solve(files.read(mapping, Control())).objective == pytest.approx(17)


def test_files_are_known_by_their_names_and_by_an_id_that_recurs(tmp_path):
    ids = [f"{n:04}" for n in range(11, 19)]
    calendar = [
        ["Campaign code", "Channel", "Drop date", "Unit cost", "NPV per sale"],
        ["CC-EM", "Email", "14/01/2027", 1, 120],
        ["LN-CALL", "Phone", "15/01/2027", 4, 400],
    ]
    people = [["KNR No", "Branch", "Deceased"], *([n, "Hull", "N"] for n in ids)]
    log = [["KNR No", "Contacted on", "Channel", "Product"]]
    log += [[n, "14-Dec-26", "Email", "Loan"] for n in ids[:3] * 2]
    scores = [["KNR", "CC-EM", "LN-CALL"], *([n, 0.1, 0.02] for n in ids)]
    folder = write_files(tmp_path, {"sent": log, "wk1": scores})
    write_book(folder / "calendar.xlsx", {"Sheet1": calendar})
    write_book(folder / "customers.xlsx", {"Sheet1": people})
    files, mapping = guessed(folder)
    found = columns(mapping)
    assert {name: own.get("Customer") for name, (_, own) in found.items()} == {
        "Activities": None,
        "History": "KNR No",
        "Scores": "KNR",
        "Customers": "KNR No",
    }
    assert found["Activities"][1]["Margin"] == "NPV per sale"
    assert files.read(mapping, Control()).origins["Customers"].sheet == "customers.xlsx: Sheet1"


def test_a_workbooks_name_tells_the_status_of_its_only_sheet(tmp_path):
    write_book(tmp_path / "our stores.xlsx", {"Stores": stores("Ours")})
    write_book(tmp_path / "orders.xlsx", {"Orders": ORDERS})
    assert guessed(tmp_path)[1].tables["Sites"].fixed == {"Status": "existing"}
