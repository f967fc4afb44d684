"""The terms in a file: JSON, a string on each line, or OpenFermion's text."""

import json
import re
from collections.abc import Iterator
from typing import Any

from streamcolor.formats import InputFile, json_items
from streamcolor_plugins.conflicts.paulis.recognition import BRACKETED, FIELD, words_of
from streamcolor_plugins.conflicts.paulis.terms import sparse, term_of

_HEADERS = {"pauli", "paulis", "string", "pauli_string", "term", "label", "operator"}
_COLUMNS = (r"coef\w*|weight|value|amplitude", r"(?:\w+_)?re(?:al)?", r"(?:\w+_)?im(?:ag\w*)?")
_AROUND_A_NUMBER = " \t,;:*\"'[]"


def read_terms(file: InputFile) -> Iterator[tuple[Any, Any, int]]:
    """Each term's string, its coefficient or None, and its line."""
    start = "".join(file.sample[:50]).lstrip()
    is_json = start[:1] in ("{", "[") and not re.match(r"\[[XYZ]\d|\[\]\s*\+", start)
    return _from_json(file) if is_json else _from_lines(file)


def _from_json(file: InputFile) -> Iterator[tuple[Any, Any, int]]:
    for key, text, line in json_items(file):
        try:
            value = json.loads(text)
        except ValueError:
            value = text
        string, coefficient = term_of(value) if key is None else (key, value)
        yield string, coefficient, line


def _from_lines(file: InputFile) -> Iterator[tuple[Any, Any, int]]:
    marks = file.comment_marks("#", "%")
    header: list[str] | None = None
    names_qubits = False
    for line in file.lines():
        for mark in marks:
            line = line.partition(mark)[0]
        if not line.strip(" \t,;"):
            continue
        if header is None:
            header = []
            names_qubits = bool(
                re.search(r"\[(?:[A-Z]?\d+\^?\s*)*\]\s*\+?\s*$|Operator:\s*$", line)
            )
            names_qubits &= not any(word.strip("IXYZ") == "" for word in words_of(line))
            if line.strip().endswith("Operator:") or _HEADERS & set(words_of(line.lower())):
                header = FIELD.findall(line.lower())
                continue
        string, coefficient = _bracketed(file, line) if names_qubits else _row(file, line, header)
        yield string, coefficient, file.line


def _bracketed(file: InputFile, line: str) -> tuple[Any, str | None]:
    if (match := BRACKETED.fullmatch(line)) is None:
        advice = " Map fermions to qubits first, as jordan_wigner does." * ("^" in line)
        raise file.error(
            f"expected a term such as 0.5 [X0 Z1], found {file.quote(line.strip())}.{advice}",
            file.line,
        )
    letters, qubits = re.findall("[XYZ]", match[2]), re.findall(r"\d+", match[2])
    return sparse(letters, map(int, qubits), zero_last=False), match[1] or None


def _row(file: InputFile, line: str, header: list[str]) -> tuple[str, Any]:
    words = words_of(line)
    if len(words) != 1:
        raise file.error(
            "expected one Pauli string and perhaps a coefficient, found "
            f"{file.quote(line.strip())}. Write a letter for each qubit, as in IXYZ 0.5.",
            file.line,
        )
    fields = FIELD.findall(line)
    if len(fields) > 2 and (named := _by_header(fields, header)) is not None:
        return words[0], named
    before, _, after = line.partition(words[0])
    sides = [side.strip(_AROUND_A_NUMBER) for side in (before, after.rstrip(" \t+"))]
    return words[0], " ".join(side for side in sides if re.search(r"\w", side)) or None


def _by_header(fields: list[str], header: list[str]) -> Any:
    """The coefficient in a row of several numbers. A table's index may have no name."""
    row = dict(zip(header[::-1], fields[::-1], strict=False))
    if not header or len(fields) - len(header) not in (0, 1):
        return None
    whole, real, imaginary = (
        next((field for name, field in row.items() if re.fullmatch(column, name)), None)
        for column in _COLUMNS
    )
    return (real, imaginary) if real and imaginary else whole
