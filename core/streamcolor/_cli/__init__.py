"""The command line's process. It imports next to nothing until it is ready for signals."""

import gc
import os
import signal
import sys
from collections.abc import Sequence


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    from streamcolor._cli.commands import dispatch

    return dispatch(arguments)


def main() -> None:
    # A signal that is ignored, as under nohup, stays ignored.
    names = [name for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [
        n for name in names if signal.getsignal(n := getattr(signal, name)) != signal.SIG_IGN
    ]
    for number in numbers:
        signal.signal(number, lambda number, _frame: os._exit(128 + number))
    # Numba's imports and its compiler make millions of long-lived objects, which the collector
    # would scan again and again, and once more at exit.
    gc.set_threshold(200_000, 100)
    from streamcolor._cli.process import run_until_stopped

    status = run_until_stopped(sys.argv[1:], numbers)
    gc.freeze()
    sys.exit(status)
