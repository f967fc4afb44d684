"""The first party, which starts the second and keeps the result."""

import contextlib
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from streamcolor._base.errors import StorageError, UsageError
from streamcolor._base.progress import Progress
from streamcolor._interface.coloring import Coloring
from streamcolor._runners.two_party.channel import Channel, PeerGone
from streamcolor._runners.two_party.options import SHARED, check_shared, refuse_url
from streamcolor._text.raw import RawFile

_PEER = "the second party"
_ARGUMENTS = ["two-party", "--second-party"]
_SECONDS_TO_EXIT = 2


def second_party_command(remote: str | None, program: str | None) -> list[str]:
    """Only fixed words follow `remote`, since ssh hands them to a shell."""
    if remote is None:
        if program is not None:
            raise UsageError("--remote-program needs --remote.")
        # -P keeps the current folder, which holds data, from being searched for code.
        return [sys.executable, "-P", "-m", "streamcolor", *_ARGUMENTS]
    return [
        *_words("--remote", remote),
        *map(shlex.quote, _words("--remote-program", program or "streamcolor")),
        *_ARGUMENTS,
    ]


def _words(flag: str, command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise UsageError(f"{flag} {command!r} is not a command: {error}.") from error
    if not words:
        raise UsageError(f"{flag} takes a command, and is empty.")
    return words


def run_first(
    own: str,
    other: str,
    options: Mapping[str, Any],
    command: list[str],
    timeout: float,
    progress: Progress | None = None,
) -> Coloring:
    """Color the union of two files. The process that `command` starts reads `other`."""
    shared = {name: value for name, value in options.items() if name in SHARED}
    check_shared(shared)
    refuse_url(other)
    RawFile(own)
    with _second_party(command, timeout) as channel:
        channel.send("hello", {"file": other, "options": shared, "timeout": timeout}, {})
        # Imported only now, so that both processes load Numba at the same time.
        from streamcolor._runners.two_party.party import Party

        party = Party(options, is_first=True, progress=progress)
        try:
            channel.receive("hello", 0)
        except StorageError as error:
            raise StorageError(
                f"{error} Both parties need the same version of streamcolor, "
                "and the remote shell must print nothing when it starts."
            ) from error
        return party.run(own, channel)


@contextlib.contextmanager
def _second_party(command: list[str], timeout: float) -> Iterator[Channel]:
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    except OSError as error:
        raise UsageError(f"cannot start {_PEER} with {command[0]!r}: {error.strerror}.") from error
    assert process.stdin is not None
    assert process.stdout is not None
    with process.stdin, process.stdout:
        descriptors = os.dup(process.stdout.fileno()), os.dup(process.stdin.fileno())
    channel = Channel(*descriptors, timeout, _PEER)
    try:
        yield channel
        channel.pipes.finish(timeout)
        _exit_status(process, _SECONDS_TO_EXIT)
    except PeerGone as error:
        status = _exit_status(process, _SECONDS_TO_EXIT / 4)
        raise PeerGone(f"{error}{_explain(status)}") from None
    finally:
        channel.pipes.finish(0)
        process.kill()
        process.wait()


def _exit_status(process: subprocess.Popen[bytes], patience: float) -> int | None:
    with contextlib.suppress(subprocess.TimeoutExpired):
        return process.wait(patience)
    return None


def _explain(status: int | None) -> str:
    if status is None:
        return ""
    if status == 127:
        return " Its shell did not find streamcolor. Give its path with --remote-program."
    return f" It was killed by signal {-status}." if status < 0 else f" Its exit status: {status}."
