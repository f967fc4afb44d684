"""Stating the problem: reading the user's constraints, and matching them with the vertices."""

import os
from typing import Any

import attrs
import numpy as np

from streamcolor._base.edges import earlier_copies
from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.wording import flag
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine.constraints import MEMBERSHIPS
from streamcolor._engine.settings import Settings
from streamcolor._interface.backends import Rows
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.problem import Problem
from streamcolor._labels.edges import words_for
from streamcolor._labels.sequences import Labels
from streamcolor._store.store import GraphFacts
from streamcolor._text.urls import shown

_MOST_WEIGHT = 2**61


def source_name(given: Any, otherwise: str) -> str:
    return shown(given) if isinstance(given, str | os.PathLike) else otherwise


def state_problem(settings: Settings, facts: GraphFacts) -> Problem:
    """All but the lists, which arrive in passes as the edges do."""
    given, labels = settings.constraints, facts.labels
    colors, capacities = given.colors, None
    if given.max_class_size is not None and given.cap is None:
        colors, capacities = _capacities(settings)
    return Problem(
        precolored=None if settings.precolored is None else _presets(settings, labels),
        colors=colors,
        barred=None if given.barred is None else _barred(settings, labels),
        weights=None if given.weights is None else _weights(settings, facts),
        max_class_size=given.cap,
        capacities=capacities,
        structure=facts.structure,
        objective=given.objective,
    )


def _presets(settings: Settings, labels: Labels) -> Array:
    colors, unknown = read_coloring(settings.precolored, labels, "precolored", settings.context())
    if unknown:
        raise InputError(f"a precolored {words_for(labels).one} is not in the graph: {unknown[0]}.")
    return frozen(colors)


def _capacities(settings: Settings) -> tuple[Array, Array]:
    from streamcolor._colorfiles.capacities import read_capacities

    given = settings.constraints
    colors, capacities = read_capacities(given.max_class_size, settings.context())
    kept = np.isin(colors, colors if given.colors is None else given.colors)
    if not kept.any():
        raise UsageError(f"{flag('max_class_size')} gives none of {flag('colors')} a capacity.")
    return frozen(colors[kept]), frozen(capacities[kept])


def _weights(settings: Settings, facts: GraphFacts) -> Array:
    given = settings.constraints.weights
    if isinstance(given, str) and given == MEMBERSHIPS:
        counts = None if facts.structure is None else facts.structure.membership_counts()
        if counts is None:
            raise UsageError(
                f"{flag('weights', given)} needs items that lie in sets or rows, as under "
                f"{flag('format', 'sets')} or {flag('conflicts', 'columns')}."
            )
        return frozen(counts.astype(np.int64))
    weights, unknown = read_coloring(given, facts.labels, "weights", settings.context(), "weight")
    if unknown:
        raise InputError(f"a vertex that has a weight is not in the graph: {unknown[0]}.")
    if isinstance(given, str | os.PathLike) and len(weights) and weights.max() < 0:
        raise InputError(f"{shown(given)}: no vertex is given a weight. It may be cut off.")
    weights[weights < 0] = 1
    if weights.sum(dtype=np.float64) > _MOST_WEIGHT:
        raise InputError(f"{source_name(given, 'weights')}: the weights add up to more than 2^61.")
    return frozen(weights)


def _barred(settings: Settings, labels: Labels) -> Rows:
    """A vertex may have several rows, as in a table with a row for each exam and slot."""
    from streamcolor._input.lists.checking import RepeatsAllowed, read_lists
    from streamcolor._input.lists.sort import tidy
    from streamcolor._input.lists.sources import ListSource

    source = ListSource(settings.constraints.barred, "barred")
    sizes, batches, total = np.zeros(len(labels), np.int64), [], 0
    for batch in read_lists(source, labels, settings.context(), RepeatsAllowed()):
        np.add.at(sizes, batch.vertices, np.diff(batch.offsets))
        batches.append(batch)
        total += len(batch.colors)
        if settings.budget.given and not settings.budget.leaves_room(8 * total):
            batches.clear()
    fold = CollectLists(sizes)
    if settings.budget.given and not settings.budget.leaves_room(8 * total):
        # The ledger will refuse this budget. It needs only the size to name one that will do.
        return fold.outline()
    offsets, colors = fold.offsets.copy(), fold.empty()["colors"]
    while batches:
        batch = batches.pop()
        owners = np.repeat(batch.vertices, np.diff(batch.offsets))
        order = np.argsort(owners)
        owners = owners[order]
        # Each row fills from its start, and `sizes` counts the places that it has left.
        colors[offsets[1:][owners] - sizes[owners] + earlier_copies(owners)] = batch.colors[order]
        np.subtract.at(sizes, owners, 1)
    colors = tidy(offsets, colors)
    return Rows(frozen(offsets), frozen(colors))


class CollectLists(Fold):
    """Each vertex's list as a row, given the length of each."""

    digest_key = "CollectLists"
    title = "Holding the lists"
    reads_edges, reads_lists = False, True

    def __init__(self, sizes: Array) -> None:
        self.offsets = frozen(np.concatenate([[0], np.cumsum(sizes)]))

    def empty(self) -> State:
        return {"colors": np.zeros(self.offsets[-1], np.int64)}

    def state_bytes(self) -> int:
        return 8 * int(self.offsets[-1])

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        places = np.repeat(self.offsets[vertices] - offsets[:-1], np.diff(offsets))
        places += np.arange(offsets[0], offsets[-1])
        state["colors"][places] = colors[offsets[0] : offsets[-1]]

    def finish(self, state: State) -> Rows:
        return Rows(self.offsets, frozen(state["colors"]))

    def outline(self) -> Rows:
        """Rows of the right lengths that take no memory, for the ledger."""
        return Rows(self.offsets, np.broadcast_to(np.int64(-1), self.offsets[-1]))


def with_declared_cap(problem: Problem, cap: int | None) -> Problem:
    """An algorithm that was given a cap of its own, and declares it, is held to that too."""
    if cap is None:
        return problem
    return attrs.evolve(problem, max_class_size=min(cap, problem.max_class_size or cap))
