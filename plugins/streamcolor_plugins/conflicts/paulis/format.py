"""Pauli strings, from JSON, text, a list or the operator of a quantum library.

A string is its letters, after an optional phase such as "-" or "-i". Coefficients play no
part in which strings conflict, but they say what a grouping costs in shots.
"""

import collections
import itertools
import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

from streamcolor import InputError, Source, UsageError, flag
from streamcolor.formats import GeneratedFormat, InputFile, Inputs
from streamcolor_plugins.conflicts.paulis.recognition import (
    BRACKETED,
    FACTOR,
    STRING,
    library_of,
    words_of,
)

_RELATIONS = ("qubitwise", "commuting", "anticommuting")
_JSON_START = re.compile(r'\s*(?:\{|\[\s*\[?)\s*"[+-]?i?[IXYZ]+"')


class Pauli(GeneratedFormat):
    """Pauli strings, joined when they lack the relation that --pauli names."""

    options = ("comment", "pauli")
    selected_by = "pauli"

    def detect_object(self, source: Any) -> bool:
        if library_of(source):
            return True
        if isinstance(source, Mapping | list | tuple) and source:
            items = source.items() if isinstance(source, Mapping) else source
            first = list(itertools.islice(items, 50))
            # A dict of lists gives each vertex's neighbors.
            if all(map(_is_weighted if isinstance(source, Mapping) else _is_term, first)):
                return True
            source = first[0]
        if isinstance(source, str):
            return STRING.fullmatch(source) is not None
        is_qiskits = hasattr(getattr(source, "paulis", source), "to_labels")
        return is_qiskits or hasattr(source, "to_label") or library_of(source) is not None

    def detect(self, file: InputFile) -> bool:
        if _JSON_START.match("\n".join(line[:4096] for line in file.sample[:8])):
            return True
        lines = [re.split("[#%]", line[:65536])[0] for line in file.sample[:50]]
        lines = [line for line in lines if line.strip(" \t()")]
        if _is_openfermions(lines) or _is_pennylanes(lines):
            return True
        rows = (words_of(line) for line in lines if line.strip())
        found = [len(row) == 1 and STRING.fullmatch(row[0]) for row in rows]
        # Rows such as "X 1" are as likely to be edges, so one qubit is never enough. A header
        # or a mistyped string must not make the rest pass for edges.
        lengths = collections.Counter(len(match[2]) for match in found if match and match[2][1:])
        return 3 * max(lengths.values(), default=0) > 2 * len(found)

    def generate(self, inputs: Inputs) -> Source:
        relation, holds_strings = inputs.options.pauli, _holds_strings(inputs)
        if not isinstance(relation, str) or relation not in _RELATIONS:
            raise _no_relation(inputs.source, relation, holds_strings)

        from streamcolor_plugins.conflicts.paulis.files import read_terms
        from streamcolor_plugins.conflicts.paulis.graph import PauliGraph
        from streamcolor_plugins.conflicts.paulis.operators import operator_of
        from streamcolor_plugins.conflicts.paulis.terms import PauliTerms

        terms = PauliTerms(inputs)
        if holds_strings:
            operator = operator_of(inputs.source)
            for index, (string, coefficient) in enumerate(operator.terms):
                terms.add(string, coefficient, "the Pauli strings, item", index)
            terms.qubits = max(terms.qubits, operator.qubits)
        else:
            for file in inputs.files():
                place = f"{file.name}, line"
                for string, coefficient, line in read_terms(file):
                    terms.add(string, coefficient, place, line)
        (labels, coefficients), qubits = terms.finish(), terms.qubits
        del terms
        return PauliGraph(labels, qubits, relation, coefficients, inputs.workers)


def _is_term(item: Any) -> bool:
    """Whether it is surely a string with its coefficient or its qubits, and not an edge."""
    if not isinstance(item, tuple | list) or len(item) < 2 or not isinstance(item[0], str):
        return False
    if isinstance(qubits := item[1], list | tuple):
        are_qubits = all(isinstance(one, numbers.Integral) for one in qubits)
        return are_qubits and len(item[0]) == len(qubits) and not item[0].strip("IXYZ")
    return len(item) == 2 and _is_weighted(item)


def _is_weighted(pair: Any) -> bool:
    string, value = pair
    match = STRING.fullmatch(string) if isinstance(string, str) else None
    if match is None or not isinstance(value, numbers.Complex):
        return False
    # ("X", 1) is as likely to be an edge.
    return len(match[2]) > 1 or not isinstance(value, numbers.Integral)


def _is_openfermions(lines: list[str]) -> bool:
    terms = [match for line in lines if (match := BRACKETED.fullmatch(line))]
    return any(term[2] for term in terms) and 3 * len(terms) >= 2 * (len(lines) - 1)


def _is_pennylanes(lines: list[str]) -> bool:
    """Two factors with nothing but a delimiter between them are as likely to be an edge."""
    if not any("(" in line for line in lines):
        return False
    rests = [FACTOR.sub("I", line) for line in lines]
    are_terms = all(re.fullmatch(r"[-+*@()\s\d.ejI]+", rest) and "I" in rest for rest in rests)
    return are_terms and any(re.search(r"[*@]|^\s*I\s*$", rest) for rest in rests)


def _no_relation(source: Any, relation: Any, holds_strings: bool) -> Exception:
    first = source[0] if isinstance(source, list | tuple) and source else source
    is_string = isinstance(first, str) and STRING.fullmatch(first) and not os.path.exists(first)
    if relation is None and is_string:
        listed = "" if first is not source else " in a list or a file"
        return InputError(
            f"{first}: there is no such file. If it is a Pauli string, pass it{listed} with "
            f"{flag('pauli', 'qubitwise')}, {flag('pauli', 'commuting')} or "
            f"{flag('pauli', 'anticommuting')}."
        )
    problem = "these are Pauli strings" if relation is None else f"{relation!r} is unknown"
    otherwise = ""
    if relation is None and not holds_strings:
        otherwise = f" If they are the labels of edges instead, pass {flag('format', 'edgelist')}."
    elif relation is None and isinstance(first, tuple | list) and not isinstance(first[1], list):
        otherwise = " If these pairs are edges instead, pass iter(pairs)."
    return UsageError(
        f"{problem}. Say which relation must hold within each group: "
        f"{flag('pauli', 'qubitwise')}, {flag('pauli', 'commuting')} or "
        f"{flag('pauli', 'anticommuting')}.{otherwise}"
    )


def _holds_strings(inputs: Inputs) -> bool:
    """Whether the source is the strings themselves. A list of text may also name files."""
    source = inputs.source
    if not inputs.are_files:
        return True
    if not isinstance(source, list | tuple) or not all(isinstance(item, str) for item in source):
        return False
    first = source[0] if source else "I"
    names_a_file = first == "-" or os.path.exists(first) or re.search(r"[./\\]", first)
    return bool(STRING.fullmatch(first)) or not names_a_file
