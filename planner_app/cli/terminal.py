"""Progress, messages and Ctrl+C in a terminal."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from ..core.account import by_part
from ..core.case import SETTINGS
from ..core.control import Control, Progress
from ..core.cures import SetSetting, SwitchProblem
from ..core.messages import Message
from ..core.result import quality_text, relative_gap
from ..core.text import cell_text, number_text

_LINE_SECONDS, _LOG_SECONDS = 0.1, 2.0


def tell(messages: Iterable[Message]) -> None:
    for message in messages:
        print(f"{message.severity}: {message}{_flag_for(message)}", file=sys.stderr)


def _flag_for(message: Message) -> str:
    """Messages name no flag, since the window shows them too."""
    match message.cure:
        case SwitchProblem(problem=problem):
            return f" To have it count: --set Problem={problem}"
        case SetSetting(label=label, name=name, value=value):
            return f' {label}: --set "{name}={cell_text(value)}"'
    is_about_setting = message.table == SETTINGS and message.column and message.severity == "error"
    return f' (--set "{message.column}=...")' if is_about_setting else ""


def print_account(account: Sequence[Message], brief: bool = False) -> None:
    """In `brief`, only what was left out or assumed and has not been told as a warning."""
    if brief:
        account = [line for line in account if line.is_quiet and line.part != "used"]
    for part, lines in by_part(account).items():
        print(f"{part}:", *(f"  {line}" for line in lines), sep="\n")


def describe(progress: Progress) -> str:
    parts = [progress.text]
    if progress.fraction is not None:
        parts.append(f"{progress.fraction:.0%}")
    if progress.objective is not None:
        parts.append(f"best so far {number_text(progress.objective)}")
        if progress.bound is not None:
            parts.append(quality_text(relative_gap(progress.objective, progress.bound)).lower())
    return ", ".join(parts)


@contextmanager
def watched(
    time_limit: float | None = None, seed: int = 0, threads: int | None = None
) -> Iterator[Control]:
    """A control that shows its progress on standard error, and that Ctrl+C stops.

    A terminal gets one line that is rewritten; a log gets a new line now and then.
    """
    line = tqdm(bar_format="[{elapsed}] {desc}", leave=False, disable=None, dynamic_ncols=True)
    control, ended = Control(time_limit, seed, threads), threading.Event()

    def show() -> None:
        """By the clock, since the longest waits, such as compiling, report only their start."""
        logged = ""
        while not ended.wait(_LOG_SECONDS if line.disable else _LINE_SECONDS):
            text = describe(control.progress)
            if not line.disable:
                line.set_description_str(text)
            elif text != logged:
                print(logged := text, file=sys.stderr)

    (showing := threading.Thread(target=show, daemon=True)).start()
    on_main_thread = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, lambda *_: control.stop()) if on_main_thread else None
    try:
        yield control
    finally:
        ended.set()
        showing.join()
        line.close()
        if before is not None:
            signal.signal(signal.SIGINT, before)
