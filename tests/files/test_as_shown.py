"""A sheet is read as its user sees it, and what is left out is said. All data here is invented."""

from datetime import date, time, timedelta
from pathlib import Path

import pytest
from openpyxl.styles import Alignment

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.curing import cured
from planner_app.core.notation import as_dates, read_dates
from planner_app.files.formats import limits, xlsx_survey
from planner_app.files.formats.cell_formats import as_shown
from planner_app.files.reading import read_case
from planner_app.problems import all_problems
from tests.files.forms import edit_package, errors, read, write_book

DATA = Path(__file__).parent / "data"
MEDIAN = [["Setting", "Value"], ["Problem", "median"], ["Open", 1]]
SCHEDULING = [["Setting", "Value"], ["Problem", "scheduling"]]
PLACES = [["Client", "X", "Y", "Demand"], ["A", 0, 0, 10], ["B", 10, 0, 20], ["C", 30, 0, 5]]


def book(tmp_path, name, rows, change=lambda sheet: None, **others):
    tables = {"Settings": SCHEDULING if name == "Activities" else MEDIAN, name: rows, **others}
    return write_book(tmp_path / "case.xlsx", tables, lambda s: s.title == name and change(s))


def unchecked(path, table):
    return read_case(path, all_problems(), Control()).tables[table]


def warnings(messages):
    return [message for message in messages if message.severity == "warning"]


@pytest.mark.parametrize(
    ("name", "objective"),
    [("serial-dates", 7), ("sas-datetime", 3), ("subtotal-tasks", 6), ("pivot-matrix", 10)],
)
def test_an_ordinary_workbook_gives_the_right_answer(name, objective):
    assert planner.solve(planner.load(DATA / name)).objective == pytest.approx(objective)


def test_a_page_of_html_called_xls_is_a_table():
    case = planner.load(DATA / "html-as-xls" / "clients.xls", "median", settings={"Open": 1})
    assert planner.solve(case).objective == 920


@pytest.mark.parametrize(
    "content",
    [
        "Client\tX\tY\nZürich\t1\t2\nB\t3\t2\n",
        "<table><tr><th colspan=3>Export<tr><th>Client<th>X<th>Y<tr><td>Z&uuml;rich<td>1"
        "<td rowspan=2>2<tr><td> B <td>3</table>",
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
        'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Clients">'
        "<Table><Row><Cell><Data>Client</Data></Cell><Cell><Data>X</Data></Cell><Cell><Data>Y"
        '</Data></Cell></Row><Row><Cell><Data>Zürich</Data></Cell><Cell ss:Index="3" '
        'ss:MergeDown="1"><Data ss:Type="Number">2</Data></Cell></Row><Row><Cell><Data>B</Data>'
        "</Cell></Row></Table></Worksheet></Workbook>",
    ],
    ids=["text", "html", "xml"],
)
def test_other_things_called_xls_are_read(tmp_path, content):
    (tmp_path / "clients.xls").write_text(content, "utf-8")
    clients = read(tmp_path / "clients.xls", "median")[0].tables["Clients"]
    assert clients[["Client", "Y"]].to_numpy().tolist() == [["Zürich", 2], ["B", 2]]


def test_a_filtered_out_row_is_said_and_can_be_left_out():
    case, messages = read(DATA / "hidden-rows" / "case.xlsx")
    (warning,) = warnings(messages)
    assert str(warning).startswith("Clients, row 5: This row is hidden or filtered out")
    assert planner.solve(case).objective == 920
    assert planner.solve(cured(case, warning.cure)).objective == 200


def test_names_read_as_their_cells_show_them():
    clients = read(DATA / "formatted-ids" / "case.xlsx")[0].tables["Clients"]
    assert clients["Client"].tolist() == ["02134-1234", "C00123", "02134"]


@pytest.mark.parametrize(
    ("code", "number", "shown"),
    [
        ("000-00-0000", 1234567, "001-23-4567"),
        (r"[<=99999]00000;00000\-0000", 2134, "02134"),
        (r"[<=9999999]###\-####;\(###\)\ ###\-####", 5551234567, "(555) 123-4567"),
        (r"\K0", 7, "K7"),
        ("000", 12345, "12345"),
        *((code, 12, None) for code in ('0" km"', "#,##0", '"$"0', "0.00", "0%", "dd-mm", "@")),
    ],
)
def test_only_a_format_for_names_changes_a_number(code, number, shown):
    assert getattr(as_shown(number, code), "text", None) == shown


def test_an_amount_keeps_its_value_under_a_format_for_names(tmp_path):
    path = book(tmp_path, "Clients", PLACES, lambda s: setattr(s["D2"], "number_format", '"N"000'))
    assert read(path)[0].tables["Clients"]["Demand"].tolist() == [10, 20, 5]


def test_hours_and_minutes_are_handed_on_as_text(tmp_path):
    rows = [["Activity", "Duration"], ["A", timedelta(hours=42.5)], ["B", time(6)], ["C", 1.5]]
    durations = unchecked(book(tmp_path, "Activities", rows), "Activities")["Duration"]
    assert durations.tolist() == ["42:30", "6:00", "1.5"]


@pytest.mark.parametrize(
    "text",
    [
        *("06MAR2027:09:15:00", "06MAR27:09:15:00.000", "06-MAR-27 09.15.00.000000 AM"),
        *("2027-03-06-09.15.00", "20270306T091500", "2027-03-06 09:15:00+01"),
    ],
)
def test_a_databases_timestamp_is_a_date(text):
    assert str(as_dates(read_dates([text]).values())[0]) == "2027-03-06T09:15:00"


def test_serial_numbers_among_dates_are_dates(tmp_path):
    rows = [["Activity", "Duration", "Deadline"], ["A", 1, date(2027, 3, 5)], ["B", 1, 46454]]
    deadlines = unchecked(book(tmp_path, "Activities", rows), "Activities")["Deadline"]
    assert deadlines.tolist() == ["2027-03-05", "2027-03-08"]


def test_typed_subtotals_are_no_clients_but_a_client_may_be_called_total(folder):
    rows = "A,2\nB,3\nNorth total,5\nTotal Wine,9\nC,1\nSubtotal,10\nTotal,15\n"
    case, messages = read(folder(clients=f"Client,Demand\n{rows}"))
    assert case.tables["Clients"]["Client"].tolist() == ["A", "B", "Total Wine", "C"]
    assert not warnings(messages)
    case, messages = read(folder(clients="Client,Demand\nA,2\nB,3\nTotal,4\n"))
    assert len(cured(case, warnings(messages)[0].cure).tables["Clients"]) == 2


def test_a_total_of_durations_in_words_is_no_task(tmp_path):
    rows = [["Activity", "Duration"], ["A", "3 days"], ["B", "4 days"], ["Phase 1 total", "7 days"]]
    assert len(unchecked(book(tmp_path, "Activities", rows), "Activities")) == 2


def test_a_pivot_table_names_its_measure(tmp_path):
    pivot = [
        ["Min of Time", "Column Labels"],
        ["Row Labels", "S1", "S2", "Grand Total"],
        ["A", 1, 9, 1],
        ["Grand Total", 1, 9, 1],
    ]
    links = read(book(tmp_path, "Links", pivot, Clients=PLACES[:2]))[0].tables["Links"]
    assert links[["Site", "Time"]].to_numpy().tolist() == [["S1", 1], ["S2", 9]]


@pytest.mark.parametrize("way", ["spaces", "indent", "groups", "slip"])
def test_indented_names_give_an_outline(tmp_path, way):
    def show(sheet):
        for row, depth in ((3, 1), (4, 2)):
            cell = sheet.cell(row, 1)
            cell.value = {"spaces": "   " * depth, "slip": " "}.get(way, "") + cell.value
            cell.alignment = Alignment(indent=depth * (way == "indent"))
            sheet.row_dimensions[row].outlineLevel = depth * (way == "groups")

    rows = [["Activity", "Duration"], *([name, 1] for name in "ABCD")]
    tasks = unchecked(book(tmp_path, "Activities", rows, show), "Activities")
    assert tasks["Activity"].tolist() == list("ABCD")
    assert list(tasks.get("Outline level", [])) == ([] if way == "slip" else [1, 2, 3, 1])


def test_sheets_that_are_not_read_are_in_the_account(tmp_path):
    others = dict.fromkeys(("Notes", "Sites (2)", "Holidays"), PLACES) | {"Empty": PLACES[:1]}
    told = {m.place: m.severity for m in read(book(tmp_path, "Clients", PLACES, **others))[1]}
    assert told == {"Notes": "note", "Sites (2)": "warning", "Holidays": "warning"}


def test_a_sheet_of_customers_that_is_not_meant_for_planner_stops_nothing(tmp_path):
    tables = {
        "Activities": [["Activity", "Day", "Channel", "Cost"], ["M", 1, "email", 1]],
        "Customers": [["Surname", "Phone"], ["Aa", 1]],
    }
    messages = read(write_book(tmp_path / "case.xlsx", tables), "campaigns")[1]
    assert not errors(messages) and "not read as Customers" in messages[0].text


@pytest.mark.parametrize(
    "edit",
    [(rb' r="[A-Z]*\d+"', b""), (rb' (r|t)="(\w+)"', rb" \1='\2'"), (rb"<c ", b"<c\n")],
    ids=["no places", "single quotes", "line breaks"],
)
def test_errors_and_hidden_rows_show_however_the_xml_is_written(tmp_path, edit):
    rows = [*PLACES, ["D", 1, 1, "#N/A"], ["E", 1, 1, "=1+1"]]
    path = book(tmp_path, "Clients", rows, lambda s: setattr(s.row_dimensions[3], "hidden", True))
    messages = read(edit_package(path, *edit))[1]
    assert [text.partition(". ")[0] for text in errors(messages)] == [
        "Clients, cell D5: Demand shows the error #N/A",
        "Clients, cell D6: Demand is a formula with no stored value",
    ]
    assert warnings(messages)[0].cure.numbers == (3,)


def test_a_stored_zero_is_no_result_when_the_workbook_awaits_calculation(tmp_path):
    path = book(tmp_path, "Clients", [*PLACES, ["D", 1, 1, "=1+1"]])
    edit_package(path, rb"<v ?/>|<v></v>", b"<v>0</v>")
    edit_package(path, b'fullCalcOnLoad="1"', b'fullCalcOnLoad="true"', "xl/workbook.xml")
    assert "formula with no stored value" in errors(read(path)[1])[0]


def test_the_quick_look_at_a_long_sheet_misses_nothing(tmp_path, monkeypatch):
    def change(sheet):
        sheet["B150"], sheet["A250"], sheet["A250"].number_format = "#REF!", 7, "000"
        sheet["H300"], sheet.row_dimensions[350].hidden = "note", True

    monkeypatch.setattr(xlsx_survey, "_BLOCK_BYTES", 2_000)
    rows = [["Client", "X", "Y"], *([f"C{row}", row, 0.5] for row in range(400))]
    case, messages = read(book(tmp_path, "Clients", rows, change))
    clients = case.tables["Clients"]
    assert (clients["Client"][248], clients["Column H"][298]) == ("007", "note")
    assert [m.place for m in messages if not m.is_quiet] == [
        "Clients, row 350",
        "Clients, cell B150",
    ]


def test_a_sheet_is_refused_as_soon_as_its_start_shows_it_too_large(tmp_path, monkeypatch):
    path = book(tmp_path, "Clients", [["Client", "X"], *([row, row] for row in range(2_000))])
    monkeypatch.setattr(xlsx_survey, "_BLOCK_BYTES", 2_000)
    monkeypatch.setattr(xlsx_survey, "_TELLING_BYTES", 10_000)
    monkeypatch.setattr(limits, "MOST_SHEET_CELLS", 3_000)
    control = Control()
    with pytest.raises(planner.InputError, match="Planner reads up to 3,000"):
        read_case(path, all_problems(), control)
    assert control.progress.fraction < 0.2


@pytest.mark.parametrize("is_usual", [True, False])
def test_formats_give_units_and_the_last_zero_of_a_name(tmp_path, is_usual):
    def dress(sheet):
        for cell, code in {"A2": "0.00", "A3": "0.00", "B2": '0" h"', "B3": r"0.0\ \w\k"}.items():
            sheet[cell].number_format = code
        sheet.column_dimensions["C"].hidden = True

    rows = [["Activity", "Duration", "Predecessors"], [1.1, 16], [1.11, 1, "1.10"], [2, 3]]
    path = book(tmp_path, "Activities", rows, dress)
    with pytest.MonkeyPatch.context() as patch:
        if not is_usual:
            patch.setattr(xlsx_survey, "_look_closely", lambda *a: setattr(a[2], "vouches", False))
        case = planner.load(path)
    activities = case.tables["Activities"]
    assert activities["Activity"].tolist() == ["1.10", "1.11", "2"]
    assert activities["Duration"].tolist() == [2, 5, 3]
    assert any("Predecessors is hidden" in remark.text for remark in case.remarks)


@pytest.mark.parametrize(("title", "told"), [("Time off", 1), ("Dependencies", 1), ("Notes", 0)])
def test_an_unread_sheet_is_a_warning_if_its_title_says_that_it_should_count(tmp_path, title, told):
    tasks = [["Activity", "Duration"], ["A", 1]]
    path = book(tmp_path, "Activities", tasks, **{title: [["Who", "When"], ["Ann", 2]]})
    assert len(warnings(planner.load(path).remarks)) == told


def test_a_row_of_averages_and_unlike_units_are_told(tmp_path):
    clients = [["Client", "X", "Y", "Demand (kg)"], *PLACES[1:], ["Average", 13.3, 0, 11.7]]
    path = book(
        tmp_path, "Clients", clients, Sites=[["Site", "X", "Y", "Capacity (t)"], ["S", 0, 0, 1]]
    )
    average, units = warnings(planner.load(path).remarks)
    assert (average.place, "count as one unit" in units.text) == ("Clients, row 5", True)
