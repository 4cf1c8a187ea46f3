"""What is particular to CSV files, to workbooks, and to finding the tables in them."""

import unicodedata
from types import SimpleNamespace

import psutil
import pytest
import xlsxwriter

import planner_app as planner
from planner_app.core.control import Cancelled, Control
from planner_app.files.formats import delimited, limits
from planner_app.files.reading import read_case
from planner_app.problems import all_problems
from tests.files.forms import edit_package, errors, read, write_book

SETTINGS = [["Setting", "Value"], ["Problem", "median"], ["Open", 1]]


def names(path, **settings):
    return read(path, **settings)[0].tables["Clients"]["Client"].tolist()


def book(tmp_path, clients, change=lambda sheet: None, **others):
    tables = {"Settings": SETTINGS, "Clients": clients, **others}
    return write_book(tmp_path / "case.xlsx", tables, lambda s: s.title == "Clients" and change(s))


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("cp1252", ["Zürich", "Besançon", "Málaga"]),
        ("cp1250", ["Wrocław", "Białystok", "Gdańsk"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Екатеринбург"]),
        ("cp932", ["東京都", "さいたま市", "つくば市"]),
    ],
)
def test_a_code_page_is_guessed_aloud(folder, encoding, towns):
    path = folder(encoding, clients="\n".join(["Client", *towns]))
    assert names(path) == towns
    (warning,) = read(path)[1]
    assert warning.severity == "warning"
    assert encoding in warning.text and "set Encoding" in warning.text


def test_the_encoding_setting_decides(folder):
    settings = "Setting,Value\nProblem,median\nOpen,1\nEncoding,windows-1254\n"
    path = folder("cp1254", settings, clients="Client\nEskişehir\n")
    assert (names(path), read(path)[1]) == (["Eskişehir"], [])
    with pytest.raises(planner.InputError, match="Enter a code page"):
        read(path, encoding="hex")


def test_one_foreign_byte_in_utf8_is_pointed_out(folder):
    with pytest.raises(
        planner.InputError, match=r"clients\.csv, line 3: The file is in UTF-8, but"
    ):
        read(folder(clients="Client\nZürich\n".encode() + "Genève\n".encode("cp1252")))


def test_names_that_look_alike_are_one(folder):
    split = unicodedata.normalize("NFD", "Zürich\xa0West")
    path = folder(clients="Client\nZürich West\nBern\n", links=f"Client,Site\n{split},S\nBERN,S\n")
    case, messages = read(path)
    assert case.tables["Links"]["Client"].tolist() == ["Zürich West", "Bern"]
    assert [message.severity for message in messages] == ["note"]


def test_blocks_may_be_regular_or_not(folder, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 700)
    lines = [f"C{row},{row},0" for row in range(400)]
    lines[100], lines[150], lines[200] = "", '"two\nlines",1,1', "short,2"
    lines[250], lines[300], lines[399] = '5" nail,3,3', "  ", "last,oops,0"
    case, messages = read(folder(clients="\r\n".join(["Client,X,Y", *lines])))
    found = case.tables["Clients"]["Client"].tolist()
    assert len(found) == 398 and {"two\nlines", "short", '5" nail'} <= set(found)
    assert errors(messages)[0].startswith("clients.csv, cell B401: ")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Client,X,Y\nA,1,5,2,5\n", "row 2: This row has more values than the 3 headings"),
        ('Client,X,Y\nA,1,2\nB,1,"2\nC,3,4\n', "row 3: A quotation mark"),
        ("", "This file is empty"),
        (b"PK\x03\x04...", "This is a workbook"),
    ],
)
def test_a_broken_csv_file_gets_a_plain_message(folder, text, message):
    with pytest.raises(planner.InputError, match=message):
        read(folder(clients=text))


def test_a_row_of_totals_is_no_client(folder):
    case, messages = read(folder(clients="Client,Demand\nA,2\nB,3\nTotal,5\n"))
    assert case.tables["Clients"]["Client"].cat.categories.tolist() == ["A", "B"]
    assert str(messages[0]) == "clients.csv, row 4: This row holds totals, and was left out."
    assert names(folder(clients="Client,Demand\nA,2\nB,3\nTotal,4\n")) == ["A", "B", "Total"]


def test_near_misses_are_not_passed_over_in_silence(folder):
    path = folder(clients="Client,Demnad,X (km)\nA,2,1\n", site="Site\nS\n")
    case, messages = read(path)
    assert case.tables["Clients"]["X"].tolist() == [1]
    assert [message.text for message in messages if not message.is_quiet] == [
        "This was not read. Rename it if it is the table Sites.",
        'The column "Demnad" is not used. Rename it if you mean Demand.',
    ]


def test_a_matrix_with_a_blank_corner_keeps_its_names_and_places(folder):
    links = "Distance\n;010;020\n007;1,5;-\n008;2;far\n"
    case, messages = read(folder(clients="Client\n007\n008\n", links=links))
    pairs = case.tables["Links"][["Client", "Site"]].to_numpy().tolist()
    assert pairs == [["007", "010"], ["008", "010"], ["008", "020"]]
    assert errors(messages)[0].startswith('links.csv, cell C4: Distance is "far"')


def test_long_numbers_in_a_sheet_keep_their_digits_or_get_a_warning(tmp_path):
    path = book(tmp_path, [["Client"], [111], [1.23456789012345e18]])
    edit_package(path, b"<v>111</v>", b"<v>9007199254740993123</v>")
    case, (warning,) = read(path)
    assert case.tables["Clients"]["Client"][0] == "9007199254740993123"
    assert str(warning).startswith("Clients, cell A3: Client holds numbers so long")


def test_cells_in_the_last_column_and_row_cost_nothing(tmp_path):
    """Held as a rectangle, this sheet would take 550 GB."""

    def stray(sheet):
        sheet["XFD3"], sheet["XFD1048576"], sheet["B900"] = "note", "x", "=A1"

    rows = [["Client", "X"], *([f"C{row}", row] for row in range(1000))]
    case, messages = read(book(tmp_path, rows, stray))
    assert case.tables["Clients"]["Client"].tolist() == [row[0] for row in rows[1:]]
    assert case.tables["Clients"]["Column XFD"][1] == "note"
    assert [message.place for message in messages] == ["Clients, row 1048576", "Clients, cell B900"]


def test_a_formula_stored_as_zero_by_its_writer_is_no_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "case.xlsx") as written:
        sheet = written.add_worksheet("Clients")
        sheet.write_row(0, 0, ["Client", "Demand"])
        sheet.write_row(1, 0, ["A", "=1+1"])
    found = errors(read(tmp_path / "case.xlsx", "median", open=1)[1])
    assert found[0].startswith("Clients, cell B2: Demand is a formula with no stored value")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"<html>", "damaged or is not a workbook"),
        (b"PK\x03\x04" + bytes(100), "damaged or is not a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_an_unusable_workbook_gets_a_plain_message(tmp_path, content, message):
    (tmp_path / "case.xlsx").write_bytes(content)
    with pytest.raises(planner.InputError, match=f"case.xlsx: .*{message}"):
        planner.load(tmp_path / "case.xlsx")


@pytest.mark.parametrize(
    "limit", ["MOST_ROWS", "MOST_TABLE_CELLS", "MOST_SHEET_CELLS", "MOST_WORKBOOK_BYTES"]
)
def test_past_a_limit_the_user_is_told_what_to_do(tmp_path, folder, monkeypatch, limit):
    folder(settings=None, sites="Site\n" + "S\n" * 50)
    path = book(tmp_path, [["Client"], *([row] for row in range(50))])
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(planner.InputError, match=r"Planner reads up to 20\. (Leave out|Save the)"):
        read(path)


def test_past_free_memory_nothing_is_read(folder, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1000))
    with pytest.raises(planner.InputError, match=r"Reading clients\.csv would need about"):
        read(folder(clients="Client\n" + "A\n" * 500))


def test_reading_reports_progress_and_can_be_stopped(folder, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 10_000)
    path = folder(clients="Client\n" + "".join(f"{row}\n" for row in range(50_000)))
    control = Control(listener=lambda now: 0.3 < (now.fraction or 0) < 1 and control.stop())
    with pytest.raises(Cancelled):
        read_case(path, all_problems(), control)
    assert control.progress.fraction < 0.5


def test_loaded_tables_are_compact_and_can_be_changed(small, tmp_path):
    clients = planner.load(
        book(tmp_path, [["Client", "X", "Y", "Own"], ["A", 1, 2, 3], ["B", 1, 2, 3]])
    ).tables["Clients"]
    clients.loc[0, ["Client", "X", "Own"]] = "B", 5.0, 6.0
    assert clients.loc[0, ["Client", "X", "Own"]].tolist() == ["B", 5, 6]
    assert set(small.tables["Eligibility"].dtypes.astype(str)) == {"category", "float64"}
