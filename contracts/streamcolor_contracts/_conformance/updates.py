"""The checks for an algorithm that declares `takes_removals` or `grows`.

A session plays a drawn history, beside a plain set of edges that says what is right.
"""

import collections
import functools
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs
from hypothesis import strategies as st

from streamcolor import Session, declared
from streamcolor_contracts._conformance.failure import Fault, describe
from streamcolor_contracts._conformance.search import Check

Step = tuple[str, Any]
"""The name of a method of `Session`, and its argument."""


@attrs.frozen
class History:
    """Calls to a session. Without `num_vertices`, the session has no sizes."""

    num_vertices: int | None
    steps: tuple[Step, ...]
    start: tuple[int, ...] = ()
    """The starting colors of the first vertices."""


def update_checks(build: Callable[[], Any], examples: int, size: int) -> Iterator[Check[History]]:
    sample = build()
    removes, grows = (declared(sample, name) is True for name in ("takes_removals", "grows"))
    edge_calls = ["add_edges"] * 3 + ["remove_edges"] * 2 * removes
    vertex_calls = ["add_vertex"] + ["remove_vertex"] * (
        removes and hasattr(sample, "on_vertices_removed")
    )
    questions = ["changes"] * 4 + ["query"]
    kinds = [("removals", True, edge_calls + questions)] * removes
    kinds += [("growth", False, edge_calls + vertex_calls + questions)] * grows
    for name, has_sizes, calls in kinds:
        takes_start = not has_sizes and hasattr(sample, "on_start_colors")
        history = functools.partial(_history, has_sizes, takes_start, calls)
        drawn = st.builds(history, st.integers(2, size), st.integers(1, 20), st.integers(0, 2**16))
        fixed = [history(2 * size, 70, 1), history(6, 100, 2)]
        test = functools.partial(_play, build)
        yield Check(name, test, drawn, examples // 2 + 1, fixed, _shorter, lambda _history: True)


def _history(
    has_sizes: bool, takes_start: bool, calls: list[str], count: int, length: int, seed: int
) -> History:
    generator = random.Random(seed)
    steps: list[Step] = []
    added: list[tuple[int, ...]] = []
    for call in generator.choices(calls, k=length):
        if not call.endswith("edges"):
            steps.append((call, generator.randrange(count) if call.endswith("vertex") else ()))
            continue
        edges = [
            tuple(generator.sample(range(count), 2)) for _ in range(generator.randint(1, count))
        ]
        if call == "add_edges":
            added += edges
        elif added:
            # Most removals name an earlier edge, from either end.
            edges[1:] = [generator.choice(added)[:: generator.choice((1, -1))] for _ in edges]
        steps.append((call, tuple(edges)))
    start = generator.choices(range(3), k=count) if takes_start and seed % 2 else []
    return History(count if has_sizes else None, tuple(steps), tuple(start))


def _shorter(history: History) -> Iterator[History]:
    steps = history.steps
    for index in range(len(steps)):
        yield attrs.evolve(history, steps=steps[:index] + steps[index + 1 :])
    for index, (call, edges) in enumerate(steps):
        for at in range(len(edges)) if call.endswith("edges") and len(edges) > 1 else ():
            fewer = call, edges[:at] + edges[at + 1 :]
            yield attrs.evolve(history, steps=(*steps[:index], fewer, *steps[index + 1 :]))


def _as_promised(steps: tuple[Step, ...]) -> tuple[list[Step], int]:
    """Without repeats or removals of what is not there, as a sketch needs; and the top degree."""
    present: set[frozenset[int]] = set()
    degrees: collections.Counter[int] = collections.Counter()
    promised, highest = [], 1
    for call, edges in steps:
        kept = []
        for edge in edges:
            if (frozenset(edge) in present) == (call == "remove_edges"):
                present ^= {frozenset(edge)}
                (degrees.update if call == "add_edges" else degrees.subtract)(edge)
                kept.append(edge)
        highest = max([highest, *degrees.values()])
        promised.append((call, tuple(kept)))
    return promised, highest


class _Model:
    def __init__(self, num_vertices: int | None) -> None:
        self._vertices = set(range(num_vertices or 0))
        self._edges: set[frozenset[int]] = set()
        self._told: dict[int, int] = {}

    def apply(self, call: str, argument: Any) -> None:
        if call == "add_edges":
            self._edges.update(map(frozenset, argument))
            self._vertices.update(*argument)
        elif call == "remove_edges":
            self._edges.difference_update(map(frozenset, argument))
        elif call == "add_vertex":
            self._vertices.add(argument)
        else:
            self._vertices.discard(argument)
            self._told.pop(argument, None)
            self._edges = {edge for edge in self._edges if argument not in edge}

    def judge(self, session: Session) -> None:
        """The colors that `changes` has given, put together, must be a proper coloring."""
        self._told |= session.changes()
        if set(self._told) != self._vertices:
            raise Fault(f"it has colored {sorted(self._told)}, not {sorted(self._vertices)}.")
        for u, v in map(sorted, self._edges):
            if self._told[u] == self._told[v]:
                raise Fault(f"the edge {u} - {v} has color {self._told[u]} at both ends.")


def _play(build: Callable[[], Any], history: History) -> None:
    count, steps, degree = history.num_vertices, list(history.steps), None
    if count is not None:
        steps, degree = _as_promised(history.steps)
        # A sketch may be made for no more updates than the largest graph has ends of edges.
        degree = max(degree, -(-sum(len(edges) for _, edges in steps) // count))
    algorithm, model = build(), _Model(count)
    options: dict[str, Any] = {"start": history.start} if history.start else {}
    session = Session(count, degree, algorithm, contracts=True, **options)
    for number, (call, argument) in enumerate([*steps, ("changes", ())], 1):
        reloads = hasattr(algorithm, "save_state") and number == len(steps) // 2 + 2
        try:
            if reloads:
                with tempfile.TemporaryDirectory() as folder:
                    session.save(path := Path(folder) / "session")
                    session = Session.load(path, algorithm=build(), contracts=True)
            if call == "changes":
                model.judge(session)
            elif call == "query":
                session.query()
            else:
                getattr(session, call)(argument)
                model.apply(call, argument)
        except Exception as error:
            loaded = ", just after it was saved and loaded" * reloads
            raise Fault(
                f"in a Session, at step {number}, which is {call}{loaded}, {describe(error)}"
            ) from error
