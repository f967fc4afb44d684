"""Pauli strings: each relation against its definition, and each way of giving them."""

import functools
import itertools
import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, InputError, UsageError
from streamcolor_plugins.conflicts.paulis import graph as _pauli_graph
from streamcolor_plugins.conflicts.paulis.graph import PauliGraph
from streamcolor_plugins.conflicts.paulis.packing import RELATIONS
from support import CORPUS, corpus_rows, events, needs_corpus

MATRICES = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.array([[1, 0], [0, -1]]),
}
STRINGS = ["XXI", "IZZ", "YYI", "ZIZ"]


@functools.cache
def commute(first, second):
    a, b = (functools.reduce(np.kron, [MATRICES[c] for c in text]) for text in (first, second))
    assert np.array_equal(a @ b, b @ a) or np.array_equal(a @ b, -b @ a)
    return np.array_equal(a @ b, b @ a)


def related(first, second, relation):
    """By multiplying matrices: whole for few qubits, and else a qubit at a time."""
    if relation == "qubitwise":
        return all(map(commute, first, second))
    if len(first) <= 3:
        return commute(first, second) == (relation == "commuting")
    signs = [1 if commute(a, b) else -1 for a, b in zip(first, second, strict=True)]
    return np.prod(signs) == (1 if relation == "commuting" else -1)


def random_strings(count, qubits, seed=0):
    weight = min(0.25, 2 / qubits)
    draw = np.random.default_rng(seed).choice
    letters = draw(list("IXYZ"), (count, qubits), p=[1 - 3 * weight, *[weight] * 3])
    return list(dict.fromkeys(map("".join, letters)))


def assert_matches_definition(strings, relation):
    graph = pickle.loads(pickle.dumps(PauliGraph(strings, len(strings[0]), relation)))
    batches = (batch.tolist() for part in range(graph.num_parts) for batch in graph.edges(part))
    edges = sorted(tuple(sorted(edge)) for batch in batches for edge in batch)
    pairs = itertools.combinations(range(len(strings)), 2)
    assert edges == [(u, v) for u, v in pairs if not related(strings[u], strings[v], relation)]
    ends = np.array(edges, int).ravel()
    assert graph.degrees().tolist() == np.bincount(ends, minlength=len(strings)).tolist()
    return graph


@pytest.mark.parametrize("relation", RELATIONS)
@given(
    qubits=st.sampled_from([1, 2, 3, 64, 65, 130]), count=st.integers(1, 20), seed=st.integers(0)
)
def test_edges_and_degrees_follow_the_definition(relation, qubits, count, seed):
    assert_matches_definition(random_strings(count, qubits, seed), relation)


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("count", [64, 65, 128, 150])
def test_rows_may_be_cut_by_words_batches_and_parts(monkeypatch, relation, count):
    monkeypatch.setattr(_pauli_graph, "_BATCH", 70)
    monkeypatch.setattr(_pauli_graph, "_PAIRS_A_PART", 500)
    assert assert_matches_definition(random_strings(300, 6)[:count], relation).num_parts > 3


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("algorithm", ["auto", "deterministic"])
def test_each_class_has_the_relation(relation, algorithm):
    strings = random_strings(120, 70)
    coloring = streamcolor.color(strings, algorithm, contracts=True, pauli=relation, workers=2)
    assert coloring.labels == strings
    assert coloring.report["edge_store"] == "generated"
    for group in coloring.classes():
        assert all(related(a, b, relation) for a, b in itertools.combinations(group, 2))
    streamcolor.verify(strings, coloring.to_dict(), pauli=relation)
    with pytest.raises(ImproperColoringError):
        streamcolor.verify(strings, dict.fromkeys(strings, 0), pauli=relation)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(dict.fromkeys(STRINGS, "(1+0j)")),
        json.dumps({text: {"re": [1, -2e-3], "im": "}"} for text in STRINGS}, indent=2),
        json.dumps(STRINGS),
        json.dumps([[text, 0.5] for text in STRINGS]),
        "XXI\r\nIZZ\r\n\r\nYYI\r\nZIZ",
        "# H\nXXI 0.5\nIZZ\t-1e-3 # small\nYYI (1+0j)\nZIZ 2i\n",
        "0.5 * XXI\n- 0.25 * IZZ\n+ (1 - 2j) YYI\n1 ZIZ\n",
        'pauli,coefficient\n"XXI",1\nIZZ,2\nYYI,3\nZIZ,4\n',
    ],
)
def test_files_are_read_and_recognized(tmp_path, content):
    path = tmp_path / "terms"
    path.write_text(content)
    assert streamcolor.color(path, pauli="commuting").labels == STRINGS
    with pytest.raises(UsageError, match=r"qubitwise.*commuting.*anticommuting"):
        streamcolor.color(path)


def test_json_may_be_longer_than_a_block(tmp_path):
    path = tmp_path / "terms.json"
    path.write_text(json.dumps(dict.fromkeys(STRINGS, "1" * 700_000)))
    assert streamcolor.color(path, pauli="commuting").labels == STRINGS


def test_edges_between_such_letters_are_still_edges(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text("XX YY\nYY ZZ\n")
    assert streamcolor.color(path).report["edges"] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("XX\n\nXYZ\n", "line 3: 'XYZ' has length 3"),
        ("XX 1\nXA 2\n", "line 2: 'XA' has the letter 'A'"),
        ("xx\n", "line 1: 'xx' has the letter 'x'"),
        ("XX\n0.5 [X0 Y1]\n", "line 2: expected one Pauli string"),
        ("XX\n0.5\n", "line 2: expected one Pauli string"),
        ('{"XX": 1,\n "XB": 2}', "line 2: 'XB' has the letter 'B'"),
        ('{"XX": 1,\n "XY": 2', "line 2: expected a comma in this JSON, found the end"),
        ('{"XX": 1,\n "XY', "no closing quote"),
        ('{"XX": 1}\n{"XY": 1}', "line 2: expected nothing after the closing brace"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, content, message):
    path = tmp_path / "terms"
    path.write_text(content)
    with pytest.raises(InputError) as caught:
        streamcolor.color(path, pauli="commuting")
    assert message in str(caught.value)


def test_bad_objects_and_options_are_refused():
    with pytest.raises(InputError, match="item 0: 'AB' has the letter 'A'"):
        streamcolor.color(["AB", "XX"], pauli="commuting")
    with pytest.raises(InputError, match="item 1: expected a Pauli string"):
        streamcolor.color(["XX", 3], pauli="commuting")
    with pytest.raises(InputError, match="no such file"):
        streamcolor.color(["terms.json"], pauli="commuting")
    with pytest.raises(UsageError, match="'qwc' is unknown"):
        streamcolor.color(STRINGS, pauli="qwc")
    with pytest.raises(UsageError, match=r'too small for the Pauli strings\. memory="9\d\dKB"'):
        streamcolor.color(random_strings(3000, 40), pauli="commuting", memory="100KB")
    assert streamcolor.color(random_strings(3000, 40), pauli="commuting", memory="2MB").num_colors


def test_a_repeated_string_is_one_vertex(cli, tmp_path):
    path = tmp_path / "terms.txt"
    path.write_text("ZZ\nXI\nZZ\n")
    result = cli("color", path, "-", "--pauli", "qubitwise", "--order", "natural", stdin="XI\nIX\n")
    assert result.out == "vertex\tcolor\nZZ\t0\nXI\t1\nIX\t1\n"
    assert "merged repeated Pauli strings: 2" in result.err


def test_the_default_is_the_best_of_three_orders():
    strings = random_strings(400, 7)
    report = streamcolor.color(strings, pauli="anticommuting").report
    rounds = {entry["order"]: entry["colors"] for entry in events(report, "round-ended")}
    assert list(rounds) == ["largest-first", "natural", "random"]
    assert report["colors"] == min(rounds.values())


def test_no_strings_make_no_groups():
    assert streamcolor.color([], pauli="commuting").classes() == []


@pytest.mark.slow
def test_qiskit_objects_keep_their_labels():
    quantum = pytest.importorskip("qiskit.quantum_info")
    paulis = quantum.random_pauli_list(67, 30, seed=1, phase=True)
    operator = quantum.SparsePauliOp(paulis)
    for source, listed in [
        (paulis, paulis),
        (list(paulis), paulis),
        (operator, operator.paulis),
        (operator.to_list(), operator.paulis),
    ]:
        coloring = streamcolor.color(source, pauli="commuting")
        assert coloring.labels == listed.to_labels()
        assert coloring.report["edges"] == sum(paulis.anticommutes(p).sum() for p in paulis) // 2
    with pytest.raises(UsageError, match="anticommuting"):
        streamcolor.color(operator)


@pytest.mark.parametrize("row", corpus_rows("pauli"))
def test_the_corpus_figures_are_reproduced(row):
    path = CORPUS / row["file"]
    if int(row["edges"]) > 10**8:
        strings = list(json.loads(path.read_text()))
        degrees = PauliGraph(strings, len(strings[0]), "anticommuting").degrees()
        assert (degrees.sum() // 2, degrees.max()) == (int(row["edges"]), int(row["max_degree"]))
        return
    report = streamcolor.color(path, "greedy", pauli="anticommuting", order="largest-first").report
    for key in ("vertices", "edges", "max_degree"):
        assert report[key] == int(row[key])
    assert report["colors"] == int(row["largest_first"])


@needs_corpus
@pytest.mark.slow
@pytest.mark.parametrize(
    ("relation", "most"), [("qubitwise", 4672), ("commuting", 90), ("anticommuting", 880)]
)
def test_the_best_of_three_orders_is_kept(relation, most):
    path = CORPUS / "pauli" / "H6_3D_sto3g.json"
    assert streamcolor.color(path, pauli=relation).num_colors <= most


@needs_corpus
@pytest.mark.slow
def test_450_million_edges_give_the_corpus_figure():
    path = CORPUS / "pauli" / "H4_1D_631g.json"
    coloring = streamcolor.color(path, "greedy", pauli="anticommuting", order="largest-first")
    assert coloring.num_colors == 6443
