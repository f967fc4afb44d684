"""Orders of the vertices, as uint32 arrays."""

import difflib
import itertools
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor import Array, Graph, InputError, Run, UsageError, flag
from streamcolor.formats import open_file
from streamcolor_plugins.kit.randomness import noise

NEED_THE_GRAPH = ("smallest-last", "dsatur")
NAMED = ("largest-first", *NEED_THE_GRAPH, "natural", "random")
_LABELS_AT_A_TIME = 1 << 14


def by_key(keys: Array) -> Array:
    """By rising key (below 2³²), with ties in vertex order."""
    packed = keys.astype(np.uint64)
    packed <<= np.uint64(32)
    packed |= np.arange(len(keys), dtype=np.uint32)
    packed.sort()
    return packed.astype(np.uint32)


def check_order(order: Any) -> None:
    """Refuse what cannot be an order, before the graph is read."""
    if isinstance(order, str | os.PathLike):
        is_file = "://" in str(order) or (os.path.exists(order) and not os.path.isdir(order))
        if order not in NAMED and not is_file:
            near = difflib.get_close_matches(str(order), NAMED, n=1)
            hint = f"Did you mean {near[0]!r}?" if near else f"The names: {', '.join(NAMED)}."
            raise UsageError(f"{flag('order', order)} is neither a named order nor a file. {hint}")
    elif not isinstance(order, Iterable) or isinstance(order, set | frozenset):
        raise UsageError("order takes a name, a file, or a sequence of labels.")


def name_of(order: Any) -> str:
    return order if isinstance(order, str) and order in NAMED else "given"


def make_order(order: Any, graph: Graph, run: Run, seed: int) -> Array:
    """Any order but those that need the graph."""
    assert graph.degrees is not None
    match name_of(order):
        case "largest-first":
            if graph.max_degree >> 32:
                return np.argsort(-graph.degrees, kind="stable").astype(np.uint32)
            return by_key((graph.max_degree - graph.degrees).astype(np.uint32))
        case "natural":
            return np.arange(graph.num_vertices, dtype=np.uint32)
        case "random":
            return by_key(noise(graph.num_vertices, seed))
    if isinstance(order, str | os.PathLike):
        with open_file(order, run.encoding, run.notice) as file:
            lines = ((file.line, line.strip()) for line in file.lines() if line.strip())
            return _given(lines, graph, file.name, "line")
    return _given(enumerate(order), graph, "order", "item")


def _given(numbered: Iterator[tuple[int, Any]], graph: Graph, name: str, unit: str) -> Array:
    """The vertices that labels name. Each vertex that is not precolored must be there once."""
    seen = np.zeros(graph.num_vertices, np.bool_)
    pieces = [np.empty(0, np.uint32)]
    while batch := list(itertools.islice(numbered, _LABELS_AT_A_TIME)):
        vertices = graph.labels.find([label for _, label in batch])
        fresh = np.zeros(len(batch), np.bool_)
        fresh[np.unique(vertices, return_index=True)[1]] = True
        fresh[vertices >= 0] &= ~seen[vertices[vertices >= 0]]
        if (bad := (vertices < 0) | ~fresh).any():
            number, label = batch[bad.argmax()]
            cause = "is not a vertex" if vertices[bad.argmax()] < 0 else "is named twice"
            raise InputError(f"{name}, {unit} {number}: {label!r} {cause}.")
        seen[vertices] = True
        pieces.append(vertices.astype(np.uint32))
    if graph.precolored is not None:
        seen |= graph.precolored >= 0
    if not seen.all():
        raise InputError(
            f"{name}: vertex {graph.labels[int(seen.argmin())]!r} is missing, and an order "
            f"names every vertex. Missing in all: {(~seen).sum():,}."
        )
    return np.concatenate(pieces)


def regrouped(colors: Array, turn: int, seed: int) -> tuple[str, Array]:
    """An order that keeps each color class together, so that first-fit cannot add a color.

    One rearrangement alone soon goes round in circles, so three are mixed.
    """
    sizes = np.bincount(colors)
    classes = np.arange(len(sizes))
    match int(noise(1, seed + turn)[0]) % 13 if turn else 0:
        case 0 | 1 | 2 | 3 | 4:
            name, sequence = "classes reversed", classes[::-1]
        case 5 | 6 | 7 | 8 | 9:
            name, sequence = "largest class first", np.lexsort((-classes, -sizes))
        case _:
            name, sequence = "classes shuffled", by_key(noise(len(sizes), seed + turn + 1))
    return name, by_key(np.argsort(sequence).astype(np.uint32)[colors])
