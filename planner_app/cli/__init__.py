"""The `planner` command."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .arguments import parse
from .status import BAD_INPUT, INTERRUPTED

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # importing and compiling make millions, and keep them


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    chosen = parse(sys.argv[1:] if arguments is None else arguments)
    if chosen.command == "open" and not (_has_display() or os.environ.get("QT_QPA_PLATFORM")):
        print("There is no display for the window. Try: planner solve --help", file=sys.stderr)
        return BAD_INPUT
    if chosen.command == "open" or (
        chosen.command == "demo" and chosen.in_window and _has_display()
    ):
        from .window import open_window

        return open_window(chosen)
    if chosen.command == "self-test":
        from .self_test import run_self_test

        return run_self_test(chosen, _has_display())
    from .commands import run_command

    return run_command(chosen)


def run() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.stdout is None or sys.stderr is None:
        from .windowless import log_output

        log_output()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # names may not fit a Windows code page
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:  # a reader such as `head` has seen enough
        os._exit(INTERRUPTED)
    control = sys.modules.get("planner_app.core.control")
    if control and control.detached_work_remains():
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
        os._exit(status)
    gc.freeze()  # or Python searches everything for garbage on the way out
    sys.exit(status)


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
