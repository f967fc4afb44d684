"""The terms of Python objects, and the way back from some terms to an object of the same type.

Each library's operators are read through their own attributes, so none is imported.
"""

import itertools
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from streamcolor import InputError
from streamcolor_plugins.conflicts.paulis import pennylane
from streamcolor_plugins.conflicts.paulis.recognition import library_of
from streamcolor_plugins.conflicts.paulis.terms import sparse, term_of

_PHASES = ("", "-i", "-", "i")
_ROWS_AT_A_TIME = 1024
_MOST_EXPANDED_TERMS = 1 << 24
_Term = tuple[Any, Any]


@attrs.frozen(eq=False)
class Operator:
    terms: Iterable[_Term]
    """Each term's string, and its coefficient or None."""
    part: Callable[[list[int]], Any]
    """The sum of the terms at these places, in the type of the whole."""
    qubits: int = 0
    """The length of its labels, if its strings do not say so themselves."""


def operator_of(source: Any) -> Operator:
    if isinstance(source, Operator):
        return source
    if library := library_of(source):
        return _LIBRARIES[library](source)
    if all(hasattr(getattr(source, "paulis", source), name) for name in ("x", "z", "to_labels")):
        return Operator(_qiskit_terms(source), lambda places: source[places])
    if hasattr(source, "to_label"):
        return Operator([term_of(source)], lambda _places: source)
    if isinstance(source, Mapping):
        keys = list(source)
        return Operator(
            source.items(), lambda places: {keys[at]: source[keys[at]] for at in places}
        )
    if isinstance(source, Iterable):
        return _listed(source)
    raise InputError(
        f"expected Pauli strings, found {type(source).__name__}. Pass a file, a list of "
        "strings, a dict from string to coefficient, or an operator of Qiskit, PennyLane, "
        "OpenFermion or Cirq."
    )


def _listed(source: Any) -> Operator:
    kind = tuple if isinstance(source, tuple) else list
    items = iter(source)
    first = list(itertools.islice(items, 1))
    items = itertools.chain(first, items)
    are_operators = first and library_of(first[0])
    terms = _numbered(list(map(_single_term, items))) if are_operators else map(term_of, items)
    return Operator(terms, lambda places: kind(source[at] for at in places))


def _qiskit_terms(source: Any) -> Iterator[_Term]:
    """What `to_labels` gives, many times faster. Qiskit writes qubit 0 last."""
    paulis, letters = getattr(source, "paulis", source), np.frombuffer(b"IXZY", np.uint8)
    x, z, phases, width = paulis.x, paulis.z, paulis.phase.tolist(), paulis.num_qubits
    coefficients = source.coeffs.tolist() if hasattr(source, "coeffs") else [None] * len(x)
    for start in range(0, len(x), _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        text = letters[(x[rows] + 2 * z[rows])[:, ::-1]].tobytes().decode()
        for row, phase in enumerate(phases[rows]):
            yield _PHASES[phase] + text[row * width : (row + 1) * width], coefficients[start + row]


def _sparse_observable(source: Any) -> Operator:
    """A projector is half the sum of I and a Pauli letter, so k of them make 2^k terms."""
    listed = source.to_sparse_list()
    projectors = [sum(letter not in "XYZ" for letter in term[0]) for term in listed]
    if any(projectors):
        if (count := sum(1 << some for some in projectors)) > _MOST_EXPANDED_TERMS:
            raise InputError(
                f"the projectors of this observable make {count:,} Pauli strings, and the limit "
                f"is {_MOST_EXPANDED_TERMS:,}."
            )
        listed = source.as_paulis().to_sparse_list()
    qubits = source.num_qubits
    return Operator(
        map(term_of, listed),
        lambda places: type(source).from_sparse_list([listed[at] for at in places], qubits),
        qubits,
    )


def _qubit_terms(source: Any) -> list[_Term]:
    if not set(getattr(source, "actions", "?")) <= set("XYZ"):
        raise InputError(
            f"a {type(source).__name__} is not a sum of Pauli strings. Map it to qubits first, "
            "as openfermion.jordan_wigner does."
        )
    return [(dict(word), value) for word, value in source.terms.items()]


def _openfermion(source: Any) -> Operator:
    terms, items = _qubit_terms(source), list(source.terms.items())

    def part(places: list[int]) -> Any:
        operator = type(source)()
        operator.terms = dict(items[at] for at in places)
        return operator

    return Operator(_numbered(terms), part)


def _cirq(source: Any) -> Operator:
    if not hasattr(source, "from_pauli_strings"):
        return Operator(_numbered([_single_term(source)]), lambda _places: source)
    strings = list(source)
    return Operator(
        _numbered(list(map(_single_term, strings))),
        lambda places: type(source).from_pauli_strings([strings[at] for at in places]),
    )


def _pennylane(source: Any) -> Operator:
    terms = pennylane.terms_of(source)
    return Operator(_numbered(terms), pennylane.summing(source))


def _single_term(item: Any) -> _Term:
    """The letter on each qubit, and the coefficient, of an operator with one term."""
    if library_of(item) == "openfermion" and len(terms := _qubit_terms(item)) == 1:
        return terms[0]
    if library_of(item) == "pennylane" and len(terms := pennylane.terms_of(item)) == 1:
        return terms[0]
    if library_of(item) == "cirq" and hasattr(item, "items"):
        return {qubit: str(gate) for qubit, gate in item.items()}, item.coefficient
    raise InputError(
        f"a list of operators takes one Pauli string an item, and this {type(item).__name__} is "
        "not one. Pass the sum of the operators."
    )


def _numbered(terms: list[_Term]) -> Iterator[_Term]:
    """Whole numbers name themselves. Other qubits are numbered in their own order, if any."""
    qubits = list(dict.fromkeys(qubit for word, _ in terms for qubit in word))
    if all(isinstance(qubit, numbers.Integral) and int(qubit) >= 0 for qubit in qubits):
        places = {qubit: int(qubit) for qubit in qubits}
    else:
        try:
            qubits = sorted(qubits)
        except TypeError:
            qubits.sort(key=repr)
        places = {qubit: place for place, qubit in enumerate(qubits)}
    for word, value in terms:
        yield sparse(word.values(), map(places.__getitem__, word), zero_last=False), value


_LIBRARIES: dict[str, Callable[[Any], Operator]] = {
    "qiskit": _sparse_observable,
    "pennylane": _pennylane,
    "openfermion": _openfermion,
    "cirq": _cirq,
}
