"""Coefficients, shots, and the operators of quantum libraries."""

import doctest
import json
import math

import numpy as np
import pytest

import streamcolor
from streamcolor import InputError, UsageError
from streamcolor_plugins import derivatives, paulis
from support import CORPUS, events, needs_corpus

# The first two commute, and so do the last two. Sorted insertion joins the heavy pair.
TERMS = {"ZI": 0.1, "ZZ": 3.0, "XX": -4.0}
R = (7.1 / 5.1) ** 2


def reduction(groups):
    sizes = [[abs(complex(a)) for string, a in one.items() if string.strip("I")] for one in groups]
    return (sum(map(sum, sizes)) / sum(math.hypot(*one) for one in sizes)) ** 2


def sorted_insertion(terms, relation):
    order = sorted(terms, key=lambda string: -abs(complex(terms[string])))
    classes = streamcolor.color(list(terms), pauli=relation, order=order).classes()
    return reduction([{string: terms[string] for string in one} for one in classes])


def random_terms(seed, count=150, qubits=5):
    random = np.random.default_rng(seed)
    strings = map("".join, random.choice(list("IXYZ"), (count, qubits)))
    return {string: complex(*random.normal(size=2) ** 3) for string in strings}


def shots(source, **options):
    return streamcolor.color(source, pauli="commuting", minimize="shots", **options)


@pytest.mark.parametrize("relation", ["qubitwise", "commuting", "anticommuting"])
def test_shots_are_no_worse_than_sorted_insertion_and_rounds_lower_them(relation):
    terms = random_terms(3) | {"IIIII": 100.0}
    first, later = (
        streamcolor.color(terms, pauli=relation, minimize="shots", effort=effort, contracts=True)
        for effort in (0, 300)
    )
    assert "sorted insertion" in [entry["order"] for entry in events(first.report, "round-ended")]
    groups = [{string: terms[string] for string in one} for one in later.classes()]
    assert later.report["shot_reduction"] == pytest.approx(reduction(groups))
    assert later.report["shot_reduction"] > first.report["shot_reduction"]
    assert first.report["shot_reduction"] >= sorted_insertion(terms, relation) - 1e-9


@needs_corpus
@pytest.mark.parametrize("name", ["H2_631g", "Ham1_H2O", "H6_3D_sto3g", "H4_1D_631g"])
@pytest.mark.slow
def test_the_corpus_gets_at_least_the_reduction_of_sorted_insertion(name):
    path = CORPUS / "pauli" / f"{name}.json"
    for relation in ("qubitwise", "commuting", "anticommuting"):
        found = streamcolor.color(path, pauli=relation, minimize="shots").report["shot_reduction"]
        assert found >= sorted_insertion(json.loads(path.read_text()), relation) - 1e-9


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(TERMS),
        '{"ZI": "0.1j", "ZZ": "(3+0j)", "XX": {"real": 0, "imag": 4}}',
        '[["ZI", 0.1], ["ZZ", [1.8, 2.4]], ["XX", -5], ["XX", 1]]',
        '[["Z", [1], 0.1], ["ZZ", [0, 1], 3], ["XX", [1, 0], 4]]',
        "ZI 0.1\nZZ 1\nXX\t-4e0 # large\nZZ 2\n",
        "0.1 * ZI\n+ (1.8 - 2.4j) * ZZ\n- 5 * XX\n-(-1+0j) XX +\n",
        "('ZI', 0.1),\n('ZZ', (3+0j)),\n('XX', 4i)\n",
        ",pauli,coefficient\n0,ZI,0.1\n1,ZZ,3\n2,XX,4\n",
        "term real imag\nZI 0.1 0\nZZ 1.8 2.4\nXX 0 4\n",
        "0.1 [Z0] +\n(3+0j) [Z0 Z1] +\n-4.0 [X0 X1]",
        "QubitOperator:\n0.1 [Z0] +\n1 [Z0 Z1] +\n2 [Z1 Z0] +\n4j [X0 X1]\n",
    ],
)
def test_coefficients_are_read_and_those_of_a_repeated_string_add_up(tmp_path, content):
    path = tmp_path / "terms"
    path.write_text(content)
    coloring = shots(path)
    assert coloring.labels == list(TERMS)
    assert coloring.report["shot_reduction"] == pytest.approx(R)
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(path)


def test_the_summary_gives_the_reduction_whenever_there_are_coefficients(cli):
    result = cli("color", "-", "--pauli", "commuting", stdin="ZZ 3\nXX 4\n")
    assert "1.96" in result.err
    assert "shot_reduction" not in streamcolor.color(list(TERMS), pauli="commuting").report


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_reduction_does_not_depend_on_the_scale(scale):
    scaled = {string: value * scale for string, value in TERMS.items()}
    assert shots(scaled).report["shot_reduction"] == pytest.approx(R)
    assert shots({"II": scale, "XX": 0}, effort=3).report["shot_reduction"] == 1


@pytest.mark.parametrize("second", ["XX", ("XX", "theta"), ("XX", math.nan)])
def test_shots_are_refused_without_all_coefficients(second, caplog):
    with pytest.raises(UsageError, match="coefficients"):
        shots([("ZZ", 1.0), second])
    assert "item 1: no one finite number" in caplog.text
    with pytest.raises(UsageError, match="coefficients"):
        streamcolor.color([(0, 1)], minimize="shots")


@pytest.mark.parametrize(
    ("terms", "labels", "colors"),
    [
        ([("XX", [0, 1]), ("ZZ", [1, 2])], ["IXX", "ZZI"], 2),
        ([("XZ", (2, 0), 0.5), ("", [], 1.0), ("Z", range(1), 2)], ["XIZ", "III", "IIZ"], 1),
        ([("XY", np.array([0, 1])), ("YX", [1, 0]), ("ZI", [1, 5])], ["YX", "ZI"], 2),
    ],
)
def test_letters_with_their_qubits(terms, labels, colors):
    coloring = streamcolor.color(terms, pauli="commuting")
    assert (coloring.labels, coloring.num_colors) == (labels, colors)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ([("XX", [0])], "item 0: 'XX' on the qubits .0. does not have one letter for each"),
        ([("XX", [1, 1])], "names a qubit twice"),
        ([("X+", [0, 1])], "has the letter '.'"),
        ([("XX", [0, 1]), "ZZ"], "item 1: some terms name their qubits"),
    ],
)
def test_bad_letters_and_qubits_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        streamcolor.color(terms, pauli="commuting")


def test_bad_openfermion_text_is_refused_with_its_line(tmp_path):
    path = tmp_path / "terms.txt"
    for content, message in [
        ("0.5 [X0] +\n0.5 [X0 Q1]\n", "line 2: expected a term such as"),
        ("FermionOperator:\n1.0 [0^ 1]\n", "line 2: .*jordan_wigner"),
        ("0.5 [X0 Z0]\n", "line 1: .*names a qubit twice"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            streamcolor.color(path, pauli="commuting")
    path.write_text(f"0.5 [X{10**15}]\n")
    with pytest.raises(UsageError, match="the Pauli strings"):
        streamcolor.color(path, pauli="commuting")


@pytest.mark.parametrize(
    "terms",
    [[("XX", 1 + 0j), ("ZI", 2j)], [("X", 0.5)], [("XX", 1)], TERMS, [("XX", (0, 1), 1.0)]],
)
def test_terms_are_not_taken_for_edges(terms):
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(terms)
    assert streamcolor.color(terms, pauli="commuting").num_colors


def test_the_advice_for_edges_that_look_like_terms_works(tmp_path):
    pairs, path = [("XX", 1), ("YY", 1)], tmp_path / "edges.txt"
    with pytest.raises(UsageError, match=r"pass iter\(pairs\)"):
        streamcolor.color(pairs)
    assert streamcolor.color(iter(pairs)).report["edges"] == 2
    assert streamcolor.color([("X", 1), ("Y", 2)]).report["edges"] == 2
    assert streamcolor.color({"X": [1], "Y": [2]}).report["edges"] == 2
    path.write_text("XX 1\nYY 1\n")
    with pytest.raises(UsageError, match="edgelist"):
        streamcolor.color(path)
    assert streamcolor.color(path, format="edgelist").report["edges"] == 2


def test_plain_containers_come_back_as_they_went_in():
    assert paulis.group(TERMS, "commuting") == [{"ZZ": 3.0, "XX": -4.0}, {"ZI": 0.1}]
    assert paulis.group(TERMS, "commuting", "groups", order="natural")[1] == {"XX": -4.0}
    assert paulis.group(iter(["ZI", "XX", "ZI"]), "commuting") == [["ZI", "ZI"], ["XX"]]
    pairs = (("X", [0], 1), ("Z", [0], 2))
    assert sorted(paulis.group(pairs, "qubitwise")) == [pairs[:1], pairs[1:]]
    assert len(paulis.group(TERMS, "qubitwise", algorithm="deterministic")) >= 2
    assert len(paulis.group(TERMS, "commuting", max_class_size=1)) == 3
    assert paulis.group({}, "commuting") == []


@pytest.mark.slow
def test_qiskit_operators_add_up():
    quantum = pytest.importorskip("qiskit.quantum_info")
    terms = random_terms(2, 60, 4)
    operator = quantum.SparsePauliOp.from_list(2 * list(terms.items()))
    groups = paulis.group(operator, "commuting")
    assert {type(one) for one in groups} == {quantum.SparsePauliOp}
    assert sum(groups).equiv(operator)
    assert all(len(one.group_commuting()) == 1 for one in groups)
    found = reduction([dict(one.simplify().to_list()) for one in groups])
    assert found >= sorted_insertion(terms, "commuting") - 1e-9
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(operator.to_list())

    lists = paulis.group(operator.paulis, "qubitwise")
    assert {type(one) for one in lists} == {quantum.PauliList}
    assert sum(map(len, lists)) == len(operator)
    assert streamcolor.color(quantum.Pauli("XYZ"), pauli="commuting").labels == ["XYZ"]

    listed = [("X+", [0, 2], 1.5), ("Z1", [0, 1], 1j), ("", [], 2)]
    observable = quantum.SparseObservable.from_sparse_list(listed, 4)
    groups = paulis.group(observable, "qubitwise")
    assert [type(one) for one in groups] == [quantum.SparseObservable] * 2
    dense = quantum.SparsePauliOp.from_sparse_observable
    assert dense(groups[0] + groups[1]).equiv(dense(observable))
    assert set(shots(observable).labels) == set(dense(observable).paulis.to_labels())


@pytest.mark.slow
def test_parameters_are_no_coefficients_but_stay_in_the_groups():
    quantum, circuit = map(pytest.importorskip, ["qiskit.quantum_info", "qiskit.circuit"])
    theta = circuit.Parameter("theta")
    operator = quantum.SparsePauliOp(["X", "Z"], np.array([theta, 2 * theta], object))
    assert [set(one.parameters) for one in paulis.group(operator, "commuting")] == [{theta}] * 2


@pytest.mark.slow
def test_pennylane_operators_add_up():
    qml = pytest.importorskip("pennylane")
    words = [qml.X(0) @ qml.Z("a"), qml.I(1), qml.Y(1), qml.Z(0), qml.Y(0) @ qml.X(1), qml.Z(0)]
    values, wires = [1.0, 2.0, -3.0, 0.5, 0.25, 0.5], [0, 1, "a"]
    summed = qml.dot(values, words)
    for operator in (qml.Hamiltonian(values, words), summed, summed.pauli_rep):
        groups = paulis.group(operator, "qubitwise")
        assert [type(one) for one in groups] == [type(operator)] * 3
        matrices = [qml.matrix(one, wire_order=wires) for one in groups]
        assert np.allclose(sum(matrices), qml.matrix(summed, wire_order=wires))
        for one in groups:
            factors = [word.operation(wire_order=wires) for word in one.pauli_rep]
            assert qml.pauli.are_pauli_words_qwc(factors)
    assert sum(map(len, paulis.group(words, "commuting"))) == len(words)
    scaled = 2 * (qml.X(0) + qml.Z(0))
    assert np.allclose(sum(map(qml.matrix, paulis.group(scaled, "commuting"))), qml.matrix(scaled))
    assert shots(qml.X(0) @ qml.Z(2) + qml.Y(1)).labels == ["XIZ", "IYI"]
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(summed)
    with pytest.raises(InputError, match="pauli_decompose"):
        shots(qml.Hadamard(0))
    assert shots(qml.pauli_decompose(qml.matrix(qml.Hadamard(0)), wire_order=[0])).num_colors == 2


@pytest.mark.slow
def test_openfermion_operators_add_up(tmp_path):
    openfermion = pytest.importorskip("openfermion")
    fermions = openfermion.fermi_hubbard(2, 2, 1.0, 4.0, chemical_potential=0.3)
    with pytest.raises(InputError, match="jordan_wigner"):
        shots(fermions)
    operator = openfermion.jordan_wigner(fermions)
    groups = paulis.group(operator, "commuting")
    assert {type(one) for one in groups} == {openfermion.QubitOperator}
    assert sum(groups[1:], groups[0]) == operator
    for one in groups:
        assert not any(openfermion.commutator(term, one).induced_norm() for term in one)

    openfermion.save_operator(operator, "saved", str(tmp_path), plain_text=True)
    (tmp_path / "printed.txt").write_text(str(operator))
    for name in ("saved.data", "printed.txt"):
        read, direct = shots(tmp_path / name), shots(operator)
        assert sorted(read.labels) == sorted(direct.labels)
        assert read.report["edges"] == direct.report["edges"]
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(operator)


@pytest.mark.slow
def test_cirq_operators_add_up():
    cirq = pytest.importorskip("cirq")
    a, b = cirq.GridQubit(0, 1), cirq.NamedQubit("b")
    operator = 0.5 * cirq.X(a) * cirq.Z(b) + 1j * cirq.Y(a) + cirq.Z(a) * cirq.X(b) + 2
    groups = paulis.group(operator, "commuting")
    assert [type(one) for one in groups] == [cirq.PauliSum] * 2
    assert groups[0] + groups[1] == operator
    assert all(cirq.commutes(p, q) for one in groups for p in one for q in one)
    assert sorted(shots(operator).labels) == ["II", "XZ", "YI", "ZX"]
    assert paulis.group([cirq.X(a), cirq.X(b)], "qubitwise") == [[cirq.X(a), cirq.X(b)]]
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(operator)


@pytest.mark.parametrize("module", [paulis, derivatives])
def test_the_examples_in_docstrings_run(module):
    result = doctest.testmod(module)
    assert result.attempted > 0 == result.failed
