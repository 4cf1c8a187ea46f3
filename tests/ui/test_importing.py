"""The import dialog by itself. test_projects.py takes it through to the window."""

from PySide6.QtCore import Qt

from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.widgets import dialogs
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

    pick("Client", "(none)")
    assert dialog.form.columns["Client"].property("role") == "faulty"
    assert any("Client is missing. Choose the one" in m.text for m in dialog.preview.messages)
    pick("Client", "Town")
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
