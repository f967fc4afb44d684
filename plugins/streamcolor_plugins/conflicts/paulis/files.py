"""The terms in a file: JSON, a string on each line, or a sum as a library prints it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from streamcolor.formats import InputFile, json_items
from streamcolor_plugins.conflicts.paulis.printed import SumReader
from streamcolor_plugins.conflicts.paulis.recognition import BRACKETED, FACTOR, FIELD, words_of
from streamcolor_plugins.conflicts.paulis.terms import sparse, term_of

_HEADERS = {"pauli", "paulis", "string", "pauli_string", "term", "label", "operator"}
_COLUMNS = (r"coef\w*|weight|value|amplitude", r"(?:\w+_)?re(?:al)?", r"(?:\w+_)?im(?:ag\w*)?")
_OPENFERMIONS = re.compile(r"\[(?:[A-Z]?\d+\^?\s*)*\]\s*\+?\s*$|Operator:\s*$")
_QUBITS = {"qubit", "qubits", "wire", "wires"}
_WHOLE = re.compile(r"(?<![\w.+-])\d+(?![\w.])")
_AROUND_A_NUMBER = " \t,;:*\"'[]"


def read_terms(file: InputFile) -> Iterator[tuple[Any, Any, int]]:
    """Each term's string, its coefficient or None, and its line."""
    start = "".join(file.sample[:50]).lstrip()
    is_json = start[:1] in ("{", "[") and not re.match(r"\[[IXYZ]\d|\[\]\s*\+", start)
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
    opening = [_without_comment(line, marks) for line in file.sample[:50]]
    # A lone I is the identity in either notation, so the first line may not settle which it is.
    telling = (line for line in opening if _has_a_factor(line) or re.search("[IXYZ]{2}", line))
    names_qubits, sums = _has_a_factor(next(telling, "")), SumReader()
    for line in file.lines():
        line = _without_comment(line, marks)
        if not line.strip(" \t,;"):
            continue
        if header is None:
            header = []
            names_qubits |= bool(_OPENFERMIONS.search(line)) and not _has_a_string(line)
            is_header = _HEADERS & set(words_of(line.lower())) and not _has_a_factor(line)
            if is_header or line.strip().endswith("Operator:"):
                header = FIELD.findall(line.lower())
                continue
        terms = _named(file, line, sums) if names_qubits else [_row(file, line, header)]
        for string, coefficient in terms:
            yield string, coefficient, file.line


def _without_comment(line: str, marks: tuple[str, ...]) -> str:
    for mark in marks:
        line = line.partition(mark)[0]
    return line


def _has_a_string(line: str) -> bool:
    return any(word.strip("IXYZ") == "" for word in words_of(line))


def _has_a_factor(line: str) -> bool:
    """A table of whole strings may have a column of names such as X1, or a header such as Z0."""
    factor = FACTOR.search(line)
    return factor is not None and (factor["qubit"] is None or not _has_a_string(line))


def _named(file: InputFile, line: str, sums: SumReader) -> list[tuple[Any, Any]]:
    """The terms on a line of a file whose letters name their qubits."""
    if (match := BRACKETED.fullmatch(line)) and not FACTOR.search(match[1]):
        # Its coefficient may be a symbol.
        letters, qubits = re.findall("[IXYZ]", match[2]), re.findall(r"\d+", match[2])
        return [(sparse(letters, map(int, qubits), zero_last=False), match[1] or None)]
    # PennyLane puts the brackets around a long sum on lines of their own.
    if line.strip() in ("(", ")"):
        return []
    try:
        return sums.terms(line)
    except ValueError:
        advice = " Map fermions to qubits first, as jordan_wigner does." * ("^" in line)
        raise file.error(
            "expected a term such as 0.5 [X0 Z1] or 0.5 * X(0) @ Z(1), found "
            f"{file.quote(line.strip())}.{advice}",
            file.line,
        ) from None


def _row(file: InputFile, line: str, header: list[str]) -> tuple[str, Any]:
    words = words_of(line)
    if len(words) != 1:
        raise file.error(
            "expected one Pauli string and perhaps a coefficient, found "
            f"{file.quote(line.strip())}. Write a letter for each qubit, as in IXYZ 0.5.",
            file.line,
        )
    if len(words[0]) == 1 and re.search(r"[IXYZ]\s*[(\[]\s*\d+\s*[)\]]", line):
        raise file.error(
            f"the number in {file.quote(line.strip())} could be a qubit or a coefficient. Write "
            "every term as in 0.5 * X(0), or as in X 0.5.",
            file.line,
        )
    before, _, after = line.partition(words[0])
    sides = [side.strip(_AROUND_A_NUMBER) for side in (before, after.rstrip(" \t+"))]
    # Whole numbers after the letters, one for each, are qubits if the coefficient is elsewhere.
    is_named = not _QUBITS.isdisjoint(header) or bool(re.search(r"\d\.\d", sides[0]))
    if is_named and len(_WHOLE.findall(after)) == len(words[0]):
        raise file.error(
            f"{file.quote(line.strip())} seems to name its qubits. Write each term as in "
            "0.5 X0 Z1, or with a letter for every qubit.",
            file.line,
        )
    fields = FIELD.findall(line)
    if len(fields) > 2 and (named := _by_header(fields, header)) is not None:
        return words[0], named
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
