"""The settings, the time limit, Solve and Stop, and the choice of method."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QToolButton, QWidget

from ...core.case import SETTINGS
from ...core.messages import InputError, Message
from ...core.schema import Field, Kind
from ...core.solving import check_options
from ...core.values import convert_one
from ..state.document import Document
from ..state.search import SolveRequest
from ..widgets import theme
from ..widgets.basics import button, column, finish_typing, label, set_role
from ..widgets.form import Form

TIME_LIMIT = Field(
    "Time limit",
    Kind.NUMBER,
    "The longest the search may take. Left blank, it ends when the plan no longer improves.",
    required=False,
    minimum=0,
    unit="s",
    placeholder="automatic",
)
SEED = Field(
    "Seed",
    Kind.WHOLE,
    "Another seed makes the search take other turns.",
    False,
    default=0,
    minimum=0,
    maximum=2**31 - 1,
)


class SolvePanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        problem = document.problem
        self.settings = Form(problem.settings)
        self.advanced_settings = Form([field for field in problem.settings if field.advanced])
        self._in_front = {field.name for field in problem.settings if not field.advanced}
        self.limit = Form([TIME_LIMIT])
        self.button = button("Solve", self.solve_or_stop, "primary")
        self.button.setMinimumHeight(36)
        self.methods = QComboBox()
        self.methods.setAccessibleName("Method")
        self.methods.addItems([method.name for method in problem.methods])
        self.options = {method.name: Form((*method.options, SEED)) for method in problem.methods}
        self._summary = label(role="muted", wrap=True)
        self.advanced = QWidget(visible=False)
        self.advanced.setLayout(
            column(
                label("Method", "section"),
                self.methods,
                self._summary,
                *self.options.values(),
                self.advanced_settings,
            )
        )
        self.disclosure = QToolButton()
        self.disclosure.setText("Advanced")
        self.disclosure.setCheckable(True)
        self.disclosure.setIconSize(QSize(12, 12))
        self.disclosure.setProperty("role", "disclosure")
        self.disclosure.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        parts = self.settings, self.limit, self.disclosure, self.advanced
        self.setLayout(column(*parts, spacing=6))
        self.advanced_settings.setContentsMargins(0, 10, 0, 0)

        for form in (self.settings, self.advanced_settings):
            form.edited.connect(document.set_setting)
        self.disclosure.toggled.connect(self._show_method)
        self.methods.currentIndexChanged.connect(self._show_method)
        document.settings_changed.connect(self._show_settings)
        document.units_changed.connect(self._show_settings)
        document.checked.connect(self._show_settings)
        document.state_changed.connect(self._show_state)
        theme.notifier().changed.connect(self._show_state)
        self._show_request(document.request)
        self._show_method()
        self._show_settings()
        self._show_state()

    def solve_or_stop(self) -> None:
        if self.document.solving:
            self.document.stop()
        else:
            self.solve()

    def confirm_request(self) -> bool:
        """Hand what has been entered to the document, or else tell what is wrong with it."""
        finish_typing()
        try:
            self.document.request = self._request()
        except InputError as fault:
            self.document.tell(fault.messages)
            return False
        return True

    def solve(self) -> None:
        document = self.document
        if not self.confirm_request():
            return
        if document.is_blank:
            first = document.problem.tables[0].name
            document.tell(Message(f"There is nothing to solve yet. Fill in {first}.", "note"))
            document.reveal(first)
            return
        if (errors := document.errors) and errors[0].table and not document.checking:
            document.reveal(errors[0].table, errors[0].row, errors[0].column)
        document.solve()

    def focus_setting(self, name: str | None) -> QWidget | None:
        form = self.settings if name in self._in_front else self.advanced_settings
        if box := form.boxes.get(name or ""):
            self.disclosure.setChecked(self.disclosure.isChecked() or form is not self.settings)
            box.setFocus()
        return box

    def _request(self) -> SolveRequest:
        method = self.document.problem.method(self.methods.currentText())
        options = self.options[method.name].texts()
        try:
            limit = convert_one(self.limit.texts()[TIME_LIMIT.name], TIME_LIMIT)
            seed = convert_one(options.pop(SEED.name), SEED) or 0
        except ValueError as fault:
            raise InputError([Message(str(fault))]) from fault
        check_options(method, options)
        return SolveRequest(method.name, limit, options, seed)

    def _show_request(self, request: SolveRequest) -> None:
        self.methods.setCurrentText(request.method)
        self.limit.show_values({TIME_LIMIT.name: request.time_limit})
        self.options[request.method].show_values(
            {**request.options, SEED.name: request.seed or None}
        )

    def _show_method(self) -> None:
        method, is_open = self.methods.currentText(), self.disclosure.isChecked()
        self._summary.setText(self.document.problem.method(method).summary)
        for name, form in self.options.items():
            form.setVisible(name == method)
        self.advanced.setVisible(is_open)
        self.disclosure.setIcon(theme.icon("down" if is_open else "right"))
        self.disclosure.setText(
            f"Advanced: {method}" if self.methods.currentIndex() else "Advanced"
        )

    def _show_settings(self) -> None:
        """A setting that has come to the front stays, lest it vanish from under the cursor."""
        faults, checked = self.document.faults_in(SETTINGS), self.document.prepared.case
        self._in_front |= {
            field.name
            for field in self.document.problem.settings
            if field.name in faults or (field.wanted_if and field.wanted_if(checked))
        }
        self.settings.show_only(self._in_front)
        self.advanced_settings.show_only(self.advanced_settings.boxes.keys() - self._in_front)
        for form in (self.settings, self.advanced_settings):
            form.show_values(self.document.case.settings)
            form.show_faults(faults)
            form.show_units(self.document.units)

    def _show_state(self) -> None:
        solving, colours = self.document.solving, theme.colours()
        stopping = self.document.search.stopping
        self.button.setText("Stopping…" if stopping else "Stop" if solving else "Solve")
        self.button.setToolTip("Keep the best plan so far (Esc)" if solving else "Find a plan (F5)")
        self.button.setIcon(
            theme.icon("stop", colours.bad) if solving else theme.icon("solve", colours.on_accent)
        )
        set_role(self.button, "" if solving else "primary")
