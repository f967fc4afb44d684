"""Sums of terms that name their qubits, as the quantum libraries print them.

PennyLane writes `0.5 * (X(0) @ Z(1)) + I(0)`, and once wrote `(0.5) [X0 Z1]`, as OpenFermion does.
Cirq writes `0.5*X(q(0))*Z(q(1))`, and people write `0.5 X0 Z1`.
"""

import re
from typing import Any, NamedTuple

from streamcolor_plugins.conflicts.paulis.recognition import FACTOR
from streamcolor_plugins.conflicts.paulis.terms import sparse

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"{FACTOR.pattern}|(?P<number>\(\s*[-+]?{_REAL}\s*[-+]\s*{_REAL}[ij]\s*\)|{_REAL}[ij]?)"
    r"|I\b|\[\s*\]|\S"
)
_CLOSERS = {"(": ")", "[": "]"}
_DEEPEST = 32


class _Product(NamedTuple):
    coefficient: complex
    factors: list[tuple[str, int]] | None
    """Each letter and its qubit. A mere number has None, and the identity an empty list."""


class SumReader:
    """Reads the lines of one file. A line that it cannot read raises ValueError."""

    def __init__(self) -> None:
        self._places: dict[int | str, int] = {}
        self._end = 0
        self._has_names = False
        self._tokens: list[re.Match[str]] = []

    def terms(self, line: str) -> list[tuple[Any, complex]]:
        """Each term's string and coefficient. The sum may go on from line to line."""
        self._tokens = list(_TOKEN.finditer(line.rstrip().removesuffix("+")))[::-1]
        products = self._sum(0)
        if self._tokens:
            raise ValueError(line)
        terms = []
        for coefficient, factors in products:
            # In `X(0) -0.5`, the number could be a coefficient or a term.
            if factors is None:
                raise ValueError(line)
            letters, qubits = [one[0] for one in factors], [one[1] for one in factors]
            terms.append((sparse(letters, qubits, zero_last=False), coefficient))
        return terms

    def _next(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    def _sum(self, depth: int) -> list[_Product]:
        products = self._product(depth)
        while self._next() in ("+", "-"):
            products += self._product(depth)
        return products

    def _product(self, depth: int) -> list[_Product]:
        sign = 1
        while self._next() in ("+", "-"):
            sign *= -1 if self._tokens.pop()[0] == "-" else 1
        products = _times([_Product(sign, None)], self._factor(depth))
        while self._next() not in ("", "+", "-", ")", "]"):
            is_marked = self._next() in ("*", "@") and self._tokens.pop()
            factor = self._factor(depth)
            # Of two numbers side by side, one may be the index of a row.
            if not is_marked and products[0].factors is None and factor[0].factors is None:
                raise ValueError
            products = _times(products, factor)
        return products

    def _factor(self, depth: int) -> list[_Product]:
        if not self._tokens:
            raise ValueError
        token = self._tokens.pop()
        if token["number"]:
            return [_Product(complex("".join(token[0].split()).replace("i", "j")), None)]
        if token[0].startswith("I") or (token[0].startswith("[") and token[0].endswith("]")):
            return [_Product(1, [])]
        if token["letter"]:
            return [_Product(1, [(token["letter"], self._place(token["qubit"] or token["wire"]))])]
        if token[0] not in _CLOSERS or depth == _DEEPEST:
            raise ValueError
        products = self._sum(depth + 1)
        if self._next() != _CLOSERS[token[0]]:
            raise ValueError
        self._tokens.pop()
        return products

    def _place(self, written: str | None) -> int:
        """Whole numbers name themselves until a qubit has a name. The rest are taken in turn."""
        text = re.sub(r"^(?:wires\s*=\s*)?(?:\[(.*)\]$)?", r"\1", (written or "").strip())
        if not text:
            raise ValueError
        number = re.fullmatch(r"(\d{1,18})|q\((\d{1,18})\)", text)
        qubit = int(number[1] or number[2]) if number else text.strip("'\"")
        if qubit not in self._places:
            self._has_names |= number is None
            self._places[qubit] = self._end if self._has_names else int(qubit)
            self._end = max(self._end, self._places[qubit] + 1)
        return self._places[qubit]


def _times(left: list[_Product], right: list[_Product]) -> list[_Product]:
    """A product of two sums is not multiplied out, since a short line could fill the memory."""
    if len(left) > 1 and len(right) > 1:
        raise ValueError
    return [
        _Product(a * b, None if these is those is None else (these or []) + (those or []))
        for a, these in left
        for b, those in right
    ]
