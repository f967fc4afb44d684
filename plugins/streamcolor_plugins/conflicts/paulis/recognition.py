"""Telling Pauli strings and operators from other things, without importing any library."""

import re
from typing import Any

STRING = re.compile(r"([+-]?i?)([IXYZ]+)")
FIELD = re.compile(r"""[^\s,;:*"'()\[\]]+""")
BRACKETED = re.compile(r"\s*([^\[\]]*?)\s*\[((?:\s*[IXYZ]\d{1,18})*)\s*\]\s*\+?\s*")
"""A term as OpenFermion prints it: `0.5 [X0 Z1] +`."""
FACTOR = re.compile(
    r"(?<![A-Za-z_.])(?:qml\.)?(?:Pauli)?(?P<letter>[IXYZ])(?:dentity)?"
    r"(?:_?(?P<qubit>\d{1,18})(?![\d.])"
    r"|\((?![-+]?\d*\.\d|[-+]?\d+[-+.ej])(?P<wire>(?:[^()]|\([^()]*\))*)\))"
)
"""A letter and its qubit: `X0`, `X(0)` or `PauliX(wires=["a"])`. In `X(0.5)` it has none."""
# For each library, an attribute that only its operators have.
_MARKS = {
    "qiskit": ("bit_terms",),
    "pennylane": ("pauli_rep",),
    "openfermion": ("terms",),
    "cirq": ("coefficient", "from_pauli_strings"),
}


def library_of(source: Any) -> str | None:
    """The library whose sum of terms this is. None is imported to find out."""
    for base in type(source).__mro__:
        library = str(base.__module__).partition(".")[0]
        if any(hasattr(source, mark) for mark in _MARKS.get(library, ())):
            return library
    return None


def words_of(line: str) -> list[str]:
    """A line's fields, less those that belong to a coefficient."""
    return [field for field in FIELD.findall(line) if not _is_number(field)]


def _is_number(field: str) -> bool:
    if STRING.fullmatch(field):
        return False
    try:
        complex(re.sub(r"i$", "j", field + "1" * (field in "+-")))
    except ValueError:
        return False
    return True
