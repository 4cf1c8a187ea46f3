"""The figures above the picture, and how good the plan is."""

from PySide6.QtWidgets import QFrame, QWidget

from ...core.evaluation import Figure
from ...core.result import CLOSE_GAP, qualified
from ...core.text import counted, number_text
from ..state.document import Document
from ..state.held_plan import BY_HAND, ROLLED_FORWARD
from ..widgets.basics import ElidedLabel, button, column, label, row, set_role, tooltip
from .account import AccountDialog

_MOST_FIGURES = 5
_UNSOLVED = {BY_HAND: "Edited by hand", ROLLED_FORWARD: "Rolled forward"}


def change_text(before: float, now: float) -> str:
    """Such as `▲ 12`, no finer than the figure itself; empty if there is none."""
    difference = now - before
    if not abs(difference) > 1e-9 * max(1.0, abs(now)):
        return ""
    if abs(now) >= 10_000 and abs(difference) >= 10:
        difference = round(difference, 0)
    elif abs(now) >= 1:
        difference = round(difference, 2) or difference
    return f"{'▲' if difference > 0 else '▼'} {number_text(abs(difference))}"


def _change_role(before: Figure | None, now: Figure) -> str:
    if before is None or now.better is None:
        return "muted"
    return "good" if (now.value > before.value) == (now.better == "higher") else "bad"


def verdict_of(document: Document) -> tuple[str, str]:
    """One line on the state of things, and the role that colours it."""
    result, preview = document.result, document.preview
    if preview:
        return (
            (preview.broken[0].text, "bad") if preview.broken else ("Release to keep this", "muted")
        )
    if document.is_blank:
        first = document.problem.tables[0].name
        return f"Begin with the {first} table on the left: type, or paste from Excel.", "muted"
    if errors := len(document.errors):
        return f"Mend {counted(errors, 'error')} in the data before solving", "bad"
    if document.solving:
        live = document.search.live if document.search.running else None
        quality = f"  {live.quality}" if live and live.gap is not None else ""
        return ("Stopping…" if document.search.stopping else f"Searching…{quality}"), "muted"
    caveats = len(document.caveats)
    if result is None and caveats:
        return f"Look at the {counted(caveats, 'warning')} below, then press Solve.", "warning"
    if result is None:
        return f"{document.about or 'The data is ready'}. Press Solve to get a plan.", "muted"
    broken = result.evaluation.broken if result.evaluation else ()
    if document.out_of_date:
        breaks = ", and it now breaks a hard rule" if broken else ""
        return f"Out of date: the data has changed since this plan{breaks}. Solve again.", "warning"
    if broken:
        return f"{result.quality}: {broken[0].text}", "bad"
    if result.plan is None:
        return qualified(result.quality, caveats), "bad"
    if result.method in _UNSOLVED:
        # Named, since a point of a trade-off is far from the best in one aim on purpose.
        aim = result.evaluation.figures[0].label if result.evaluation and result.gap else ""
        measure = f" ({aim.lower()})" if aim and result.status == "feasible" else ""
        quality = result.quality + measure if result.gap is not None else "Meets all hard rules"
        text = f"{_UNSOLVED[result.method]}  ·  {qualified(quality, caveats)}"
        return text, "warning" if caveats else "muted"
    if caveats:
        return qualified(result.quality, caveats), "warning"
    text = result.quality + f"  ·  {result.seconds:,.1f} s" * (result.seconds >= 0.05)
    is_close = result.gap is not None and result.gap <= CLOSE_GAP and not result.unproven
    return (f"✓ {text}", "good") if is_close else (text, "muted")


class _Tile(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.caption, self.value = ElidedLabel(role="muted"), label(role="figure")
        self.unit, self.change = ElidedLabel(role="muted"), ElidedLabel()
        for small in (self.unit, self.change):
            small.setContentsMargins(0, 5, 0, 0)
        numbers = row(self.value, self.unit, self.change, None, spacing=5)
        self.setLayout(column(self.caption, numbers, spacing=0))

    def show_figure(self, figure: Figure, before: Figure | None, stale: bool) -> None:
        change = change_text(before.value, figure.value) if before else ""
        self.caption.setText(figure.label)
        self.value.setText(number_text(figure.value))
        self.unit.setText(figure.unit)
        self.unit.setVisible(bool(figure.unit))
        self.change.setText(change)
        set_role(self.change, _change_role(before, figure))
        set_role(self.value, "stale figure" if stale else "figure")
        was = f"\nChanged from {before}" if before and change else ""
        self.setToolTip(tooltip(f"{figure.label}: {figure}{was}"))

    def show_fact(self, caption: str, text: str, stale: bool) -> None:
        self.caption.setText(caption)
        self.value.setText(text)
        set_role(self.value, "stale figure" if stale else "figure")


class Headline(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.tiles = [_Tile() for _ in range(_MOST_FIGURES)]
        self.fact = _Tile()
        self.question = ElidedLabel(document.problem.question, "question")
        self.verdict = ElidedLabel()
        figures = QWidget()
        figures.setLayout(row(self.question, self.tiles[0], self.fact, *self.tiles[1:], spacing=16))
        figures.setFixedHeight(self.fontMetrics().height() + 31)
        figures.setMinimumWidth(300)
        self.account = button("What it rests on", self.show_account, "link")
        self.account.setToolTip("What Planner uses of your data, leaves out and assumes")
        last_line = row(self.account)
        last_line.insertWidget(0, self.verdict, 1)
        self.setLayout(column(figures, last_line, spacing=0))
        self.setContentsMargins(18, 10, 12, 0)
        document.state_changed.connect(self._refresh)
        document.preview_changed.connect(self._refresh)
        self._refresh()

    def show_account(self) -> None:
        (self.findChild(AccountDialog) or AccountDialog(self.document, self)).show()

    def _refresh(self) -> None:
        document = self.document
        shown = document.preview or (document.result and document.result.evaluation)
        baseline = (document.solved or document.result) if document.preview else document.baseline
        earlier = baseline.evaluation.figures if baseline and baseline.evaluation else ()
        before = {figure.label: figure for figure in earlier}
        figures = shown.figures[: _MOST_FIGURES - bool(document.fact)] if shown else ()
        stale = document.out_of_date and not document.preview
        self.question.setVisible(not figures)
        self.fact.setVisible(bool(figures and document.fact))
        if document.fact:
            self.fact.show_fact(*document.fact, stale)
        for index, tile in enumerate(self.tiles):
            tile.setVisible(index < len(figures))
            if index < len(figures):
                tile.show_figure(figures[index], before.get(figures[index].label), stale)
        self.account.setEnabled(document.instance is not None)
        text, role = verdict_of(document)
        if document.compared and figures:
            text += f"  ·  Compared with {document.compared_name}"
        self.verdict.setText(text)
        self.verdict.setToolTip(tooltip(text))
        set_role(self.verdict, role)
