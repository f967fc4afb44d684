"""Pauli strings, from JSON, text, a list or Qiskit.

A string is its letters, after an optional phase such as "-" or "-i". Coefficients play no
part in which strings conflict, so they are passed over.
"""

import collections
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor import InputError, Source, UsageError
from streamcolor.formats import GeneratedFormat, InputFile, Inputs, json_items

_RELATIONS = ("qubitwise", "commuting", "anticommuting")
_STRING = re.compile(r"([+-]?i?)([IXYZ]+)")
_PHASES = ("", "-i", "-", "i")
_JSON_START = re.compile(r'\s*(?:\{|\[\s*\[?)\s*"[+-]?i?[IXYZ]+"')
_FIELD = re.compile(r"""[^\s,;:*"'()\[\]]+""")
_HEADERS = {"pauli", "paulis", "string", "pauli_string", "term", "label", "operator"}
# A dict's slot, a list's, and the string's share of the graph's planes.
_BYTES_A_STRING = 96


class Pauli(GeneratedFormat):
    """Pauli strings, joined when they lack the relation that --pauli names."""

    options = ("comment", "pauli")
    selected_by = "pauli"

    def detect_object(self, source: Any) -> bool:
        if isinstance(source, list | tuple) and source:
            source = source[0]
        if isinstance(source, str):
            return _STRING.fullmatch(source) is not None
        return hasattr(getattr(source, "paulis", source), "to_labels")

    def detect(self, file: InputFile) -> bool:
        if _JSON_START.match("\n".join(line[:4096] for line in file.sample[:8])):
            return True
        lines = (re.split("[#%]", line[:65536])[0] for line in file.sample[:50])
        rows = (_words(line) for line in lines if line.strip())
        found = [len(row) == 1 and _STRING.fullmatch(row[0]) for row in rows]
        # Rows such as "X 1" are as likely to be edges, so one qubit is never enough. A header
        # or a mistyped string must not make the rest pass for edges.
        lengths = collections.Counter(len(match[2]) for match in found if match and match[2][1:])
        return 3 * max(lengths.values(), default=0) > 2 * len(found)

    def generate(self, inputs: Inputs) -> Source:
        relation = inputs.options.pauli
        first = (
            inputs.source[0]
            if isinstance(inputs.source, list | tuple) and inputs.source
            else inputs.source
        )
        if (
            relation is None
            and isinstance(first, str)
            and _STRING.fullmatch(first)
            and not os.path.exists(first)
        ):
            raise InputError(
                f"{first}: there is no such file. If it is a Pauli string, pass pauli=: "
                "qubitwise, commuting, anticommuting."
            )
        if relation not in _RELATIONS:
            problem = "these are Pauli strings" if relation is None else f"{relation!r} is unknown"
            raise UsageError(
                f"{problem}. Say which relation must hold within each group: --pauli qubitwise, "
                "--pauli commuting or --pauli anticommuting (pauli= in Python). "
                "If they are the labels of edges instead, pass --format edgelist."
            )
        strings = _Strings(inputs)
        if _holds_strings(inputs):
            for index, text in enumerate(_from_object(inputs.source)):
                strings.add(text, "the Pauli strings, item", index)
        else:
            for file in inputs.files():
                is_json = "".join(file.sample[:50]).lstrip()[:1] in ("{", "[")
                place = f"{file.name}, line"
                for text, line in _from_json(file) if is_json else _from_lines(file):
                    strings.add(text, place, line)
        inputs.budget.require(strings.size, "the Pauli strings")
        if strings.repeats:
            inputs.notice(f"merged repeated Pauli strings: {strings.repeats:,}.")

        from streamcolor_plugins.formats._pauli_graph import PauliGraph

        return PauliGraph(list(strings.distinct), strings.qubits, relation)


class _Strings:
    """The distinct strings so far, in the order of their first coming."""

    def __init__(self, inputs: Inputs) -> None:
        self._budget = inputs.budget
        self.size = 0
        self.distinct: dict[str, None] = {}
        self.qubits = self.repeats = 0

    def add(self, text: Any, place: str, number: int) -> None:
        match = _STRING.fullmatch(text) if isinstance(text, str) else None
        if match is None:
            raise InputError(f"{place} {number}: {_fault(text)}")
        self.qubits = self.qubits or len(match[2])
        if len(match[2]) != self.qubits:
            raise InputError(
                f"{place} {number}: {InputFile.quote(text)} has length {len(match[2])}, and the "
                f"strings before it have length {self.qubits}. Pad the shorter ones with I."
            )
        if text in self.distinct:
            self.repeats += 1
            return
        self.size += sys.getsizeof(text) + self.qubits // 2 + _BYTES_A_STRING
        if not self._budget.given:
            self._budget.require(self.size, "the Pauli strings")
        # Past a given budget they are only counted, so that the refusal can say what would do.
        if self.size <= self._budget.total:
            self.distinct[str(text)] = None


def _fault(text: Any) -> str:
    shown = InputFile.quote(text)
    if not isinstance(text, str) or not (letters := re.sub(r"^[+-]?i?", "", text)):
        return f"expected a Pauli string such as 'IXYZ', found {shown}."
    foreign = next(letter for letter in letters if letter not in "IXYZ")
    return f"{shown} has the letter {foreign!r}. A Pauli string has I, X, Y or Z for each qubit."


def _holds_strings(inputs: Inputs) -> bool:
    """Whether the source is the strings themselves. A list of text may also name files."""
    source = inputs.source
    if not inputs.are_files:
        return True
    if not isinstance(source, list | tuple) or not all(isinstance(item, str) for item in source):
        return False
    first = source[0]
    names_a_file = first == "-" or os.path.exists(first) or re.search(r"[./\\]", first)
    return bool(_STRING.fullmatch(first)) or not names_a_file


def _from_object(source: Any) -> Iterator[Any]:
    paulis = getattr(source, "paulis", source)
    if all(hasattr(paulis, name) for name in ("x", "z", "phase", "to_labels")):
        yield from _from_qiskit(paulis)
    elif isinstance(source, Iterable):
        for item in source:
            # Qiskit's `Pauli`, and the (string, coefficient) pairs of its `to_list`.
            if hasattr(item, "to_label"):
                yield item.to_label()
            elif isinstance(item, tuple | list) and len(item) == 2 and not isinstance(item[1], str):
                yield item[0]
            else:
                yield item
    else:
        raise InputError(
            f"expected Pauli strings, found {type(source).__name__}. Pass a file, a list of "
            "strings, a dict from string to coefficient, a PauliList or a SparsePauliOp."
        )


def _from_qiskit(paulis: Any) -> Iterator[str]:
    """What `to_labels` gives, many times faster. Qiskit writes qubit 0 last."""
    letters = np.frombuffer(b"IXZY", np.uint8)
    for x, z, phase in zip(paulis.x, paulis.z, paulis.phase.tolist(), strict=True):
        yield _PHASES[phase] + letters[(x + 2 * z)[::-1]].tobytes().decode()


def _words(line: str) -> list[str]:
    """A line's fields, less those that belong to a coefficient."""
    return [field for field in _FIELD.findall(line) if not _is_number(field)]


def _is_number(field: str) -> bool:
    if _STRING.fullmatch(field):
        return False
    try:
        complex(re.sub(r"i$", "j", field + "1" * (field in "+-")))
    except ValueError:
        return False
    return True


def _is_header(words: list[str]) -> bool:
    return any(word.lower() in _HEADERS for word in words)


def _from_lines(file: InputFile) -> Iterator[tuple[str, int]]:
    marks = file.comment_marks("#", "%")
    first = True
    for line in file.lines():
        for mark in marks:
            line = line.partition(mark)[0]
        if not line.strip(" \t,;"):
            continue
        words = _words(line)
        if not (first and _is_header(words)):
            if len(words) != 1:
                raise file.error(
                    "expected one Pauli string and perhaps a coefficient, found "
                    f"{file.quote(line.strip())}. Write a letter for each qubit, as in IXYZ 0.5.",
                    file.line,
                )
            yield words[0], file.line
        first = False


def _from_json(file: InputFile) -> Iterator[tuple[Any, int]]:
    """The keys of an object, or the items of a list, which may be [string, coefficient] pairs."""
    for key, value, line in json_items(file):
        item = key if key is not None else json.loads(value)
        yield item[0] if isinstance(item, list) and len(item) == 2 else item, line
