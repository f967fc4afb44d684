"""A session takes a batch whole or not at all, and runs any one-pass plugin."""

import doctest
import json
import logging
import signal
import tempfile

import numpy as np
import pytest

import streamcolor
from one_pass_support import StoreAll, matchings
from streamcolor import (
    AlgorithmError,
    ImproperColoringError,
    InputError,
    Session,
    StorageError,
    UsageError,
    hookimpl,
)
from streamcolor._session import batches, session
from streamcolor_plugins.algorithms.robust import Robust
from support import assert_proper, needs_posix


def test_the_example_in_the_docstring_runs():
    result = doctest.testmod(session)
    assert result.attempted > 0 == result.failed


def test_answers_are_proper_and_have_no_gaps():
    edges = matchings(500, 20)
    for live in (Session(500, 20, beta=0), Session(500, 20, StoreAll)):
        for stop in range(500, len(edges) + 1, 1500):
            live.add_edges(edges[live.report["edges"] : stop])
            coloring = live.query()
            assert_proper(edges[:stop], coloring.colors)
            assert set(coloring.colors.tolist()) == set(range(coloring.num_colors))
            assert coloring.report["colors"] == coloring.num_colors


def test_the_report_has_the_designs_keys_and_is_json():
    live = Session(100, 8, beta=0)
    live.add_edges(matchings(100, 8))
    live.query()
    report = json.loads(json.dumps(live.report))
    expected = {"format_version": 1, "algorithm": "robust", "vertices": 100, "edges": 400}
    expected |= {"max_degree": 8, "passes": 1, "self_loops": 0, "repeated_edges": None}
    expected |= {"verified": False, "contracts": {}, "holds_all_edges": False, "queries": 1}
    assert report.items() >= expected.items()
    assert [entry["epoch"] for entry in report["trace"]] == [1, 2, 3]
    assert min(report["seconds"], report["colors"], report["stored_edges"]) > 0


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        ([(2, 3), (4, 6)], r"edge \(4, 6\), row 1 .*no vertex 6.* 0\.\.5"),
        ([(2, 3), (-1, 4)], r"edge \(-1, 4\), row 1"),
        (np.array([(2, 3), (2**32 + 4, 5)]), "no vertex 4294967300"),
        ([(2, 3), (2**70, 5)], f"no vertex {2**70}"),
        ([(2, 3), (3, 3), (0, 4), (5, 0)], r"edge \(5, 0\), row 3 .*vertex 0 would pass .* 2"),
        ([(2, 3), (2, 3), (3, 2)], "Repeated edges count"),
        ([(2, 3), (4, 5.0)], r"row 1 .*5\.0 is not an integer"),
        (np.array([(2.5, 3)]), "is not an integer"),
        ([(2, 3), ("4", 5)], "row 1 .*'4' is not an integer"),
        ([(2, 3), (4, None)], "None is not an integer"),
        ([(2, 3, 4)], r"shape \(1, 3\)"),
        ([2, 3], r"shape \(2,\)"),
        ([(2, 3), (4,)], "pairs"),
        (7, "pairs"),
    ],
)
def test_a_refused_batch_names_its_edge_and_changes_nothing(batch, message):
    live = Session(6, 2, seed=0)
    live.add_edge(0, 1)
    before = live.query().colors
    with pytest.raises(InputError, match=message):
        live.add_edges(batch)
    assert np.array_equal(live.query().colors, before)
    assert (live.report["edges"], live.report["self_loops"]) == (1, 0)
    # Every vertex still has all of its degree to spend.
    live.add_edges([(1, 2), (2, 3), (3, 4), (4, 5), (5, 0)])


def test_a_fault_at_the_end_of_a_long_batch_undoes_all_of_it():
    edges = matchings(10_000, 8)
    live = Session(10_000, 8, beta=0)
    with pytest.raises(InputError, match=f"row {len(edges)} "):
        live.add_edges(np.concatenate([edges, [(0, 1)]]))
    live.add_edges(edges)
    assert live.report["edges"] == len(edges) > 2 * batches.PIECE


@pytest.mark.parametrize(
    ("u", "v", "message"),
    [
        (0, 3, "no vertex 3"),
        (-1, 2, "no vertex -1"),
        (2, 1.0, "not an integer"),
        (2, 0, "vertex 0"),
    ],
)
def test_a_refused_edge_changes_nothing(u, v, message):
    live = Session(3, 1)
    live.add_edge(np.int8(0), np.uint64(1))
    with pytest.raises(InputError, match=message):
        live.add_edge(u, v)
    assert live.report["edges"] == 1
    assert live._vertices.degrees.tolist() == [1, 1, 0]


def test_batches_come_in_any_integer_type_layout_or_iterable():
    edges = matchings(20, 3)
    forms = [edges.astype(">i2"), np.asfortranarray(edges), edges.astype(np.uint32)[:, ::-1]]
    forms += [edges.astype(object), edges.tolist(), (tuple(pair) for pair in edges)]
    answers = set()
    for form in forms:
        live = Session(20, 3, seed=0)
        live.add_edges([])
        live.add_edges(form)
        answers.add(tuple(live.query().colors))
    assert len(answers) == 1
    assert_proper(edges, answers.pop())


def test_many_single_edges_reach_the_algorithm_without_a_query():
    algorithm = Robust()
    live = Session(10_000, 4, algorithm)
    for u, v in matchings(10_000, 4).tolist():
        live.add_edge(u, v)
    assert algorithm.stored_edges == batches.PIECE
    assert live.report["stored_edges"] == 20_000


def test_loops_are_dropped_and_counted_with_one_notice(caplog):
    live = Session(3, 1)
    with caplog.at_level(logging.WARNING, "streamcolor"):
        live.add_edges([(0, 0), (0, 1), (1, 1)])
        live.add_edge(0, 0)
    assert (live.report["edges"], live.report["self_loops"]) == (1, 3)
    assert caplog.text.count("loops are dropped") == 1


@pytest.mark.parametrize("sizes", [(-1, 2), (3, -2), (2.0, 1), (2**31, 1), (3, None)])
def test_bad_sizes_are_refused(sizes):
    with pytest.raises(UsageError, match="must be an integer from 0 to"):
        Session(*sizes)


@pytest.mark.parametrize("name", ["greedy", "deterministic"])
def test_a_multi_pass_algorithm_is_refused_by_name(name):
    with pytest.raises(UsageError, match=f"{name} is not a one-pass algorithm"):
        Session(5, 2, name)


def test_an_option_that_the_algorithm_lacks_is_refused():
    with pytest.raises(UsageError, match="does not take the option 'beta'"):
        Session(5, 2, "palette", beta=0)


def test_an_algorithm_object_serves_only_its_latest_session():
    algorithm = Robust()
    first, second = Session(5, 2, algorithm), Session(5, 2, algorithm)
    second.add_edge(0, 1)
    with pytest.raises(AlgorithmError, match="given to another session"):
        first.query()
    assert second.query().num_colors == 2


def test_after_a_plugin_fails_in_mid_batch_no_answer_or_file_comes(tmp_path):
    class Fragile(Robust):
        def _flush(self, buffer):
            raise MemoryError

    live = Session(20, 4, Fragile, beta=0)
    with pytest.raises(MemoryError):
        live.add_edges(matchings(20, 4))
    for attempt in (live.query, lambda: live.save(tmp_path / "s"), lambda: live.add_edge(0, 0)):
        with pytest.raises(AlgorithmError, match="partway through a batch by MemoryError"):
            attempt()
    assert not list(tmp_path.iterdir())


class Interrupter:
    def __init__(self, times):
        self.times = times

    @hookimpl
    def on_edge(self):
        if self.times:
            self.times -= 1
            signal.raise_signal(signal.SIGINT)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_waits_for_the_batch_and_a_second_one_does_not():
    edges = matchings(10_000, 8)
    patient, impatient = (Session(10_000, 8, observers=[Interrupter(k)]) for k in (1, 2))
    for live in (patient, impatient):
        with pytest.raises(KeyboardInterrupt):
            live.add_edges(edges)
    assert_proper(edges, patient.query().colors)
    with pytest.raises(AlgorithmError, match="KeyboardInterrupt"):
        impatient.query()


@pytest.mark.parametrize(
    ("cause", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(), SystemError)]
)
def test_a_signal_that_numba_wraps_comes_out_as_itself(cause, raised):
    class Wrapping(StoreAll):
        @hookimpl
        def on_query(self):
            raise SystemError("returned a result with an exception set") from cause

    with pytest.raises(raised):
        Session(3, 1, Wrapping).query()


def test_with_contracts_an_improper_answer_is_never_returned():
    class Blind(StoreAll):
        @hookimpl
        def on_edge(self):
            """Drops every edge."""

    live = Session(4, 2, Blind, contracts="robust")
    live.add_edge(2, 3)
    with pytest.raises(ImproperColoringError, match=r"edge \(2, 3\)"):
        live.query()


@needs_posix
def test_the_log_for_contracts_is_announced_and_spills_to_a_nameless_file(
    caplog, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with streamcolor.checking_contracts(), caplog.at_level(logging.WARNING, "streamcolor"):
        live = Session(1000, 40, beta=0)
    assert "logs every edge" in caplog.text
    edges = matchings(1000, 40)
    live.add_edges(edges[:1000])
    assert not live._driver.log.spilled
    live.add_edges(edges[1000:])
    assert live._driver.log.spilled
    assert not list(tmp_path.iterdir())
    assert np.array_equal(np.concatenate(list(live._driver.log)), edges)
    assert live.query().report["verified"]


def test_a_log_that_cannot_spill_refuses_the_batch_whole(tmp_path, monkeypatch):
    live, edges = Session(1000, 40, beta=0, contracts=True), matchings(1000, 40)
    live.add_edges(edges[:100])
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
        with pytest.raises(StorageError, match="Set TMPDIR"):
            live.add_edges(edges[100:])
    live.add_edges(edges[100:])
    assert live.query().report["edges"] == len(edges)


def test_contracts_do_not_change_the_answers_under_the_default_budget():
    betas = {Session(300_000, 200, contracts=on).report["sketch_beta"] for on in (False, True)}
    assert len(betas) == 1
    assert 0 < betas.pop() < 1
