"""Colours, icons and the style sheet, in light and dark."""

from dataclasses import asdict, dataclass
from functools import cache
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from ...core.shipped import shipped

_ICON_GREY = "#7C8796"  # the icons' own colour, legible in both themes


@dataclass(frozen=True)
class Colours:
    window: str  # side panels and bars
    surface: str  # pictures, tables and cards
    raised: str  # headings and hovered things on a surface
    border: str
    grid: str
    text: str
    muted: str
    faint: str
    accent: str
    accent_hover: str
    accent_soft: str  # behind whatever is selected
    on_accent: str
    good: str
    good_soft: str
    warning: str
    warning_soft: str
    bad: str
    bad_soft: str
    series: tuple[str, ...]  # after Okabe and Ito, for colour-blind readers


# fmt: off
LIGHT = Colours(
    window="#F5F6F8", surface="#FFFFFF", raised="#ECEFF3", border="#D9DEE5", grid="#EBEEF2",
    text="#1B2430", muted="#5C6878", faint="#98A2B0",
    accent="#1F63C6", accent_hover="#1953A8", accent_soft="#E1ECFB", on_accent="#FFFFFF",
    good="#0B7552", good_soft="#E0F3EB", warning="#8A5A00", warning_soft="#FCF0D4",
    bad="#BE3419", bad_soft="#FCE6E0",
    series=("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A68B8", "#8C8C3A"),
)
DARK = Colours(
    window="#16191F", surface="#1E222A", raised="#2A303A", border="#363D49", grid="#2A2F39",
    text="#E6E9EE", muted="#A0AAB8", faint="#6B7584",
    accent="#6AA5F8", accent_hover="#8AB9FA", accent_soft="#253A58", on_accent="#0D1726",
    good="#5ACFA2", good_soft="#1A3830", warning="#EBBB58", warning_soft="#3C321B",
    bad="#FF8F75", bad_soft="#472722",
    series=("#4DA3E0", "#F0B232", "#2FBF94", "#DE94BC", "#9AD4F5", "#F07F35", "#A596E0", "#C9C45A"),
)
# fmt: on
LOOKS = {"Follow the system": None, "Light": LIGHT, "Dark": DARK}


class _Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.forced: Colours | None = None
        QApplication.styleHints().colorSchemeChanged.connect(self.restyle)

    def restyle(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = self.forced or (DARK if system_is_dark else LIGHT)
        folder = shipped("resources")
        sheet = Template((folder / "theme.qss").read_text(encoding="utf-8"))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(_palette(self.colours))
        icons = (folder / "icons").as_posix()
        application.setStyleSheet(sheet.substitute(asdict(self.colours), icons=icons))
        self.changed.emit()


@cache
def notifier() -> _Theme:
    """Connect a widget's method to `notifier().changed` if it keeps pens or brushes."""
    return _Theme()


def apply(forced: Colours | None = None) -> None:
    """Style the application as LIGHT or DARK, or else as the system is, now and later."""
    if not notifier().property("styled"):
        QApplication.setStyle("Fusion")
        notifier().setProperty("styled", True)
    notifier().forced = forced
    notifier().restyle()


def colours() -> Colours:
    return notifier().colours


def series_colour(index: int) -> QColor:
    series = colours().series
    return QColor(series[index % len(series)])


@cache
def icon(name: str, colour: str = _ICON_GREY) -> QIcon:
    """One of resources/icons."""
    drawing = (shipped("resources") / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    renderer, made = QSvgRenderer(drawing.replace(_ICON_GREY, colour).encode()), QIcon()
    for mode, opacity in (
        (QIcon.Mode.Normal, 1),
        (QIcon.Mode.Selected, 1),
        (QIcon.Mode.Disabled, 0.35),
    ):
        pixmap = QPixmap(96, 96)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setOpacity(opacity)
            renderer.render(painter)
        made.addPixmap(pixmap, mode)
    return made


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.raised), QColor(colours.window)), QPalette.ColorRole
    for colour, roles in (
        (colours.surface, (role.Base, role.ToolTipBase, role.Button)),
        (colours.window, (role.Window, role.AlternateBase)),
        (colours.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (colours.text, (role.HighlightedText,)),
        (colours.accent_soft, (role.Highlight,)),
        (colours.accent, (role.Link, role.Accent)),
        (colours.faint, (role.PlaceholderText,)),
        (colours.border, (role.Mid,)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(colours.faint))
    return palette
