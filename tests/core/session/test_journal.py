"""`live --state` keeps every edge that came before an answer, however it ends."""

import contextlib
import errno
import io
import os
import shutil
import signal
import subprocess
import threading
import time

import numpy as np
import pytest

from one_pass_support import SKETCHING, matchings
from streamcolor import Session, StorageError, UsageError
from streamcolor._session import journal, session_file
from streamcolor._session.lines import LineProtocol
from support import COMMAND, ROOT, assert_proper, needs_posix, reset_signals

FIXTURES = ROOT / "tests" / "fixtures" / "sessions"


@pytest.fixture
def state(tmp_path):
    return tmp_path / "graph.session"


def lines(edges):
    return "".join(f"{u} {v}\n" for u, v in np.asarray(edges).tolist())


@contextlib.contextmanager
def serving(state, session, answers=None):
    """Gives a function that sends text. The block ends as a kill does, with nothing saved."""
    kept = journal.Journal(str(state), session)
    protocol = LineProtocol(session, answers or io.StringIO(), lambda _: None, kept)
    yield lambda text: protocol.serve(io.BytesIO(text.encode()))
    kept._close_file()


@pytest.mark.parametrize("name", SKETCHING)
@pytest.mark.parametrize("contracts", [False, True])
def test_the_file_gives_each_answer_before_that_is_printed(name, contracts, state):
    printed = []

    class Answers(io.StringIO):
        def write(self, text):
            if text != "\n":
                loaded = Session.load(state, contracts=contracts).query()
                assert loaded.colors.tolist() == list(map(int, text.split()))
                printed.append((loaded.report["edges"], loaded.report["verified"]))

    edges = matchings(60, 8)
    parts = [lines(part) for part in np.split(edges, [100, 103, 200])]
    session = Session(60, 8, name, contracts=contracts, **SKETCHING[name])
    with serving(state, session, Answers()) as send:
        send("?\n5 5\n0 99\n".join(parts) + "?\n")
    assert printed == [(count, contracts) for count in (100, 103, 200, 240)]


def test_a_last_record_that_is_cut_off_is_left_out_and_never_appended_to(state):
    with serving(state, Session(9, 2)) as send:
        send("0 1\n?\n2 3\n?\n")
        whole = state.read_bytes()
        send("4 5\n")
    data = state.read_bytes()
    tails = [data[len(whole) : end] for end in range(len(whole), len(data), 7)]
    for tail in [*tails, bytes(300)]:
        state.write_bytes(whole + tail)
        with serving(state, Session.load(state)) as send:
            send("6 7\n?\n")
        assert Session.load(state).report["edges"] == 3


def test_damage_in_the_journal_is_an_error_and_not_an_older_state(state):
    with serving(state, Session(9, 2)) as send:
        send("0 1\n?\n")
        start = state.stat().st_size
        send("2 3\n?\n4 5\n?\n")
    data = state.read_bytes()
    for place in range(start, len(data), 3):
        state.write_bytes(data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :])
        with pytest.raises(StorageError, match="damaged"):
            Session.load(state)


def test_the_journal_does_not_outgrow_the_session(state, monkeypatch):
    monkeypatch.setattr(journal, "_SMALLEST_JOURNAL", 0)
    session, sizes = Session(100, 64, "palette"), []
    with serving(state, session) as send:
        for edges in np.split(matchings(100, 64), 320):
            send(lines(edges))
            sizes.append(state.stat().st_size)
    assert Session.load(state).report["edges"] == 3200
    session.save(state)
    assert max(sizes) < 2.1 * state.stat().st_size
    assert 0 < np.count_nonzero(np.diff(sizes) < 0) < 100


@needs_posix
def test_a_file_that_is_removed_under_a_session_comes_back(state):
    with serving(state, Session(9, 2)) as send:
        send("0 1\n?\n")
        state.unlink()
        send("2 3\n?\n")
    assert Session.load(state).report["edges"] == 2


def test_no_answer_is_given_for_an_edge_that_could_not_be_kept(cli, state, monkeypatch):
    def fill(stream, *_):
        stream.write(b"SCOL")
        raise OSError(errno.ENOSPC, "No space left on device")

    cli("live", "--vertices", 9, "--max-degree", 2, "--state", state, stdin="0 1\n")
    monkeypatch.setattr(session_file, "write_envelope", fill)
    done = cli("live", "--state", state, stdin="2 3\n?\n")
    assert (done.status, done.out, "No space left" in done.err) == (2, "", True)
    assert Session.load(state).report["edges"] == 1


@needs_posix
def test_a_second_user_of_the_file_is_refused_under_any_name(cli, state, tmp_path):
    flags = ["live", "--vertices", 9, "--max-degree", 2, "--state"]
    cli(*flags, state, stdin="0 1\n")
    (tmp_path / "link").symlink_to(state)
    with session_file.locked(state):
        for name in (state, tmp_path / "link"):
            done = cli(*flags, name, stdin="2 3\n?\n")
            assert (done.status, done.out, "another process" in done.err) == (2, "", True)
        with pytest.raises(UsageError, match="another process"):
            Session(9, 2).save(state)
    assert "2 edges" in cli(*flags, state, stdin="2 3\n").err
    assert sorted(os.listdir(tmp_path)) == ["graph.session", "link"]


def test_a_released_session_takes_a_journal(state):
    shutil.copy(FIXTURES / "robust-v1.session", state)
    session, before = Session.load(state), state.read_bytes()
    edges = session.report["edges"]
    with serving(state, session) as send:
        send("0 1\n?\n")
    assert state.read_bytes().startswith(before)
    assert Session.load(state).report["edges"] == edges + 1


def test_the_first_format_of_a_journal_still_opens():
    coloring = Session.load(FIXTURES / "killed" / "journal-v1.session").query()
    assert (coloring.report["edges"], len(set(coloring.colors[:3]))) == (3, 3)


def start(state, *flags):
    command = [*COMMAND, "live", "-q", "--state", state, *map(str, flags)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, bufsize=0, preexec_fn=reset_signals, **pipes)


@pytest.mark.slow
@needs_posix
def test_live_holds_its_lock_and_saves_on_a_hangup(cli, state):
    with start(state, "--vertices", 9, "--max-degree", 2) as process:
        process.stdin.write(b"0 1\n?\n1 2\n")
        process.stdout.readline()
        assert "another process" in cli("live", "--state", state, stdin="").err
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 129
    assert Session.load(state).report["edges"] == 2
    assert os.listdir(state.parent) == [state.name]


@pytest.mark.slow
@pytest.mark.parametrize("name", SKETCHING)
@needs_posix
def test_no_kill_loses_an_edge_that_came_before_an_answer(name, state):
    """Five kills of one session of each algorithm, at seeded moments in a flood of input."""
    random = np.random.default_rng(list(SKETCHING).index(name))
    vertices, degree = 2000, 150
    flags = ["--vertices", vertices, "--max-degree", degree, "--algorithm", name]
    flags += [f"--{key}={value}" for key, value in SKETCHING[name].items()]
    answered = [np.empty((0, 2), np.int64)]
    for edges in [*np.split(matchings(vertices, degree), 5), None]:
        with start(state, *flags) as process, open(os.dup(process.stdout.fileno()), "rb") as out:
            process.stdin.write(b"?\n")
            colors = np.array(out.readline().split(), np.int64)
            assert_proper(np.concatenate(answered), colors)
            if edges is None:
                break
            parts = np.split(edges, np.sort(random.choice(len(edges), 300, replace=False)))
            text = "".join(f"{lines(part)}?\n" for part in parts).encode()
            flood = threading.Thread(target=send_until_killed, args=[process, text])
            flood.start()
            count = int(random.integers(2, 40))
            assert all(out.readline() for _ in range(count))
            time.sleep(random.uniform(0, 0.02))
            process.kill()
            count += out.read().count(b"\n")
            flood.join()
        assert process.returncode == -signal.SIGKILL
        answered += parts[:count]
    assert Session.load(state).report["edges"] >= sum(map(len, answered)) > 0


def send_until_killed(process, text):
    with contextlib.suppress(BrokenPipeError):
        process.stdin.write(text)
