"""The import dialog by itself. test_projects.py takes it through to the window."""

from PySide6.QtCore import Qt

from planner_app.problems import problem_named
from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.importing.findings import state_icon
from planner_app.ui.widgets import dialogs
from tests.files.foreign import department
from tests.files.forms import write_files

TOWNS = [["Town", "X", "Y", "Size"], ["Aa", 0, 0, 5], ["Bb", 1, 2, 7]]


def test_corrections_survive_added_files_and_enter_imports(qtbot, settle, monkeypatch, tmp_path):
    def pick(name, heading):
        dialog.form.columns[name].setCurrentText(heading)
        dialog.form.columns[name].activated.emit(0)
        settle()

    def add(name):
        monkeypatch.setattr(dialogs, "choose_files", lambda *_: [tmp_path / name])
        dialog._add_files()
        settle()

    write_files(tmp_path, {"towns": TOWNS, "depots": [["Depot", "X", "Y"], ["D", 0, 1]]})
    (tmp_path / "broken.xlsx").write_text("no workbook")
    qtbot.addWidget(dialog := ImportDialog([tmp_path / "towns.csv"], None))
    settle()
    assert dialog.focusWidget() is dialog.settings.boxes["Open"]

    pick("Demand", "Size")
    add("broken.xlsx")
    assert "broken.xlsx" in [message.place for message in dialog.preview.messages]
    add("depots.csv")
    assert dialog.mapping.tables["Clients"].columns["Demand"] == "Size"
    assert dialog.mapping.tables["Sites"].source == "depots"

    chosen, box = [], dialog.settings.boxes["Open"]
    dialog.chosen.connect(lambda _, mapping, __: chosen.append(mapping.settings))
    box.setFocus()
    qtbot.keyClicks(box, "1")
    qtbot.keyClick(box, Qt.Key.Key_Return)
    settle()
    assert chosen == []
    qtbot.keyClick(box, Qt.Key.Key_Return)
    assert chosen == [{"Open": "1"}]


def choose(dialog, name, heading):
    dialog.form.columns[name].setCurrentText(heading)
    dialog.form.columns[name].activated.emit(0)


def picture(icon):
    return icon.pixmap(16).toImage()


def test_a_doubt_has_no_tick_and_is_not_remembered_until_settled(qtbot, settle, tmp_path):
    rows = [["Name", "X", "Y", "Orders 2025", "Orders 2026"], ["Aa", 0, 0, 1, 2]]
    qtbot.addWidget(dialog := ImportDialog([write_files(tmp_path, {"towns": rows})], None))
    settle()
    dialog.settings.edited.emit("Open", "1")
    settle()
    tick = picture(state_icon([], has_rows=True))
    assert picture(dialog.tabs.tabIcon(0)) != tick and not dialog.remember.isChecked()
    assert dialog.verdict.text().startswith("1 warning")
    choose(dialog, "Demand", "Orders 2026")
    settle()
    assert picture(dialog.tabs.tabIcon(0)) == tick and dialog.remember.isChecked()


def test_a_suggested_rule_can_be_declined(qtbot, settle, tmp_path):
    qtbot.addWidget(dialog := ImportDialog([write_files(tmp_path, department())], None))
    settle()
    assert len(dialog.preview.case.tables["Exclusions"]) == 2
    row = [offer.column for offer in dialog.preview.offers].index("EMAIL_OPTIN")
    dialog.offers.list.item(row).setCheckState(Qt.CheckState.Unchecked)
    settle()
    assert len(dialog.preview.case.tables["Exclusions"]) == 1


def test_one_table_is_imported_alone_and_a_missing_column_leads_to_its_box(qtbot, settle, tmp_path):
    problem = problem_named("campaigns")
    path = write_files(tmp_path, department()) / "calendar.csv"
    qtbot.addWidget(dialog := ImportDialog([path], None, only=(problem, problem.tables[0])))
    settle()
    assert dialog.tabs.count() == 1 and list(dialog.preview.case.tables) == ["Activities"]
    choose(dialog, "Cost", "(none)")
    settle()
    assert "Cost is missing. Choose the one" in dialog.messages.item(0).text()
    dialog.messages.itemActivated.emit(dialog.messages.item(0))
    assert dialog.focusWidget() is dialog.form.columns["Cost"]
    assert dialog.form.columns["Cost"].property("role") == "faulty"
