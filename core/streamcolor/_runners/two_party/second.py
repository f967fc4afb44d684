"""The second party. It speaks on standard input and output, and writes no file but scratch."""

import contextlib
import os
import signal
import sys

from streamcolor._base.errors import StreamColorError, UsageError
from streamcolor._runners.two_party.channel import Channel
from streamcolor._runners.two_party.options import (
    DEFAULT_TIMEOUT,
    LONGEST_TIMEOUT,
    SHORTEST_TIMEOUT,
    check_shared,
    refuse_url,
)
from streamcolor._text.raw import RawFile

_SECONDS_TO_COMPLAIN = 2


def run_second() -> int:
    """Serve one run, and return the exit status. The first party shows any error."""
    # Ctrl-C reaches both processes, and it is for the first to end this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = Channel(os.dup(0), os.dup(1), DEFAULT_TIMEOUT, "the first party")
    # Anything that a library prints would otherwise land inside a message.
    sys.stdout.flush()
    os.dup2(2, 1)
    try:
        _serve(channel)
    except Exception as error:
        channel.complain(error)
        channel.pipes.finish(_SECONDS_TO_COMPLAIN)
        return error.exit_status if isinstance(error, StreamColorError) else 1
    channel.pipes.finish(channel.pipes.timeout)
    return 0


def _serve(channel: Channel) -> None:
    hello = channel.receive("hello", 0).fields
    with channel.checking():
        path, options, timeout = hello["file"], hello["options"], hello["timeout"]
        if not (isinstance(path, str) and isinstance(options, dict)):
            raise ValueError("it names no file or no options")
        if not SHORTEST_TIMEOUT <= timeout <= LONGEST_TIMEOUT:
            raise ValueError("its timeout is out of range")
    channel.pipes.set_timeout(timeout)
    check_shared(options)
    _check_file(path)
    channel.send("hello", {}, {})
    from streamcolor._runners.two_party.party import Party

    Party(options, is_first=False).run(path, channel)


def _check_file(path: str) -> None:
    refuse_url(path)
    RawFile(path)
    with contextlib.suppress(OSError):
        if path == "-" or os.path.samestat(os.stat(path), os.fstat(0)):
            raise UsageError(f"{path}: its standard input carries the protocol. Name a file.")
