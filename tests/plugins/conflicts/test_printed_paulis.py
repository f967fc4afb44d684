"""Pauli terms that name their qubits, as the libraries print them."""

import pytest

import streamcolor
from inputs import upload
from streamcolor import InputError, UsageError


def colored(text):
    return streamcolor.color(upload(text), pauli="qubitwise")


def test_letters_on_different_qubits_are_one_group():
    coloring = colored("X(0)\nZ(1)\nY(2)")
    assert coloring.classes() == [["XII", "IZI", "IIY"]]


@pytest.mark.parametrize(
    "text",
    [
        "0.5 * X(0) @ Z(1)\n-2 * Y(1)\nZ(2)\n3 * I(0)",
        "0.5 * (X(0) @ Z(1)) + -2 * Y(1) + Z(2) + 3 * I([0, 1])",
        "(\n    0.5 * (X(0) @ Z(1))\n  + -2 * Y(1)\n  + Z(2)\n  + 3 * I()\n)",
        "(0.5+0j) * X(a) @ Z(b)\n+ -2.0 * Y(b)\n+ 1.0 * Z(label)\n+ 3.0 * I",
        "2 * (0.25 * (X('a') @ Z((0, 1))) - Y((0, 1))) + Z(0) + 3e0 * I('a')",
        "0.5*(PauliX(wires=[0]) @ PauliZ(wires=[1])) - 2*qml.Y(1) + Z(2) + 3*Identity(wires=[0])",
        "  (0.5) [X0 Z1]\n+ (-2) [Y1]\n+ (1) [Z2]\n+ (3) [I0]",
        "(0.5) [X0 Z1] + (-2) [Y1] + [Z2] + 3 []",
        "0.500*X(q(0))*Z(q(1))-2.000*Y(q(1))+1.000*Z(q(2))+3.000*I",
        "term\n0.5 X0 Z1  # hopping\n-2 Y_1\nZ2\n3 I",
        "X(0) Z(1) 0.5\nY(1) 2\nZ(2) 1\nI(0) 3",
    ],
)
def test_each_notation_gives_the_same_terms(text):
    found, expected = colored(text), {"XZI": 0.5, "IYI": -2, "IIZ": 1, "III": 3}
    assert list(found.labels) == list(expected)
    report = streamcolor.color(expected, pauli="qubitwise").report
    assert found.report["shot_reduction"] == pytest.approx(report["shot_reduction"])


def test_signs_count_where_terms_are_merged():
    found = colored("X(0) - (X(0) - Z(1)) + Z(0) + -1 * Z(0) + Y(2)")
    assert found.report["shot_reduction"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("text", "labels"),
    [("(0.5) [I0]", ["I"]), ("X(0.5)\nZ(1e-3)", ["X", "Z"]), ("XZ(1)\nZZ (2)", ["XZ", "ZZ"])],
)
def test_a_coefficient_in_brackets_is_no_qubit(text, labels):
    assert list(colored(text).labels) == labels


@pytest.mark.parametrize(
    "line",
    [
        "X(0) -0.5",
        "X(0), Z(1)",
        "0.5 *",
        "2 * (",
        "7 0.5 X(0)",
        "X(0) @ H(1)",
        "X(0) @ Z(0)",
        "X(0.5)",
        "XZ",
        "(X(0) + Z(0)) @ (X(1) + Z(1))",
        "(" * 5000 + "X(0)",
    ],
    ids=lambda line: line[:20],
)
def test_a_line_in_doubt_is_refused(line):
    with pytest.raises(InputError, match="line 2: "):
        colored(f"Y(3)\n{line}\n")


@pytest.mark.parametrize("line", ["X (0)", "X[1]", "0.5 * Z (2)"])
def test_a_number_that_may_be_a_qubit_is_not_taken_for_a_coefficient(line):
    with pytest.raises(InputError, match=r"line 1: .*(a qubit or a coefficient|expected a term)"):
        colored(line)


def test_printed_terms_are_not_taken_for_edges():
    with pytest.raises(UsageError, match="these are Pauli strings"):
        streamcolor.color(upload("X(0) @ Z(1)\nY(0) @ Z(2)\n"))
    assert streamcolor.color(upload("X(0) Z(1)\nX0 Y1\n")).report["edges"] == 2


@pytest.mark.parametrize(
    "text",
    ["pauli,qubits,coefficient\nX,0,0.5\n", "0.5 XZ [0, 1]\n0.2 ZZ [2, 3]\n", "0.5 X 0\n0.2 Z 1\n"],
)
def test_qubits_that_stand_apart_from_their_letters_are_not_dropped(tmp_path, text):
    (path := tmp_path / "terms.txt").write_text(text)
    with pytest.raises(InputError, match="seems to name its qubits"):
        streamcolor.color(path, pauli="qubitwise")
    for sound in ("0.5 X0 Z1\n0.2 Z2 Z3\n", "pauli,coeff,qubits\nXXI,0.5,3\n", "0,XX,1,0\n"):
        path.write_text(sound)
        assert streamcolor.color(path, pauli="qubitwise").num_colors == 1
