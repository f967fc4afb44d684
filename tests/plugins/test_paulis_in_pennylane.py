"""`paulis.group` inside PennyLane's circuits and gradients."""

import numpy as np
import pytest

import streamcolor
from inputs import upload
from streamcolor_plugins import paulis

pytestmark = pytest.mark.slow
VALUES = [0.1, 3.0, -4.0, 0.7]
KINDS = {
    "dot": lambda qml, values, words: qml.dot(values, words),
    "hamiltonian": lambda qml, values, words: qml.Hamiltonian(values, words),
    "scaled": lambda qml, values, words: qml.s_prod(2.0, qml.dot(values, words)),
}


@pytest.fixture(scope="module")
def qml():
    return pytest.importorskip("pennylane")


def operator_on(qml, kind, values, a=0, b=1):
    x, z = (lambda wire: qml.X(wires=[wire])), (lambda wire: qml.Z(wires=[wire]))
    return KINDS[kind](qml, values, [z(a), z(a) @ z(b), x(a) @ x(b), qml.I(wires=[b])])


@pytest.mark.parametrize("kind", KINDS)
def test_energy_and_gradient_are_those_of_the_whole_operator(qml, kind, caplog):
    sizes = []

    def energy(values, split):
        @qml.qnode(qml.device("default.qubit", wires=2))
        def circuit(values, part):
            qml.RY(0.4, 0)
            qml.CNOT([0, 1])
            operator = operator_on(qml, kind, values)
            if not split:
                return qml.expval(operator)
            groups = paulis.group(operator, "commuting")
            sizes.append([len(one.pauli_rep) for one in groups])
            assert len(qml.QueuingManager.active_context()) == 2
            return qml.expval(groups[part])

        return sum(circuit(values, part) for part in range(1 + split))

    values = qml.numpy.array(VALUES, requires_grad=True)
    assert energy(values, True) == pytest.approx(energy(values, False))
    gradients = [qml.grad(energy)(values, split) for split in (True, False)]
    assert np.allclose(*gradients)
    assert np.all(gradients[0])
    assert (sizes, caplog.text) == ([sizes[0]] * 4, "")


def test_a_list_of_words_leaves_nothing_queued(qml):
    with qml.queuing.AnnotatedQueue() as queue:
        assert len(paulis.group([qml.X(0), qml.Z(0) @ qml.Z(1)], "qubitwise")) == 2
    assert not queue


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("wires", [[(0, 0), (0, 1)], [(0,), 0], ["a", ("a", 1)]])
def test_any_wires_are_kept_also_by_an_identity_alone(qml, kind, wires):
    operator = operator_on(qml, kind, VALUES, *wires)
    groups = paulis.group(operator, "anticommuting")
    assert all(len(one.wires) and set(one.wires) <= set(wires) for one in groups)
    assert [len(word) for one in groups if len(one.pauli_rep) == 1 for word in one.pauli_rep].count(
        0
    )
    total = sum((one.pauli_rep for one in groups), qml.pauli.PauliSentence())
    assert dict(total) == pytest.approx(dict(operator.pauli_rep))


@pytest.mark.parametrize("kind", KINDS)
def test_what_pennylane_prints_is_read_as_the_operator(qml, kind):
    operator = operator_on(qml, kind, VALUES)
    expected = streamcolor.color(operator, pauli="commuting")
    for text in str(operator), repr(operator), str(operator.pauli_rep):
        found = streamcolor.color(upload(text), pauli="commuting")
        assert found.to_dict() == expected.to_dict()
        assert found.report["shot_reduction"] == pytest.approx(expected.report["shot_reduction"])
