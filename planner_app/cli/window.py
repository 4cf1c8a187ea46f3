"""Starting the window from the command line."""

import sys
from argparse import Namespace

from .status import BAD_INPUT


def open_window(arguments: Namespace) -> int:
    path, is_demo = arguments.input, arguments.command == "demo"
    if is_demo:
        from ..core.messages import InputError
        from ..problems import sample_named

        try:
            path = sample_named(arguments.sample).path
        except InputError as fault:
            print(fault, file=sys.stderr)
            return BAD_INPUT
    from ..ui.shell.application import run_window

    return run_window(path, solve=is_demo)
