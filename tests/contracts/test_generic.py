import importlib
import logging
import pkgutil
import re
import subprocess
import sys

import numpy as np
import pytest

import streamcolor
from streamcolor_contracts import runtime
from streamcolor_plugins.algorithms.deterministic import Deterministic
from streamcolor_plugins.algorithms.greedy import Greedy
from streamcolor_plugins.algorithms.robust import Robust
from support import ROOT, clique, random_graph, write_edges

EDGES = random_graph(200, 3000)


def broken(algorithm, edges=EDGES, **options):
    with pytest.raises(streamcolor.ContractError) as caught:
        streamcolor.color(edges, algorithm, contracts="generic", **options)
    return caught.value


def test_each_declaration_is_compared_with_what_the_run_did():
    coloring = streamcolor.color(EDGES, "deterministic", contracts="generic")
    report, rows = coloring.report, coloring.report["contracts"]
    assert {name: row["value"] for name, row in rows.items()} == {
        "declared-colors": len(set(coloring.colors.tolist())),
        "declared-passes": report["passes"],
        "declared-stored-edges": report["stored_edges"],
        "proper-answer": 0,
        "within-memory": report["peak_bytes"],
    }
    assert rows["declared-colors"]["bound"] == report["max_degree"] + 1


def test_checking_adds_no_pass():
    checked, plain = (streamcolor.color(EDGES, contracts=on) for on in ("generic", False))
    assert checked.report["passes"] == plain.report["passes"]


def test_a_color_bound_that_is_one_short_fires():
    class Boastful(Greedy):
        def color_bound(self, graph):
            return graph.max_degree

    error = broken(Boastful, clique(7))
    assert error.invariant == "declared-colors"
    assert "found 7, but it must be at most 6" in str(error)


def test_colors_are_counted_and_not_measured_by_the_highest():
    class Sparse(Greedy):
        def passes(self, graph, run):
            return 1000 * (yield from super().passes(graph, run))

    report = streamcolor.color(clique(7), Sparse, contracts="generic").report
    assert report["contracts"]["declared-colors"]["value"] == 7


def test_a_pass_bound_that_forgets_the_epochs_fires():
    class Hasty(Deterministic):
        def pass_bound(self, graph):
            return 2

    assert broken(Hasty).invariant == "declared-passes"


def test_one_pass_is_a_bound_on_passes():
    class Mislabeled(Deterministic):
        one_pass = True

    assert "must be at most 1." in str(broken(Mislabeled))


def test_a_bound_on_stored_edges_that_forgets_the_sketches_fires():
    class Forgetful(Robust):
        def stored_edges_bound(self, graph):
            return graph.num_vertices

    assert broken(Forgetful(beta=0, seed=1)).invariant == "declared-stored-edges"


def test_a_bound_without_a_count_is_said_to_be_unchecked(caplog):
    class Silent:
        def stored_edges_bound(self, graph):
            return 0

        @streamcolor.hookimpl
        def on_query(self):
            return [0, 1, 2]

    with caplog.at_level(logging.WARNING, "streamcolor"):
        report = streamcolor.color(clique(3), Silent, contracts="generic").report
    assert "declared-stored-edges" not in report["contracts"]
    assert "that bound is not checked" in caplog.text


@pytest.mark.parametrize("workers", [1, 3])
def test_an_improper_answer_names_its_least_bad_edge(workers):
    class Parts(streamcolor.Source):
        num_vertices, labels, num_parts = 4, list("abcd"), 3

        def edges(self, part):
            return [np.array([[(3, 2), (2, 1), (0, 3)][part]])]

    class Merging(Greedy):
        def passes(self, graph, run):
            yield from super().passes(graph, run)
            return np.array([0, 5, 5, 5])

    error = broken(Merging, Parts(), workers=workers)
    assert error.invariant == "proper-answer"
    assert "'b' - 'c' has color 5 at both ends: found 2" in str(error)


def test_every_query_of_a_session_is_checked_against_all_edges_so_far():
    class Stale(Robust):
        answer = None

        @streamcolor.hookimpl
        def on_query(self):
            if self.answer is None:
                self.answer = super().on_query()
            return self.answer

    session = streamcolor.Session(3, 2, Stale(beta=1), contracts="generic")
    session.add_edge(0, 1)
    colors = session.query().colors
    session.query()
    assert session.report["contracts"]["proper-answer"]["checks"] == 2
    session.add_edge(2, 0 if colors[2] == colors[0] else 1)
    with pytest.raises(streamcolor.ContractError, match="proper-answer is broken at query 3"):
        session.query()


def test_an_algorithm_that_declares_nothing_is_held_to_a_proper_answer():
    class Distinct:
        @streamcolor.hookimpl
        def on_query(self):
            return [0, 1, 2]

    report = streamcolor.color(clique(3), Distinct, contracts=True).report
    assert list(report["contracts"]) == ["within-memory", "proper-answer"]


def test_a_run_in_which_no_contract_applied_says_so(caplog):
    with caplog.at_level(logging.WARNING, "streamcolor"):
        assert streamcolor.color(EDGES, "greedy", contracts="epochs").report["contracts"] == {}
    assert "no contract applied" in caplog.text


def test_the_command_prints_each_invariant_with_its_checks(cli, tmp_path):
    result = cli("color", write_edges(tmp_path / "graph.txt", clique(5)), "--contracts")
    (row,) = (line for line in result.err.splitlines() if "declared-colors" in line)
    assert result.status == 0
    assert row.split()[1] == "1"
    assert "100" in row


@pytest.mark.parametrize(("contracts", "loaded"), [(False, []), (True, ["streamcolor_contracts"])])
def test_contract_modules_are_imported_only_when_contracts_are_on(contracts, loaded, tmp_path):
    script = f"""
import sys, streamcolor
from streamcolor._cli import run
streamcolor.color([(0, 1)], contracts={contracts})
streamcolor.Session(3, 2, contracts={contracts}).query()
assert run(["color", sys.argv[1], "-q", "-o", sys.argv[2], "--algorithm", "deterministic"]) == 0
print(sorted({{"streamcolor_contracts", "hypothesis", "crosshair", "pytest"}} & set(sys.modules)))
"""
    paths = [write_edges(tmp_path / "graph.txt", clique(2)), tmp_path / "colors.tsv"]
    done = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, text=True)
    assert done.stdout.strip() == str(loaded), done.stderr


def test_the_docs_list_exactly_the_invariants_each_with_its_lemma():
    found = pkgutil.walk_packages(runtime.__path__, f"{runtime.__name__}.")
    modules = [importlib.import_module(module.name) for module in found]
    values = [value for module in modules for value in vars(module).values()]
    invariants = {value for value in values if isinstance(value, streamcolor.Invariant)}
    page = (ROOT / "docs" / "contracts.md").read_text(encoding="utf-8")
    tables = page.partition("## Checked in every run")[2].partition("## Checked before")[0]
    listed = re.findall(r"^\| `([\w-]+)` \| .* \| (.*) \|$", tables, re.MULTILINE)
    assert sorted(listed) == sorted((one.name, one.source) for one in invariants)
