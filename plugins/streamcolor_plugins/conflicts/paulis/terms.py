"""The terms of an operator: each a string and perhaps a coefficient."""

import cmath
import operator
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from streamcolor import Array, InputError
from streamcolor.formats import InputFile, Inputs, SourceSize
from streamcolor_plugins.conflicts.paulis.graph import PauliGraph
from streamcolor_plugins.conflicts.paulis.recognition import STRING

# A dict's slot, a list's, and the string's share of the graph's arrays.
_BYTES_A_STRING = 96
_COUNTED_AT_A_TIME = 256
_BYTES_A_FACTOR = 96
_WHAT = "the Pauli strings"
_PARTS = (("re", "real"), ("im", "imag"))


class Sparse(NamedTuple):
    """A string that names only the qubits on which it acts."""

    factors: tuple[tuple[int, str], ...]
    zero_last: bool
    """Whether its label has qubit 0 at the end, as Qiskit writes it."""

    def label(self, qubits: int) -> str:
        letters = bytearray(b"I" * qubits)
        for qubit, letter in self.factors:
            letters[qubit] = ord(letter)
        return (letters[::-1] if self.zero_last else letters).decode()


class Faulty(NamedTuple):
    """Stands in for a string that could not be read, until its place is known."""

    problem: str


def sparse(letters: Iterable[str], qubits: Iterable[Any], zero_last: bool) -> Sparse | Faulty:
    letters, places = list(letters), list(map(operator.index, qubits))
    if len(letters) != len(places):
        problem = "does not have one letter for each qubit"
    elif len(set(places)) < len(places) or min(places, default=0) < 0:
        problem = "names a qubit twice, or a negative one"
    elif foreign := [letter for letter in letters if letter not in ("I", "X", "Y", "Z")]:
        problem = f"has the letter {foreign[0]!r}, which is none of I, X, Y and Z"
    else:
        factors = [factor for factor in zip(places, letters, strict=True) if factor[1] != "I"]
        return Sparse(tuple(sorted(factors)), zero_last)
    shown = InputFile.quote("".join(letters))
    return Faulty(f"{shown} on the qubits {InputFile.quote(places)} {problem}.")


def coefficient_of(given: Any) -> complex | None:
    """A finite number, from a number, its text, `[real, imaginary]` or a mapping of those two."""
    try:
        if isinstance(given, str):
            value = _parse(given)
        elif isinstance(given, list | tuple):
            real, imaginary = given
            value = complex(float(real), float(imaginary))
        elif isinstance(given, Mapping):
            real, imaginary = (given.get(a, given.get(b)) for a, b in _PARTS)
            value = complex(float(real), float(imaginary))
        else:
            value = complex(given)
    except Exception:
        # A symbol or a tensor of another library may raise anything.
        return None
    return value if cmath.isfinite(value) else None


def _parse(text: str) -> complex:
    try:
        return complex(text)
    except ValueError:
        text = re.sub(r"\s*([-+()])\s*", r"\1", text.strip())
    sign = -1 if text.startswith("-(") else 1
    return sign * complex(re.sub(r"i$", "j", re.sub(r"^[-+]?\(+|\)+$", "", text)))


class PauliTerms:
    """The distinct strings so far, in the order of their first coming, with their coefficients."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._budget, self._notice = inputs, inputs.budget, inputs.notice
        self._sums: dict[Any, complex] = {}
        self._size = self._count = self._repeats = 0
        self._is_sparse: bool | None = None
        self._has_coefficients = False
        self._first_without: str | None = None
        self.qubits = 0
        # Strings that a given budget has no room for are only counted, a batch at a time.
        self._census, self._uncounted = inputs.census(), list[object]()

    def add(self, string: Any, coefficient: Any, place: str, number: int) -> None:
        """`coefficient` is None if the term has none. `place` and `number` are for messages."""
        if problem := self._problem(string):
            raise InputError(f"{place} {number}: {problem}")
        value = None if coefficient is None else coefficient_of(coefficient)
        self._has_coefficients |= coefficient is not None
        if value is None and self._first_without is None:
            self._first_without = f"{place} {number}"
        if string in self._sums:
            self._repeats += 1
            self._sums[string] += value or 0
            return
        self._count += 1
        self._size += _BYTES_A_STRING
        if self._is_sparse:
            self._size += _BYTES_A_FACTOR * (1 + len(string.factors))
        else:
            string = str(string)
            self._size += sys.getsizeof(string) + self.qubits // 2
        if self._size > self._budget.total and not self._budget.given:
            self._budget.require(self._size, _WHAT)
        # Past a given budget they are only counted, so that the refusal can say what would do.
        if self._size <= self._budget.total:
            self._sums[string] = value or 0
            return
        self._uncounted.append(string)
        if len(self._uncounted) == _COUNTED_AT_A_TIME:
            self._count_the_rest()

    def _count_the_rest(self) -> None:
        self._census.add_objects(self._uncounted)
        self._uncounted.clear()

    def _require(self, size: int) -> None:
        """Ask for a budget that will do for the whole run. `size` counts all that were not kept."""
        self._count_the_rest()
        count = min(self._count, len(self._sums) + self._census.count)
        building = max(size * count // self._count, self._budget.total + 1)
        # A label may begin with a phase, and the engine keeps a pointer to it.
        label_bytes = sys.getsizeof("-i") + self.qubits + 8
        kept = PauliGraph.bytes_for_arrays(count, self.qubits) + count * label_bytes
        graph = SourceSize(count, building, kept, count * (count - 1) // 4, PauliGraph.orders)
        self._budget.require(self._inputs.budget_for(graph), _WHAT)

    def _problem(self, string: Any) -> str | None:
        match = STRING.fullmatch(string) if isinstance(string, str) else None
        if match is None and not isinstance(string, Sparse):
            return _fault(string)
        if self._is_sparse is None:
            self._is_sparse = match is None
        if self._is_sparse != (match is None):
            return "some terms name their qubits, and others do not. Write all of them one way."
        if match is None:
            self.qubits = max(self.qubits, 1 + (string.factors[-1][0] if string.factors else 0))
            return None
        self.qubits = self.qubits or len(match[2])
        if len(match[2]) != self.qubits:
            return (
                f"{InputFile.quote(string)} has length {len(match[2])}, and the strings "
                f"before it have length {self.qubits}. Pad the shorter ones with I."
            )
        return None

    def finish(self) -> tuple[list[str], Array | None]:
        """The labels, and their coefficients if every term had one."""
        size = self._size + (self._count * (49 + self.qubits * 3 // 2) if self._is_sparse else 0)
        if size > self._budget.total:
            self._require(size)
        if self._repeats:
            self._notice(f"merged repeated Pauli strings: {self._repeats:,}.")
        labels = [one.label(self.qubits) if self._is_sparse else one for one in self._sums]
        if not self._has_coefficients:
            return labels, None
        coefficients = np.fromiter(self._sums.values(), np.complex128, len(labels))
        with np.errstate(over="ignore"):
            if self._first_without is None and np.isfinite(np.abs(coefficients)).all():
                return labels, coefficients
        self._notice(
            f"{self._first_without or _WHAT}: no one finite number is the coefficient here, so "
            "all coefficients are ignored."
        )
        return labels, None


def _fault(string: Any) -> str:
    if isinstance(string, Faulty):
        return string.problem
    shown = InputFile.quote(string)
    if not isinstance(string, str) or not (letters := re.sub(r"^[+-]?i?", "", string)):
        return f"expected a Pauli string such as 'IXYZ', found {shown}."
    foreign = next(letter for letter in letters if letter not in "IXYZ")
    return f"{shown} has the letter {foreign!r}. A Pauli string has I, X, Y or Z for each qubit."


def term_of(item: Any) -> tuple[Any, Any]:
    """The string and the coefficient of an item in a list.

    It is a string, `(string, coefficient)` either way round, or Qiskit's `(letters, qubits)` with
    or without a coefficient after it.
    """
    if hasattr(item, "to_label"):
        return item.to_label(), None
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        return item, None
    first, second, *rest = item
    if isinstance(first, str) and _are_qubits(second):
        return sparse(first, second, zero_last=True), (rest[0] if rest else None)
    if rest:
        return item, None
    if isinstance(second, str) and STRING.fullmatch(second):
        return (item, None) if coefficient_of(first) is None else (second, first)
    return (first.to_label() if hasattr(first, "to_label") else first), second


def _are_qubits(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim == 1 and (given.dtype.kind in "iu" or not len(given))
    is_sequence = isinstance(given, list | tuple | range)
    return is_sequence and all(isinstance(one, int | np.integer) for one in given)
