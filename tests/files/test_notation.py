"""Numbers and dates in their many spellings, and what is done where they are ambiguous."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.schema import Field, Kind
from planner_app.core.values import convert_one
from tests.files.forms import errors, grouped, read, write_book

NUMBER, DATE = Field("Cost", Kind.NUMBER, ""), Field("Day", Kind.DATE, "")
SETTINGS = [["Setting", "Value"], ["Problem", "median"], ["Open", 1]]


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "1,5": 1.5,
        "0,035": 0.035,
        "1.234": 1.234,
        "1.234,5": 1234.5,
        "1,234,567": 1234567,
        "12,34,567.5": 1234567.5,
        "1 234,567": 1234.567,
        "1\u202f234": 1234,
        "CHF 1'234.50": 1234.5,
        "Fr. 12.-": 12,
        "-$1,200.00": -1200,
        "€-3,10": -3.1,
        "12,50 €": 12.5,
        "($45.10)": -45.1,
        "45-": -45,
        "−7": -7,
        "1.787%": 0.01787,
        "2,9 %": 0.029,
        "1,5E+03": 1500,
        "\uff11\uff12": 12,
    }.items(),
)
def test_number_spellings(text, number):
    assert convert_one(text, NUMBER) == number


@pytest.mark.parametrize(
    "text", ["1,234", "1,23,4", "1.2.3", "1 23", "12 km", "n/a", "nan", "inf", "1e999", "10²", "-"]
)
def test_what_is_no_certain_number_is_refused(text):
    with pytest.raises(ValueError, match="Cost is"):
        convert_one(text, NUMBER)


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-14", "2027/3/14", "20270314", "14.3.2027", "14.03.27", "14/03/2027", "3/14/27"),
        *("14-Mar-27", "March 14th, 2027", "Sunday, 14 March 2027", "14. März 2027"),
        *("14 de marzo de 2027", "2027年3月14日", "2027-03-14T00:00:00Z", "3/14/2027 12:00 AM"),
    ],
)
def test_date_spellings(text):
    assert convert_one(text, DATE) == pd.Timestamp("2027-03-14")


@pytest.mark.parametrize("text", ["03/04/2027", "30.02.2027", "March 2027", "2027-03-14 or so"])
def test_what_is_no_certain_date_is_refused(text):
    with pytest.raises(ValueError, match="Day is"):
        convert_one(text, DATE)


def test_a_date_that_has_lost_its_format_is_read_beside_dates_or_pointed_out(folder):
    path = folder(
        settings="Setting,Value\nProblem,scheduling\n",
        activities="Activity,Duration,Predecessors,Deadline\nA,1,,46454\n",
        holidays="Date\n46472\n",
    )
    case, messages = read(path)
    assert str(case.tables["Activities"]["Deadline"][0].date()) == "2027-03-08"
    assert sum("Excel's numbers for dates" in message.text for message in messages) == 2
    (path / "holidays.csv").unlink()
    assert [m.column for m in read(path)[1] if m.severity == "warning"] == ["Deadline"]


def demand(path, **settings):
    case, messages = read(path, **settings)
    return case.tables["Clients"]["Demand"].tolist(), [str(message) for message in messages]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_an_ambiguous_number_waits_for_the_setting(folder, cell):
    path = folder(clients=f"Client;X;Y;Demand\nA;0;0;7\nB;1;1;{cell}\n")
    with pytest.raises(
        planner.InputError, match=r"clients.csv, cell D3: .*ambiguous.*Decimal mark"
    ):
        planner.load(path)
    readings = {demand(path, decimal_mark=mark)[0][1] for mark in ("point", "comma")}
    assert readings == {1.234, 1234}
    case = planner.load(path, settings={"Decimal mark": "comma" if "," in cell else "point"})
    assert case.tables["Clients"]["Demand"][1] == 1.234
    assert "Decimal mark" not in case.settings


def test_other_cells_decide_and_the_user_is_told(folder):
    values, messages = demand(folder(clients="Client;X;Y;Demand\nA;0,5;0;7\nB;1;1;1.234\n"))
    assert values == [7, 1234]
    assert messages[0].startswith(
        'clients.csv, cell D3: Demand "1.234" and its like were read as 1234'
    )


def test_a_file_of_another_kind_is_no_evidence(folder):
    path = folder(clients="Client;X;Y;Demand\nA;0;0;1,234\n", sites="Site,X,Y\nS,0.5,0.25\n")
    assert "ambiguous" in errors(read(path)[1])[0]


def test_between_commas_a_point_is_the_decimal_mark(folder):
    assert demand(folder(clients="Client,X,Y,Demand\nA,0,0,1.234\n")) == ([1.234], [])


def test_a_true_number_in_a_sheet_is_never_reread(tmp_path):
    clients = [["Client", "Demand"], ["A", 1.234], ["B", "2,5"], ["C", "1.234"]]
    path = write_book(tmp_path / "case.xlsx", {"Settings": SETTINGS, "Clients": clients})
    assert demand(path)[0] == [1.234, 2.5, 1234]


def test_a_setting_follows_the_same_rules(folder):
    path = folder(settings="Setting;Value\nProblem;coverage\nRadius;5,000\n", clients="Client\nA\n")
    assert errors(read(path)[1])[0].startswith('settings.csv, cell B3: Radius "5,000" is ambiguous')
    assert read(path, decimal_mark=".")[0].settings["Radius"] == 5000


def test_an_ambiguous_date_waits_for_the_setting_or_for_evidence(folder):
    def holidays(*cells, **settings):
        path = folder(
            settings="Setting,Value\nProblem,scheduling\n",
            activities="Activity,Duration,Predecessors\nA,1,\n",
            holidays="\n".join(["Date", *cells]),
        )
        case, messages = read(path, **settings)
        return case.tables["Holidays"]["Date"][0].date(), errors(messages)

    assert (
        '"day first" for 2027-04-03 or to "month first" for 2027-03-04'
        in holidays("03/04/2027")[1][0]
    )
    assert holidays("03/04/2027", date_order="month first") == (date(2027, 3, 4), [])
    assert holidays("03/04/2027", "25/12/2027") == (date(2027, 4, 3), [])
    assert holidays("03/04/2027", "25/12/2027", "12/26/2027")[1]


@given(
    st.floats(-1e12, 1e12).map(lambda number: round(number, 4)),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]),
    st.sampled_from(["{}", "{} €", "${}", " {} "]),
)
def test_a_number_is_read_rightly_or_not_at_all(number, marks, pattern):
    written = grouped(number, *marks)
    try:
        found = convert_one(pattern.format(written), NUMBER)
    except ValueError as fault:
        assert "ambiguous" in str(fault)
    else:
        assert found == number or (marks[0] == "." and found == float(written))
