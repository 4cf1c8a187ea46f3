import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage
from PySide6.QtWidgets import QMessageBox

from planner_app.problems import sample_named
from planner_app.ui.help import manual
from planner_app.ui.help.viewer import Viewer

FILLER = "\n\nSome words." * 80


@pytest.fixture
def viewer(tmp_path, monkeypatch, qtbot):
    """On a manual of two pages, in a folder with an awkward name."""
    (docs := tmp_path / "Zoë's docs #1").mkdir()
    (docs / "methods").mkdir()
    (docs / "window.md").write_text("[Deep](methods/deep.md#the-end-x)\n\n# Start\n\n<b>kept</b>")
    (docs / "methods" / "deep.md").write_text(
        f"# Deep\n\n![](../wide.png)\n\n[code](../../setup.py){FILLER}\n\n## The end (`x`)\n\n"
        f"A zebra.{FILLER}"
    )
    picture = QImage(2000, 500, QImage.Format.Format_RGB32)
    picture.fill(QColor("red"))
    picture.save(str(docs / "wide.png"))
    monkeypatch.setattr(manual, "folder", lambda: docs)
    for remembered in (manual.page, manual.page_names):
        remembered.cache_clear()
    qtbot.addWidget(made := Viewer(lambda: None))
    made.resize(1000, 600)
    made.show()
    made.open("window.md")
    yield made
    for remembered in (manual.page, manual.page_names):
        remembered.cache_clear()


def top_line(viewer):
    return viewer.reader.cursorForPosition(QPoint(100, 20)).block().text()


def test_a_link_leads_to_its_heading_and_back(viewer, qtbot):
    assert "<b>kept</b>" in viewer.reader.toPlainText()
    link = viewer.reader.cursorRect(viewer.reader.document().find("De")).center()
    qtbot.mouseClick(viewer.reader.viewport(), Qt.MouseButton.LeftButton, pos=link)
    assert top_line(viewer) == "The end (x)"
    viewer.back.trigger()
    assert (viewer.link, viewer.back.isEnabled()) == ("window.md", False)
    viewer.forward.trigger()
    assert top_line(viewer) == "The end (x)"


def test_a_wide_picture_is_shown_and_fits(viewer):
    viewer.open("methods/deep.md")
    assert viewer.reader.viewport().grab().toImage().pixelColor(300, 150) == QColor("red")
    assert viewer.reader.horizontalScrollBar().maximum() == 0
    assert "setup.py" not in viewer.reader.toHtml()


def test_search_finds_the_section_and_marks_the_word(viewer, qtbot):
    qtbot.keyClicks(viewer.search, "Zebra")
    qtbot.keyClick(viewer.search, Qt.Key.Key_Return)
    assert viewer.link == "methods/deep.md#the-end-x"
    assert len(viewer.reader.extraSelections()) == 1


def test_only_web_links_leave_the_window(viewer, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    for link in ("methods/deep.md", "https://example.org/"):
        viewer.reader.anchorClicked.emit(QUrl(link))
    assert (viewer.link, opened) == ("methods/deep.md", [QUrl("https://example.org/")])


def test_f1_follows_what_is_in_view(open_window, settle, qtbot):
    window = open_window()
    help_menu, pages = window.menus.help, window.centralWidget()

    def press_f1():
        qtbot.waitUntil(window.isActiveWindow)
        qtbot.keyClick(window, Qt.Key.Key_F1)
        assert pages.currentWidget() is help_menu.viewer
        return help_menu.viewer.link

    assert press_f1() == "window.md"
    window.open_path(sample_named("campaigns-small").path)
    settle()
    assert press_f1() == "campaigns.md"
    qtbot.keyClick(help_menu.viewer.reader, Qt.Key.Key_Escape)
    assert pages.currentWidget() is window.workspace
    window.workspace.tabs.open_table("Conflict rules")
    assert press_f1() == "tables.md#conflict-rules-campaigns"
    help_menu.close()
    window.show_start_page()
    assert pages.currentWidget() is window.start_page


def test_every_entry_of_the_menu_shows_something_and_f1_works_in_a_dialog(open_window, qtbot):
    window = open_window()
    menu = window.menus.help.context.associatedObjects()[0]
    *entries, about = (entry for entry in menu.actions()[1:] if not entry.isSeparator())
    for entry in entries:
        entry.trigger()
        name, _, anchor = window.menus.help.viewer.link.partition("#")
        assert anchor in ["", *(section.anchor for section in manual.page(name).sections)]
    reader = window.menus.help.viewer.reader
    reader.anchorClicked.emit(QUrl("licences/ortools.md"))
    assert "Apache License" in reader.toPlainText()
    about.trigger()
    box = window.findChild(QMessageBox)
    assert box.text().startswith("Planner 0.")
    box.activateWindow()
    qtbot.waitUntil(box.isActiveWindow)
    qtbot.keyClick(box, Qt.Key.Key_F1)
    over_it = box.findChild(Viewer)
    assert over_it.isVisible() and over_it.link == "window.md"
    qtbot.keyClick(over_it.reader, Qt.Key.Key_Escape)
    assert box.isVisible() and not over_it.isVisible()
    box.close()
