"""The exit statuses of every command."""

OK = 0
FAILED = 1  # a plan breaks a hard rule, or the self-test finds a fault
BAD_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130
