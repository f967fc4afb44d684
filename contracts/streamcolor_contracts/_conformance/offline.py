"""The conformance suite for offline colorers."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from streamcolor import Rows, UsageError, load_plugin
from streamcolor_contracts._conformance import cases
from streamcolor_contracts._conformance.cases import Problem
from streamcolor_contracts._conformance.failure import Fault, name_of
from streamcolor_contracts._conformance.search import Check, require_count, run_check

_BOUNDS = {"degree": lambda graph: graph.max_degree, "degeneracy": cases.degeneracy}


def check_offline(
    colorer: Any, *, examples: int = 200, max_vertices: int = 24, seed: int = 0
) -> list[str]:
    """Test an offline colorer against what it declares, and return the checks passed.

    `colorer` is a name, a class or an object. The other arguments are as for
    `check_algorithm`, and so is the `ConformanceError` of a failure.
    """
    __tracebackhide__ = True
    require_count("examples", examples, 1)
    require_count("max_vertices", max_vertices, 2)
    backend = load_plugin("offline", colorer)
    if not callable(getattr(backend, "color", None)):
        raise UsageError(f"{name_of(colorer)} is not an offline colorer: it has no method `color`.")
    bound = getattr(backend, "bound", None)
    if bound not in (None, *_BOUNDS):
        raise UsageError(
            f"{name_of(colorer)}.bound must be 'degree', 'degeneracy' or None, not {bound!r}."
        )
    tests = {"proper": _solve, "allowed-colors": _solve, "repeatable": _repeats}
    if bound is not None:
        tests[f"{bound}-bound"] = _keeps_bound
    for name, test in tests.items():
        lists = name == "allowed-colors"
        check = Check(
            name,
            functools.partial(test, backend),
            cases.problems(max_vertices, lists=lists).map(cases.in_one_sorted_batch),
            examples,
            () if lists else cases.fixed_problems(max_vertices),
            cases.smaller_problems,
            cases.is_tiny,
        )
        run_check(name_of(colorer), check, seed)
    return list(tests)


def _rows(rows: Iterable[Sequence[int]], dtype: type) -> Rows:
    listed = list(rows)
    offsets = np.cumsum([0, *map(len, listed)], dtype=np.int64)
    return Rows(offsets, np.array([value for row in listed for value in row], dtype))


def _solve(backend: Any, problem: Problem) -> list[int]:
    graph, lists = problem.stream.graph, problem.lists
    given = [_rows(map(sorted, cases.neighbor_sets(graph)), np.uint32)]
    if lists is not None:
        given.append(_rows((lists[vertex] for vertex in range(graph.num_vertices)), np.int64))
    before = [array.tolist() for rows in given for array in rows]
    answer = backend.color(*given)
    colors = np.asarray(answer)
    if colors.ndim != 1 or (len(colors) and colors.dtype.kind not in "iu"):
        raise Fault(f"it must return an integer for each vertex, but returned {answer!r}.")
    if before != [array.tolist() for rows in given for array in rows]:
        raise Fault("it changed the rows that it was given, which the algorithm still needs.")
    problem.require_solved(colors.tolist())
    return list(colors.tolist())


def _repeats(backend: Any, problem: Problem) -> list[int]:
    first, second = _solve(backend, problem), _solve(backend, problem)
    if first != second:
        raise Fault(
            f"it gave {first} and then {second} for one graph. An algorithm that declares "
            "deterministic, or goes on from a saved state, relies on the same answer each time."
        )
    return first


def _keeps_bound(backend: Any, problem: Problem) -> list[int]:
    colors = _solve(backend, problem)
    measure = _BOUNDS[backend.bound](problem.stream.graph)
    if len(set(colors)) > measure + 1:
        raise Fault(
            f"it declares at most {backend.bound} + 1 colors, but used {len(set(colors))} "
            f"on a graph of {backend.bound} {measure}."
        )
    return colors
