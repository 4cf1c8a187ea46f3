"""One scenario: its inputs and its plan. Every view watches a document."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal

from ...core.case import Case, Tables
from ...core.control import Control
from ...core.messages import Message
from ...core.result import Result, caveats_among
from ...core.solving import Prepared, prepare
from ...files.mappings.mapping import Provenance
from ...files.projects.scenarios import FIRST_NAME, SavedPlan, Scenario
from .held_plan import BY_HAND, HeldPlan
from .history import Change
from .inputs import Inputs, new_revision
from .jobs import Job
from .search import Search, SolveRequest
from .viewing import ViewedCase

_COPIED = (
    *("name", "accepted", "provenance", "set_aside", "request", "inputs", "result", "solved"),
    *("_held", "_checked_revision", "_solved_revision"),
)


class Document(ViewedCase):
    """After every edit the case is checked in the background, and the plan is carried over to the
    new inputs and evaluated again. A picture draws `instance` and `plan` whenever it hears
    `changed`, and edits through the methods here and in `EditableCase`.

    result    what the headline figures show: solved, live, carried over or edited by hand. If its
              plan no longer fits the inputs it keeps its own `instance`, and `plan` is None.
    solved    the last result that a method gave, with its bound and `details`.
    previous  the result from before the last solve began.
    compared  a result from elsewhere, such as another scenario, to measure changes from.
    """

    changed = Signal()  # after `checked` or `result_changed`; once if both happen together
    checked = Signal()  # `prepared` and `instance` are new
    result_changed = Signal()
    state_changed = Signal()  # `checking`, `solving` or `out_of_date`
    messages_changed = Signal()
    job_added = Signal(object)
    stop_requested = Signal()

    def __init__(self, prepared: Prepared) -> None:
        super().__init__(Inputs.of(prepared, new_revision()))
        self.title, self.name = "Untitled", FIRST_NAME  # for exported files, and in the list
        self.provenance: Provenance | None = None
        self.may_search: Callable[[], bool] = lambda: True  # if not, see `start_waiting_search`
        self.replans: Callable[[], bool] = lambda: False  # even from a plan that breaks rules
        self.about = ""  # what a sample is about
        self.set_aside = Case("", {})  # from related problems that had these tables before
        self.accepted = prepared.case.accepted  # no input, so that a plan stays up to date
        self.exported: Result | None = None
        self.prepared = prepared
        self.result: Result | None = None
        self.solved: Result | None = None
        self.previous: Result | None = None
        self.compared: Result | None = None
        self.compared_name = ""
        self.notices: list[Message] = []
        self.request = SolveRequest()
        self.search = Search(self)
        self.jobs: list[Job] = []
        self._held: HeldPlan | None = None
        self._checked_revision = self.inputs.revision
        self._solved_revision: int | None = None
        self._solve_waits = False
        self._searched = self.inputs.revision, prepared
        self._previous_before_search: Result | None = None
        self.check_job = Job(self, queued=True)
        self._revising: Job | None = None
        self._check_soon = QTimer(self, interval=0, singleShot=True)  # once for a whole step

        self._check_soon.timeout.connect(self._start_check)
        self.check_job.failed.connect(self._check_failed)
        self.edited.connect(self._inputs_edited)
        self.search.improved.connect(self._show)
        self.search.finished.connect(self._search_finished)
        self.search.job.failed.connect(self.tell)

    @property
    def instance(self) -> Any:
        """From the last check; None if that found errors. While `checking`, it lags the tables."""
        return self.prepared.instance

    @property
    def plan(self) -> Any:
        """The current plan for `instance`, or None. A hand edit shows here before `result`."""
        held = self._held
        by_hand = held and not held.solved and held.plan is not None and not self._shows_live
        if held and by_hand and held.prepared.instance is self.instance:
            return held.plan
        return self.result.plan if self.result and self.result.instance is self.instance else None

    @property
    def baseline(self) -> Result | None:
        """What changes are measured from: the solved plan, or the one before if that is shown."""
        own = self.previous if self.result is self.solved or self._shows_live else self.solved
        return self.compared or own

    @property
    def checking(self) -> bool:
        return self.check_job.busy or self._check_soon.isActive()

    @property
    def solving(self) -> bool:
        return self.search.running or self._solve_waits

    @property
    def out_of_date(self) -> bool:
        """Whether the inputs have changed since the plan was made."""
        if self.result is None or self._held is None or self._shows_live:
            return False
        fits = self.checking or self.result.instance is self.instance
        return self._held.revision != self.inputs.revision or not fits

    @property
    def _shows_live(self) -> bool:
        return self.search.running and self.search.live is not None

    @property
    def _has_usable_plan(self) -> bool:
        meets_rules = self.result and self.result.status in ("optimal", "feasible")
        return bool(meets_rules) and self.plan is not None

    @property
    def held(self) -> HeldPlan | None:
        """Another object each time a plan is solved or edited."""
        return self._held

    def snapshot(self) -> Callable[[Control], Scenario]:
        """The scenario as it is now, for a job to put together."""
        inputs, held, shown, is_current = self.inputs, self._held, self.result, not self.out_of_date
        lags = self.checking and not self._shows_live
        name, request = self.name, asdict(self.request)
        provenance, set_aside, accepted = self.provenance, self.set_aside, self.accepted

        def scenario(control: Control) -> Scenario:
            result, plan = shown, None
            if held and not held.solved and lags:
                result = held.judged(inputs.check(control), None)
            if result and result.plan is not None:
                plan = SavedPlan.of(result, is_current)
            elif held and held.tables:
                plan = SavedPlan(held.tables, held.made, current=False)
            case = replace(inputs.settled_case(), accepted=accepted)
            sources = inputs.table_sources, inputs.edited
            return Scenario(name, case, plan, request, provenance, set_aside, *sources)

        return scenario

    def restore(self, scenario: Scenario, result: Result | None) -> None:
        """For a new document. `result` is the scenario's plan, if that fits its inputs."""
        self.name, self.provenance = scenario.name, scenario.provenance
        self.set_aside = scenario.set_aside or self.set_aside
        edited = frozenset(self.inputs.drafts) if scenario.edited is None else scenario.edited
        self.inputs = replace(self.inputs, edited=edited, table_sources=scenario.table_sources)
        self.request = SolveRequest.restored(scenario.search, self.problem)
        if saved := scenario.plan:
            revision = self.inputs.revision if saved.current else new_revision()
            self._held = HeldPlan(
                revision, self.prepared, result and result.plan, saved.tables, result
            )
            self.result = self.solved = result
            self._solved_revision = revision
            if result is None:
                text = (
                    "The saved plan does not fit the tables as they are now. Solve for a new one."
                )
                self.tell(Message(text, "note"))

    @property
    def has_work(self) -> bool:
        """Whether it holds more than its tables and settings: a plan, or steps to undo."""
        return bool(self._held or self.solving or self.history.count())

    def copy(self) -> "Document":
        """With an undo history of its own. The tables are shared until either changes them."""
        copy = Document(self.prepared)
        for fact in _COPIED:
            setattr(copy, fact, getattr(self, fact))
        if self.checking or self.solving:
            copy._check_again()
        return copy

    @property
    def is_blank(self) -> bool:
        return not any(map(len, self.inputs.drafts.values()))

    @property
    def findings(self) -> tuple[Message, ...]:
        """From the last check. That a blank case lacks everything is no news."""
        found = self.prepared.messages
        was_blank = not any(map(len, self.prepared.case.tables.values()))
        return tuple(m for m in found if not m.table) if was_blank else found

    @property
    def errors(self) -> list[Message]:
        return [message for message in self.findings if message.severity == "error"]

    def faults_in(self, table: str, row: int | None = None) -> dict[str, str]:
        """The errors of a table, or of one of its rows, by column, as a form shows them."""
        errors = (m for m in self.errors if m.table == table and row in (None, m.row))
        return {error.column or "": error.text for error in errors}

    @property
    def messages(self) -> list[Message]:
        fits = self.result and self.result.instance is self.instance
        about_plan = self.result.messages if self.result and fits else ()
        findings = (message for message in self.findings if message.key not in self.accepted)
        return [*self.notices, *findings, *about_plan]

    @property
    def caveats(self) -> list[Message]:
        """The warnings about the data that are neither cured nor accepted."""
        return caveats_among(self.findings, self.accepted)

    @property
    def result_to_export(self) -> Result:
        assert self.result is not None
        result = replace(self.result, case=replace(self.result.case, accepted=self.accepted))
        vars(result)["tables"] = self.result.tables  # made once, since they may be large
        return result

    def set_accepted(self, warning: Message, is_accepted: bool) -> None:
        keys = self.accepted | {warning.key} if is_accepted else self.accepted - {warning.key}
        text = "Accept a warning" if is_accepted else "Warn again"
        self.history.make(text, partial(self._accept, keys))

    def revise(self, change: Callable[[Case], Case], text: str) -> None:
        """One undo step for any change to the case, which is worked out in the background."""
        inputs = self.inputs

        def work(control: Control) -> Inputs:
            before = inputs.settled_case()
            after = change(before)
            changed = {n for n, frame in after.tables.items() if frame is not before.tables.get(n)}
            revised = inputs.succeeded_by(prepare(inputs.problem, after, control))
            return replace(revised, edited=inputs.edited | changed)

        def deliver(revised: Inputs) -> None:
            if self.inputs.revision == inputs.revision:
                self.replace_inputs(revised, text)
            else:
                self.tell(
                    Message(f"{text} was not done, since the data changed meanwhile.", "note")
                )

        self._revising = self._revising or self.new_job()
        self._revising.start(work, deliver, text)

    def tell(self, messages: Message | Iterable[Message]) -> None:
        """Show messages until the next edit or solve, in place of those told before."""
        self.notices = [messages] if isinstance(messages, Message) else list(messages)
        self.messages_changed.emit()

    def new_job(self, queued: bool = False) -> Job:
        """A job whose progress shows in the status bar, whose failures become messages, and which
        Stop cancels. Make one for each purpose and keep it."""
        job = Job(self, queued)
        job.failed.connect(self.tell)
        self.jobs.append(job)
        self.job_added.emit(job)
        return job

    def compare_with(self, other: Result | None, name: str = "another plan") -> None:
        self.compared, self.compared_name = other, name
        self._show(self.result)

    def set_plan(self, plan: Any, text: str) -> None:
        """A hand edit: a new plan for the present `instance`."""
        held = HeldPlan(self.inputs.revision, self.prepared, plan)
        self.history.make(text, partial(self._hold, held))

    def set_plan_tables(self, tables: Tables, text: str, made: str = BY_HAND) -> None:
        """A hand edit by names, which may include rows added in the same `step`."""
        held = HeldPlan(self.inputs.revision, self.prepared, tables=tables, made=made)
        self.history.make(text, partial(self._hold, held))

    def forget_baseline(self) -> None:
        """For a step such as rolling forward, across which the figures cannot be compared."""
        self.solved = self.previous = None

    def solve(self) -> None:
        """Solve as `request` says, from the current plan, as soon as the inputs are checked."""
        if self.solving:
            return
        self._solve_waits = True
        self.tell(())
        if not self.checking:
            self._start_search()
        self.state_changed.emit()

    def start_waiting_search(self) -> None:
        if self._solve_waits and not self.checking:
            self._start_search()
            self.state_changed.emit()

    def stop(self) -> None:
        """End the search with its best plan, and cancel the other jobs."""
        self._solve_waits = False
        self.stop_requested.emit()
        self.search.stop()
        for job in self.jobs:
            job.cancel()
        self.state_changed.emit()

    def close(self) -> None:
        self.stop()
        self.search.cancel()
        self._check_soon.stop()
        self.check_job.cancel()

    def _inputs_edited(self) -> None:
        self.search.stop()
        self._check_again()

    def _accept(self, keys: frozenset[str]) -> Change:
        back, self.accepted = partial(self._accept, self.accepted), keys
        self.messages_changed.emit()
        self.state_changed.emit()
        return back

    def _hold(self, held: HeldPlan | None) -> Change:
        back = partial(self._hold, self._held)
        self._held = held
        self.search.cancel()
        self._check_again()
        return back

    def _check_again(self) -> None:
        self.check_job.cancel()
        self._check_soon.start()
        if self.notices:
            self.tell(())
        self.state_changed.emit()

    def _start_check(self) -> None:
        inputs, held = self.inputs, self._held
        known = self.prepared if self._checked_revision == inputs.revision else None
        if held and held.solved and held.revision == inputs.revision:
            known = held.prepared
        proof = self.solved if self._solved_revision == inputs.revision else None

        def work(control: Control) -> tuple[Prepared, Result | None]:
            prepared = known or inputs.check(control)
            control.step("Evaluating the plan")
            return prepared, held.judged(prepared, proof) if held else None

        slow = known is None and any(draft.is_large for draft in inputs.drafts.values())
        self.check_job.start(work, lambda found: self._check_ended(*found), "Checking" * slow)

    def _check_failed(self, messages: list[Message]) -> None:
        self._solve_waits = False
        self.prepared = Prepared(self.problem, self.case, None, tuple(messages))
        self._checked_revision = new_revision()
        self._show(self.result, newly_checked=True)

    def _check_ended(self, prepared: Prepared, result: Result | None) -> None:
        is_new, self.prepared = prepared is not self.prepared, prepared
        if is_new or self._checked_revision != self.inputs.revision:
            self._checked_revision = self.inputs.revision
            self.inputs = self.inputs.succeeded_by(prepared, self.inputs.revision)
        self._show(result if result or not self._held else self.result, is_new)
        if self._solve_waits:
            self._start_search()
            self.state_changed.emit()

    def _start_search(self) -> None:
        self._solve_waits = self.instance is not None and not self.may_search()
        if self.instance is None or self._solve_waits:
            return
        self._searched = self.inputs.revision, self.prepared
        self._previous_before_search = self.previous
        earlier = self._held.solved if self._held and self._held.solved else self.result
        if earlier and earlier.plan is not None:
            self.previous = earlier
        start = self.plan if self._has_usable_plan or self.replans() else None
        self.search.start(self.prepared, self.request, start)

    def _search_finished(self, result: Result | None) -> None:
        if result and result.status == "no plan" and self._has_usable_plan:
            kept = Message("The search found no plan, so the earlier one stays.", "note")
            self.tell([kept, *(replace(m, severity="note") for m in result.messages)])
            result = None
        if result is None:
            self.previous = self._previous_before_search
            self.state_changed.emit()
            return
        revision, prepared = self._searched
        self._held = HeldPlan(revision, prepared, result.plan, solved=result)
        self.solved, self._solved_revision = result, revision
        if revision != self.inputs.revision or self.checking:
            self.check_job.cancel()
            self._check_soon.start()
        self._show(result)

    def _show(self, result: Result | None, newly_checked: bool = False) -> None:
        self.result, self.preview = result, None
        if self.selection.table not in self.inputs.drafts:
            self.select()  # rows of the old plan
        if newly_checked:
            self.checked.emit()
        self.result_changed.emit()
        self.changed.emit()
        self.messages_changed.emit()
        self.state_changed.emit()
