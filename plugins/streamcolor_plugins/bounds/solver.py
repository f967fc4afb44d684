"""CaDiCaL, in a process of its own.

The solver holds the GIL and cannot be interrupted, so it runs in a child that can be killed. The
child is a plain script, which needs no `fork` and imports nothing of the user's. Each request
bounds its conflicts, so the replies are the same in every run.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent import futures
from typing import NamedTuple

import numpy as np

from streamcolor import Array
from streamcolor_plugins.bounds import child

FOR_A_CLAUSE, FOR_A_VARIABLE = 160, 320
"""About the bytes that the solver takes for each."""
_SECONDS_BETWEEN_PAUSES = 0.05


class SolverFailed(Exception):
    """The solver's process could not start, or ended too soon."""


class Reply(NamedTuple):
    outcome: int
    conflicts: int
    """Since the solver last started over."""
    resident_bytes: int
    proof_bytes: int
    data: Array
    """Whether each variable is true, for clauses that were satisfied; or the proof, if asked."""


class Solver:
    """Takes one request at a time, and works on it while the caller does something else.

    The process starts with the first request, and again with the first after `close`.
    """

    def __init__(self, scratch: str | None = None) -> None:
        self._scratch = scratch
        self._running: contextlib.ExitStack | None = None

    def solve(self, clauses: Array, conflicts: int, start_over: bool) -> None:
        """Add clauses (int32, each closed by a 0), and begin to solve."""
        self._request(child.START_OVER if start_over else child.SOLVE, conflicts, clauses)

    def ask_for_proof(self) -> None:
        self._request(child.SEND_PROOF, 0, np.empty(0, np.int32))

    def reply(self, pause: Callable[[], None]) -> Reply:
        """Wait for the reply to the last request. `pause` is called meanwhile, and may raise."""
        while not futures.wait([self._pending], _SECONDS_BETWEEN_PAUSES).done:
            pause()
        reply = self._pending.result()
        del self._pending
        return reply

    def close(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            # Closing a pipe fails if the child was killed before it had read its request.
            with contextlib.suppress(OSError):
                running.close()

    def _request(self, action: int, conflicts: int, clauses: Array) -> None:
        if self._running is None:
            self._running = contextlib.ExitStack()
            try:
                self._start(self._running)
            except OSError as error:
                raise SolverFailed(f"the solver could not be started ({error})") from error
        self._pending = self._thread.submit(self._exchange, action, conflicts, clauses)

    def _start(self, stack: contextlib.ExitStack) -> None:
        self._errors = stack.enter_context(tempfile.TemporaryFile(dir=self._scratch))  # noqa: SIM115
        path = json.dumps([os.fspath(folder) for folder in sys.path])
        # In a session of its own, the child does not get the terminal's Ctrl-C.
        self._process = stack.enter_context(
            subprocess.Popen(
                [sys.executable, "-P", child.__file__, path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=os.environ | ({"TMPDIR": self._scratch} if self._scratch else {}),
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        )
        self._thread = stack.enter_context(futures.ThreadPoolExecutor(1))
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)

    def _exchange(self, action: int, conflicts: int, clauses: Array) -> Reply:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None
        assert replies is not None
        with contextlib.suppress(OSError):
            requests.write(child.REQUEST.pack(action, conflicts, clauses.nbytes))
            requests.write(clauses.data)
            requests.flush()
            if len(head := replies.read(child.REPLY.size)) == child.REPLY.size:
                outcome, spent, resident, proof_bytes, size = child.REPLY.unpack(head)
                if len(data := replies.read(size)) == size:
                    return Reply(outcome, spent, resident, proof_bytes, np.frombuffer(data, "u1"))
        status = self._process.wait()
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        raise SolverFailed(f"the solver ended early ({''.join(said) or f'status {status}'})")
