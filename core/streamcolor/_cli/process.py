"""What a command needs from a process of its own: signals, limits, and streams that may die."""

import contextlib
import os
import signal
import sys
from collections.abc import Sequence
from types import FrameType

from streamcolor._base.limits import process_limits
from streamcolor._base.signals import Stop
from streamcolor._cli.commands import INTERRUPTED, dispatch

_MOST_ARENAS = -8
"""M_ARENA_MAX, a setting of `mallopt`."""


class _StopCommand(Stop):
    def __init__(self) -> None:
        super().__init__()
        self._errors_on_terminal = os.isatty(2)

    def __call__(self, number: int, frame: FrameType | None) -> None:
        # A progress bar on a terminal that has hung up must not keep a result from being written.
        if self._errors_on_terminal and not os.isatty(2):
            _discard(2)
        super().__call__(number, frame)


def _discard(descriptor: int) -> None:
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)


def _spare_address_space() -> None:
    """For each core, BLAS and malloc set aside tens of megabytes that are never used here."""
    import ctypes

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Only the GNU C library has this function.
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_MOST_ARENAS, 1)


def run_until_stopped(arguments: Sequence[str], signals: Sequence[int]) -> int:
    """Run a command. Each of `signals` acts as Ctrl-C, and gives the status 128 plus its number."""
    if process_limits():
        _spare_address_space()
    stop = Stop.installed = _StopCommand()
    try:
        for number in signals:
            signal.signal(number, stop)
        status = dispatch(arguments)
        stop.over = True
    except KeyboardInterrupt:
        stop.over = True
        status = INTERRUPTED
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Otherwise Python reports the same failure again, as it shuts down.
            _discard(stream.fileno())
    return 128 + stop.number if status == INTERRUPTED and stop.number else status
