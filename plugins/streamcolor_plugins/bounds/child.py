"""The program that runs CaDiCaL for `solver.py`. It imports nothing of streamcolor.

A request is three int64 (what to do, a limit on conflicts, a number of bytes) and those bytes,
which are clauses as int32, each closed by a 0. A reply is five int64 (the outcome, the conflicts
so far, the bytes of memory gained, the bytes of proof, a number of bytes) and those bytes.
"""

import array
import contextlib
import ctypes
import importlib
import json
import os
import signal
import struct
import sys
from typing import IO, Any

REQUEST, REPLY = struct.Struct("3q"), struct.Struct("5q")
SOLVE, START_OVER, SEND_PROOF = range(3)
UNDECIDED, SATISFIED, REFUTED = range(3)
# Clauses keep arriving, and CaDiCaL would then take back eliminated ones without a step of proof.
_OPTIONS = {"elim": 0, "decompose": 0}
_SET_PARENT_DEATH_SIGNAL = 1
_BYTES_AT_A_TIME = 1 << 16
# The solver's code and its empty tables, which do not grow with the input.
_CONSTANT_BYTES = 1 << 22


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answer requests until the parent closes its end, or dies."""
    from pysat.solvers import Cadical195

    solver, baseline = None, _resident_bytes() + _CONSTANT_BYTES
    while len(head := requests.read(REQUEST.size)) == REQUEST.size:
        action, conflicts, size = REQUEST.unpack(head)
        if solver is None or action == START_OVER:
            if solver is not None:
                solver.delete()
            solver = Cadical195(with_proof=True)
            solver.configure(_OPTIONS)
        if action == SEND_PROOF:
            _send_proof(solver, replies)
            continue
        _add_clauses(solver, requests, size)
        solver.conf_budget(conflicts)
        outcome = {None: UNDECIDED, True: SATISFIED, False: REFUTED}[solver.solve_limited()]
        model = bytes(literal > 0 for literal in solver.get_model() or ())
        figures = solver.accum_stats()["conflicts"], _resident_bytes() - baseline
        replies.write(REPLY.pack(outcome, *figures, _proof_bytes(solver), len(model)) + model)
        replies.flush()


def _add_clauses(solver: Any, requests: IO[bytes], size: int) -> None:
    literals: list[int] = []
    for done in range(0, size, _BYTES_AT_A_TIME):
        literals += array.array("i", requests.read(min(_BYTES_AT_A_TIME, size - done)))
        start = 0
        for _ in range(literals.count(0)):
            stop = literals.index(0, start)
            solver.add_clause(literals[start:stop])
            start = stop + 1
        del literals[:start]


def _proof_bytes(solver: Any) -> int:
    """python-sat's own way to the proof turns it into text, which takes far too long."""
    pysolvers = importlib.import_module("pysolvers")
    if hasattr(pysolvers, "flushpr"):
        pysolvers.flushpr(solver.prfp)
    else:
        (ctypes.cdll.ucrtbase if os.name == "nt" else ctypes.CDLL(None)).fflush(None)
    return os.fstat(solver.prfile.fileno()).st_size


def _send_proof(solver: Any, replies: IO[bytes]) -> None:
    size = _proof_bytes(solver)
    replies.write(REPLY.pack(REFUTED, 0, 0, size, size))
    solver.prfile.seek(0)
    for done in range(0, size, _BYTES_AT_A_TIME):
        replies.write(solver.prfile.read(min(_BYTES_AT_A_TIME, size - done)))
    replies.flush()


def _resident_bytes() -> int:
    """The memory of this process, or 0 where the system does not tell."""
    if sys.platform == "win32":
        # PROCESS_MEMORY_COUNTERS, whose third word is the working set. The handle -1 is our own.
        counters = (ctypes.c_uint64 * 9)()
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(
            ctypes.c_void_p(-1), counters, ctypes.sizeof(counters)
        )
        return int(counters[2])
    with contextlib.suppress(OSError), open("/proc/self/statm", "rb") as figures:
        return int(figures.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0


if __name__ == "__main__":
    if sys.platform == "linux":
        # Elsewhere the end of the input tells of a killed parent, once the present request is done.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    sys.path[:] = json.loads(sys.argv[1])
    # Whatever the solver prints must not be taken for a reply.
    with os.fdopen(os.dup(1), "wb") as channel:
        os.dup2(2, 1)
        serve(sys.stdin.buffer, channel)
    os._exit(0)
