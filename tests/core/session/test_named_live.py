"""`live` without `--vertices`, and the journal of labels and removals."""

import contextlib
import io
import json
import signal
import subprocess
import threading

import numpy as np
import pytest

from dynamic_support import Recounting, assert_colored, random_edges
from streamcolor import Session
from streamcolor._session import journal
from streamcolor._session.lines import LineProtocol
from support import COMMAND, ROOT, needs_posix


@pytest.fixture
def state(tmp_path):
    return tmp_path / "graph.session"


def answers(text):
    return list(map(json.loads, text.splitlines()))


def serve_until_killed(state, session, text, out=None):
    kept, out = journal.Journal(str(state), session), out or io.StringIO()
    try:
        for line in text.encode().splitlines(keepends=True):
            LineProtocol(session, out, pytest.fail, kept).serve(io.BytesIO(line))
    finally:
        kept._close_file()
    return out.getvalue()


def test_each_kind_of_line_does_what_it_says(cli):
    lines = "\ufeffa b\r\n+ b c\n?\n# a comment\n\n+ d\n+ a c\n? c\n?\n- c a\n- d\n?\n"
    done = cli("live", "--contracts", stdin=lines)
    assert answers(done.out) == [{"a": 0, "b": 1, "c": 0}, 2, {"c": 2, "d": 0}, {"c": 0}]
    assert (done.status, "3 vertices, 2 edges, 4 queries, by dynamic" in done.err) == (0, True)
    assert "reported-changes" in done.err


def test_labels_are_text_and_may_be_quoted(cli):
    lines = ['"van Dyk" O\'Brien', '\'a \\b\' "\\"\\u00e9"', '"+" "-"', '+ ""', "007 7", "-1 ?x"]
    done = cli("live", stdin="\n".join([*lines, "a\u00a0b #", *["1 2"] * 9, "?"]))
    expected = ["van Dyk", "O'Brien", "a \\b", '"é', "+", "-", "", "007", "7", "-1", "?x"]
    assert list(json.loads(done.out)) == [*expected, "a\u00a0b", "#", "1", "2"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"x", "expected"),
        (b"+", "expected"),
        (b"x y z", "needs double quotes"),
        (b'x "y', "not closed"),
        (b'"x"y z', "no space follows"),
        (b'"C:\\x" y', "unknown escape"),
        (b"x \xff", "not UTF-8"),
        (b"? x\x1b", "no vertex 'x\\x1b'"),
        (b"? a b", "expected"),
    ],
)
def test_a_bad_line_is_reported_and_adds_nothing(line, cause, cli):
    done = cli("live", stdin=b"a b\n" + line + b"\n?\n")
    assert (done.status, answers(done.out)) == (2, [{"a": 0, "b": 1}])
    assert "line 2: " in done.err
    assert cause in done.err


def test_a_vertex_past_the_budget_is_a_bad_line(cli):
    done = cli("live", "--memory", "700KB", stdin="".join(f"+ {v}\n" for v in range(600)) + "?\n")
    assert (done.status, "--memory 700KB is too small" in done.err) == (2, True)
    assert 0 < len(json.loads(done.out)) < 600


def test_start_and_state_carry_over_and_the_file_decides_the_kind(cli, state, tmp_path):
    (start := tmp_path / "start.json").write_text('{"a": 7, "b c": 9}')
    flags = ["live", "--state", state]
    assert answers(cli(*flags, "--start", start, stdin="+ a\n?\n").out) == [{"a": 7}]
    assert answers(cli(*flags, "--start", start, stdin='a "b c"\n?\n').out) == [{"b c": 9}]
    done = cli(*flags, "--vertices", 2, stdin="")
    assert (done.status, "has labels, and no --vertices" in done.err) == (2, True)
    assert cli("live", "--start", start, "--state", start, stdin="").status == 2
    assert "--vertices and --max-degree" in cli("live", "--algorithm", "robust", stdin="").err


def test_lines_reach_the_labels_that_python_saved(cli, state):
    session = Session()
    session.add_edge(1, 2)
    session.save(state)
    done = cli("live", "--state", state, stdin="? 2\n- 1\n?\n")
    assert answers(done.out) == [1, {"2": 0}]


def test_removals_between_numbers_are_journaled_or_refused(cli, state):
    session = Session(3, 1, Recounting)
    text = "0 1\n- 1 0\n+ 1 2\n? 2\n"
    assert serve_until_killed(state, session, text) == "1\n"
    assert Session.load(state, algorithm=Recounting).query().colors.tolist() == [0, 0, 1]
    done = cli("live", "--vertices", 3, "--max-degree", 1, stdin=text)
    assert "line 2: robust cannot remove an edge" in done.err


@pytest.mark.parametrize("contracts", [False, True])
def test_the_journal_gives_back_the_colors_and_what_was_told(contracts, state):
    lines = [f"{u} {v}\n" for u, v in random_edges(12, 60).tolist()]
    text = "".join([*lines, "?\n- 3\n", *(f"- {line}" for line in lines[:20]), "+ new\n"])
    session = Session(contracts=contracts)
    serve_until_killed(state, session, text)
    loaded = Session.load(state, contracts=contracts)
    assert loaded.query().to_dict() == session.query().to_dict()
    assert loaded.changes() == session.changes()


def test_changes_that_a_kill_may_have_cut_off_are_given_again(state):
    class Dying(io.StringIO):
        def flush(self):
            if '"c": 2' in self.getvalue():
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        serve_until_killed(state, Session(), "a b\nb c\n?\na c\n?\n", Dying())
    # Had the caller seen the last line, it would now have the wrong color for c.
    after = serve_until_killed(state, Session.load(state, contracts=False), "- a c\n?\n")
    assert json.loads(after) == {"c": 0}


def test_the_second_format_of_a_journal_still_opens():
    session = Session.load(ROOT / "tests/fixtures/sessions/killed/journal-v2.session")
    assert session.changes().keys() == {"e"}
    assert len(assert_colored(session, [("a", "b c"), ("b c", "d")])) == 4
    assert session.report["edges"] == 2


@pytest.mark.slow
@needs_posix
def test_no_kill_loses_a_line_that_came_before_an_answer(state):
    told, edges, random = {}, set(), np.random.default_rng(0)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    for turn in range(4):
        # Each turn has vertices of its own, so lines that got no answer do not touch the model.
        pairs = [(f"{turn}:{u}", f"{turn}:{v}") for u, v in random_edges(300, 6000, turn).tolist()]
        groups = [pairs[at : at + 10] for at in range(0, len(pairs) - 10, 10)]
        text = "".join(
            "".join(f"{u} {v}\n" for u, v in group) + "- {} {}\n?\n".format(*group[0])
            for group in groups
        )
        with subprocess.Popen([*COMMAND, "live", "-q", "--state", state], **pipes) as process:
            flood = threading.Thread(target=send, args=[process, text])
            flood.start()
            lines = [process.stdout.readline() for _ in range(random.integers(2, 200))]
            process.kill()
            lines += [line for line in process.stdout if line.endswith(b"\n")]
            flood.join()
        assert process.returncode == -signal.SIGKILL
        for line, group in zip(lines, groups, strict=False):
            told |= json.loads(line)
            edges.update(group[1:])
        session = Session.load(state)
        assert told | session.changes() == assert_colored(session, edges)
        assert session.report["edges"] >= len(edges)


def send(process, text):
    with contextlib.suppress(BrokenPipeError):
        process.stdin.raw.write(text.encode())
