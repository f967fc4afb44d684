"""Where a signal lands, and what comes of it."""

import signal
import subprocess
import sys
import threading
import time

import numba
import numpy as np
import pytest

from streamcolor import kernel
from streamcolor._base import intrinsics, signals
from streamcolor._base.compiling import internals
from streamcolor._base.signals import plain_interruptions, uninterrupted
from streamcolor._base.threads import each_on_a_thread
from support import needs_posix

pytestmark = needs_posix

# The kernel waits until the signal has been sent, so that it is pending as the kernel returns.
RETURNING = """
import collections, signal, threading, time
import numpy as np, streamcolor
from streamcolor._base.intrinsics import byte_at

Pair = collections.namedtuple("Pair", "left right")
signal.signal(signal.SIGINT, signal.default_int_handler)

def interrupt(flags):
    while not flags[0]:
        time.sleep(0.001)
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)
    flags[1] = 1

@streamcolor.kernel
def wait(flags, alias):
    while not byte_at(flags, 1):
        alias[0] = 1

def one(flags, alias):
    wait(flags, alias)
    return np.zeros(3)

def two(flags, alias):
    wait(flags, alias)
    return np.zeros(3), np.ones(2)

def named(flags, alias):
    wait(flags, alias)
    return Pair(np.zeros(3), 1)

for compiled in map(streamcolor.kernel, (one, two, named)):
    for _ in range(2):
        flags = np.zeros(2, np.uint8)
        threading.Thread(target=interrupt, args=[flags]).start()
        try:
            compiled(flags, flags)
            time.sleep(5)
        except KeyboardInterrupt:
            print("interrupted")
"""


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


@pytest.mark.slow
def test_ctrl_c_as_a_kernel_returns_an_array_is_a_keyboard_interrupt():
    command = [sys.executable, "-c", RETURNING]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "interrupted\n" * 6, "")


def fresh_kernel(while_typing):
    """A kernel that is in no cache, and calls `while_typing` from inside the compiler."""

    @numba.extending.intrinsic
    def seven(_typing):
        while_typing()
        return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 7)

    return kernel(eval("lambda: seven()", {"seven": seven, "__name__": __name__}))


def test_a_signal_in_the_compiler_waits_for_the_end_of_its_pass_and_no_longer():
    steps = []

    def while_typing():
        if not steps:
            ctrl_c()
            time.sleep(0.02)
            steps.append("went on")

    compiled = fresh_kernel(while_typing)
    with pytest.raises(KeyboardInterrupt), plain_interruptions():
        compiled()
    assert (steps, compiled.signatures) == (["went on"], [])
    assert each_on_a_thread(lambda index: index and compiled(), [0, 1]) == [0, 7]


def test_a_thread_that_is_compiling_gives_up_on_ctrl_c():
    stop = threading.Event()
    compiled = fresh_kernel(lambda: stop.is_set() or (ctrl_c(), stop.wait(30)))
    with pytest.raises(KeyboardInterrupt), plain_interruptions():
        each_on_a_thread(lambda index: index and compiled(), [0, 1], stop)
    assert compiled.signatures == []


def test_ctrl_c_while_waiting_for_a_thread_still_waits_for_it():
    stop, ended = threading.Event(), []

    def work(index):
        if index:
            time.sleep(0.05)
            ctrl_c()
            stop.wait(30)
            time.sleep(0.05)
            ended.append(index)

    with pytest.raises(KeyboardInterrupt):
        each_on_a_thread(work, [0, 1], stop)
    assert ended == [1]


@pytest.mark.parametrize(("seconds", "finishes"), [(0.02, True), (30, False)])
def test_a_signal_waits_for_an_import_unless_that_drags_on(
    seconds, finishes, tmp_path, monkeypatch
):
    name = f"interrupted_import_{finishes}"
    source = f"import signal, time\nsignal.raise_signal(signal.SIGINT)\ntime.sleep({seconds})\n"
    (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(signals, "_LONGEST_IMPORT_SECONDS", 30 if finishes else 0.05)
    with pytest.raises(KeyboardInterrupt), plain_interruptions():
        __import__(name)
    assert (name in sys.modules) == finishes


def test_a_signal_in_a_finalizer_is_neither_printed_nor_lost(monkeypatch):
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    printed = []
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    with pytest.raises(KeyboardInterrupt), plain_interruptions():
        Doomed()
    assert printed == []


def test_a_command_takes_a_signal_and_its_echo_for_one(monkeypatch):
    stop, steps = signals.Stop(), []
    monkeypatch.setattr(signals.Stop, "installed", stop)
    monkeypatch.setattr(signals, "_ECHO_SECONDS", 1000)

    def work():
        signal.raise_signal(signal.SIGHUP)
        signal.raise_signal(signal.SIGHUP)
        steps.append("finished")

    before = signal.signal(signal.SIGHUP, stop)
    try:
        with pytest.raises(KeyboardInterrupt), uninterrupted():
            work()
        signal.raise_signal(signal.SIGHUP)
        monkeypatch.setattr(signals, "_ECHO_SECONDS", 0)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert (steps, stop.number) == (["finished"], signal.SIGHUP)


def test_lean_kernels_work_where_numba_lacks_its_private_options(monkeypatch):
    first = eval("lambda values: values[0]", {"__name__": __name__})
    assert intrinsics.step(first).targetoptions["_nrt"] is False
    monkeypatch.setattr(internals.registry.cpu_target, "options", object)
    compiled = intrinsics.step(first)
    monkeypatch.undo()
    assert "_nrt" not in compiled.targetoptions
    assert compiled(np.arange(4, 6)) == 4
