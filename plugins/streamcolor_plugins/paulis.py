"""Split a Hamiltonian into groups of terms that can be measured together."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

import streamcolor
from streamcolor_plugins.conflicts.paulis.operators import operator_of
from streamcolor_plugins.conflicts.paulis.recognition import library_of
from streamcolor_plugins.conflicts.paulis.terms import coefficient_of

__all__ = ["group"]

_OTHER_GOALS = ("lists", "start", "balance", "max_colors", "max_class_size", "greedy_passes")


def group(operator: Any, relation: str, minimize: str | None = None, **options: Any) -> list[Any]:
    """Operators of the same type as `operator`, which add up to it.

    `operator` is one of Qiskit, PennyLane, OpenFermion or Cirq, a dict from string to
    coefficient, or a list of strings or terms. `relation` holds within each group: "qubitwise",
    "commuting" or "anticommuting". `minimize` is "shots" or "groups". By default it is "shots" if
    there are coefficients, unless an option such as `algorithm` or `max_colors` rules that out.
    Further options go to `streamcolor.color`.

    Examples:
        >>> group({"XX": 0.5, "ZI": -1.0, "YY": 0.5}, "commuting")
        [{'ZI': -1.0}, {'XX': 0.5, 'YY': 0.5}]
    """
    if isinstance(operator, str | os.PathLike):
        raise streamcolor.UsageError(
            "paulis.group takes an operator or a list of strings. For a file, call "
            "streamcolor.color(path, pauli=relation).classes()."
        )
    if relation is None:
        raise streamcolor.UsageError("the relation is qubitwise, commuting or anticommuting.")
    is_indexed = hasattr(operator, "num_qubits") or isinstance(operator, Mapping | list | tuple)
    if isinstance(operator, Iterable) and not is_indexed and not library_of(operator):
        operator = list(operator)
    read = operator_of(operator)
    terms = list(read.terms)
    is_greedy = options.get("algorithm", "auto") in ("auto", "greedy")
    others = [options.get(name) for name in _OTHER_GOALS]
    if minimize is None and is_greedy and all(one is None or one is False for one in others):
        minimize = None if any(coefficient_of(value) is None for _, value in terms) else "shots"
    if minimize not in (None, "groups") and terms:
        options["minimize"] = minimize
    colors = streamcolor.color(attrs.evolve(read, terms=terms), pauli=relation, **options).colors
    # Vertices are the distinct strings, in the order of their first coming.
    color_of = dict(zip(dict.fromkeys(string for string, _ in terms), colors.tolist(), strict=True))
    places: dict[int, list[int]] = {}
    for place, (string, _) in enumerate(terms):
        places.setdefault(color_of[string], []).append(place)
    return [read.part(places[color]) for color in sorted(places)]
