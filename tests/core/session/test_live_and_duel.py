"""The commands `live` and `duel`."""

import json
import signal
import subprocess

import numpy as np
import pytest

from one_pass_support import StoreAll, matchings
from streamcolor import PluginError, Session, hookimpl
from streamcolor._session.duel import duel
from support import COMMAND, assert_proper, needs_posix, reset_signals

SIZES = ["--vertices", 4, "--max-degree", 2]


def answers(text):
    return [list(map(int, line.split(" "))) for line in text.splitlines()]


def test_live_answers_each_question_with_a_line_of_colors(cli):
    done = cli("live", *SIZES, stdin="\ufeff0 1\r\n?\n\n# a comment\n 1\t2 \n2 0\n ? ")
    first, second = answers(done.out)
    assert done.status == 0
    assert_proper([(0, 1)], first)
    assert (len(second), len(set(second[:3]))) == (4, 3)
    assert "3 edges, 2 queries, by robust" in done.err


def test_live_gives_the_same_answer_as_a_session_on_a_long_stream(cli):
    edges = matchings(20_000, 4)
    text = "".join(f"{u} {v}\n" for u, v in edges.tolist())
    flags = ["--beta", "1/4", "--seed", 5, "--hash", "aes", "--offline", "dsatur", "--contracts"]
    done = cli("live", "--vertices", 20_000, "--max-degree", 4, *flags, stdin=text + "?\n")
    live = Session(20_000, 4, beta=1 / 4, seed=5, offline="dsatur")
    live.add_edges(edges)
    assert answers(done.out) == [live.query().colors.tolist()]
    assert "robust-block-edges" in done.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"1", "expected two vertex numbers"),
        (b"1 2 3", "expected two vertex numbers"),
        (b"1 2.0", "found '1 2.0'"),
        (b"1_0 2", "expected two"),
        (b"\xff\x1b[2J 1", "expected two"),
        (b"1 40", "no vertex 40"),
        (b"-1 2", "no vertex -1"),
        (b"1 4294967298", "no vertex 4294967298"),
        (b"0 30", "vertex 0 would pass the maximum degree"),
        pytest.param(b"1" * 200_000 + b" 2", "longer than", id="long"),
    ],
)
def test_a_bad_line_is_reported_and_skipped_and_its_neighbors_are_kept(line, cause, cli):
    good = [b"%d %d" % (v, v + 1) for v in range(0, 40, 2)]
    stdin = b"\n".join([*good[:10], line, *good[10:], b"?\n"])
    done = cli("live", "--vertices", 40, "--max-degree", 1, stdin=stdin)
    assert done.status == 2
    assert "standard input, line 11: " in done.err
    assert cause in done.err
    assert "\x1b" not in done.err
    assert "20 edges, 1 query, 1 bad line" in done.err
    assert_proper(np.arange(40).reshape(-1, 2), answers(done.out)[0])


def test_state_carries_a_session_from_one_run_to_the_next(cli, tmp_path):
    state = ["--state", tmp_path / "graph.session"]
    first = cli("live", *SIZES, "--beta", 0, *state, stdin="0 1\nbad\n1 2\n?\n")
    assert first.status == 2
    assert cli("live", *SIZES, "--beta", 0, *state, stdin="?\n").out == first.out
    last = cli("live", *state, stdin="0 2\n?\n")
    assert len(set(answers(last.out)[0][:3])) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vertices", 5], "has --vertices 4, not 5"),
        (["--max-degree", 3], "has --max-degree 2, not 3"),
        (["--algorithm", "palette"], "saved with 'robust'"),
    ],
)
def test_flags_that_contradict_the_state_leave_it_alone(flags, message, cli, tmp_path):
    state = tmp_path / "graph.session"
    cli("live", *SIZES, "--state", state, stdin="0 1\n")
    before = state.read_bytes()
    done = cli("live", *flags, "--state", state, stdin="1 2\n")
    assert (done.status, state.read_bytes()) == (2, before)
    assert message in done.err


def test_a_state_that_cannot_be_used_is_refused_before_any_input(cli, tmp_path):
    other = tmp_path / "notes.txt"
    other.write_text("This is not a session, and must stay as it is.")
    unsavable = [tmp_path / "new", "--algorithm", "one_pass_support:StoreAll"]
    for flags in ([other], [tmp_path], [tmp_path / "no" / "folder"], unsavable):
        done = cli("live", *SIZES, "--state", *flags, stdin="?\n")
        assert (done.status, done.out) == (2, "")
    assert other.read_text().startswith("This is not")
    assert "needs --max-degree" in cli("live", "--vertices", 3, stdin="").err


def test_a_refused_query_ends_live_and_loses_no_edge_that_was_read(cli, tmp_path):
    edges, state = matchings(100, 5).tolist(), tmp_path / "graph.session"
    text = "".join(f"{u} {v}\n" for u, v in edges[:200]) + "?\n" + "{} {}\n".format(*edges[200])
    flags = ["--algorithm", "robust-lowrandom", "--hash", "one_pass_support:ConstantHash"]
    done = cli("live", "--vertices", 100, "--max-degree", 16, *flags, "--state", state, stdin=text)
    assert (done.status, done.out) == (1, "")
    assert "cannot answer" in done.err
    assert Session.load(state, hash=flags[-1]).report["edges"] == 201


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("questions", [1, 50], ids=["waiting-to-read", "waiting-to-write"])
@needs_posix
def test_live_flushes_each_answer_and_saves_on_a_signal(number, questions, tmp_path):
    state = tmp_path / "graph.session"
    command = [*COMMAND, "live", "--vertices", "9000", "--max-degree", "2", "--state", str(state)]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=reset_signals,
    ) as process:
        process.stdin.write("0 1\n" + "?\n" * questions + "1 2\n")
        process.stdin.flush()
        assert len(answers(process.stdout.readline())[0]) == 9000
        process.send_signal(number)
        process.stdout.read()
        assert process.wait(60) == 128 + number
    assert Session.load(state).report["edges"] == 2


GAME = ["--vertices", 300, "--max-degree", 40, "--seed", 1]


def test_a_duel_that_is_survived_exits_0_with_a_report_for_plotting(cli, tmp_path):
    path = tmp_path / "duel.json"
    done = cli("duel", "--algorithm", "robust", "--adversary", "hub", *GAME, "--report", path)
    report = json.loads(path.read_text())
    assert (done.status, done.out) == (0, "robust survived hub.\n")
    assert (report["outcome"], report["beta"], report["verified"]) == ("survived", 0, True)
    game = report["duel"]
    assert {len(game[key]) for key in ("edges", "colors", "stored_edges")} == {report["queries"]}
    assert (game["edges"][0], game["edges"][-1]) == (0, report["edges"])
    assert max(game["colors"]) == report["max_colors"] <= game["color_bound"]
    assert max(game["stored_edges"]) == report["stored_edges"] <= game["stored_edges_bound"]
    again = json.loads(cli("duel", "--adversary", "hub", *GAME, "--report", "-").out)
    assert again["duel"] == game


@pytest.mark.parametrize(
    ("flags", "outcome"),
    [
        (["partition"], "refused"),
        (["one_pass_support:AsPrinted"], "improper"),
        (["one_pass_support:AsPrinted", "--contracts"], "broken-contract"),
    ],
)
def test_a_duel_that_is_lost_exits_1_and_says_how(flags, outcome, cli):
    done = cli("duel", *GAME, "--report", "-", "--algorithm", *flags)
    report = json.loads(done.out)
    assert (done.status, report["outcome"]) == (1, outcome)
    assert report["reason"] in done.err


def test_passing_a_declared_space_bound_loses():
    class Boaster(StoreAll):
        stored_edges = 0

        @hookimpl
        def on_edge(self, edges):
            super().on_edge(edges)
            self.stored_edges += len(edges)

        def stored_edges_bound(self, graph):
            return graph.num_vertices

    assert duel(StoreAll, "random", 30, 6, seed=0)["outcome"] == "survived"
    assert duel(Boaster, "random", 30, 6, seed=0)["outcome"] == "over-space"


class Scripted:
    def __init__(self, *moves):
        self.moves, self.seen = list(moves), []

    def start(self, num_vertices, max_degree, random):
        self.seen.append(num_vertices)

    def move(self, colors):
        self.seen.append(colors)
        return self.moves.pop(0) if self.moves else None


def test_a_third_partys_adversary_sees_only_read_only_answers():
    adversary = Scripted([(0, 1)], [(1, 2), (0, 2)])
    assert duel("robust", adversary, 3, 2)["duel"]["edges"] == [0, 1, 3]
    count, *seen = adversary.seen
    assert [(len(colors), colors.flags.writeable) for colors in seen] == [(count, False)] * 3


@pytest.mark.parametrize("move", [[(0, 9)], [(1, 1)], [(0, 1)] * 3, "edges"])
def test_an_illegal_move_is_the_adversarys_error_and_no_win(move):
    with pytest.raises(PluginError, match="adversary Scripted made an illegal move"):
        duel("robust", Scripted(move), 3, 2)


@pytest.mark.parametrize("adversary", ["random", "like-colored", "hub"])
@pytest.mark.parametrize(("count", "degree"), [(0, 0), (1, 5), (5, 0), (2, 1), (4, 50)])
def test_tiny_games_end(adversary, count, degree):
    report = duel("robust", adversary, count, degree, seed=0, contracts=True)
    assert report["outcome"] == "survived"
    assert (report["edges"] > 0) == (count > 1 and degree > 0)


def test_a_bad_duel_is_a_usage_error(cli):
    assert "Did you mean 'hub'" in cli("duel", *GAME, "--adversary", "hubs").err
    assert cli("duel", *GAME, "--algorithm", "greedy").status == 2
    assert cli("duel", *GAME, "--algorithm", "palette", "--beta", 0).status == 2
