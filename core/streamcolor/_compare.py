"""Running several algorithms on several graphs, for a table of figures and bounds."""

import contextlib
import logging
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError, StreamColorError, UsageError, suggest
from streamcolor._base.wording import option_named
from streamcolor._engine.settings import OPTION_NAMES
from streamcolor._input.detection import format_options
from streamcolor._interface.algorithm import declared
from streamcolor._jobs import color_job
from streamcolor._plugins import registry
from streamcolor._plugins.meter import Meter
from streamcolor._session.duel import with_options

Row = dict[str, Any]
_SIZES = ("vertices", "edges", "max_degree")
_FIGURES = ("colors", "passes", "stored_edges", "peak_bytes")
_BOUNDS = ("color_bound", "pass_bound", "stored_edges_bound", "memory_needed")
COLUMNS = (
    *("source", "algorithm", "options", *_SIZES, *_FIGURES, "seconds", *_BOUNDS),
    *("holds_all_edges", "note", "error"),
)


class _Entrant(NamedTuple):
    algorithm: object
    own: dict[str, Any]
    """The algorithm's options."""
    shared: dict[str, Any]
    """The options for reading and running."""


def compare(sources: Any, algorithms: Any, **options: Any) -> list[Row]:
    """Run each algorithm on each graph, and return a row of figures and bounds for each run.

    An algorithm that has a regime in which it only sketches the graph runs in that, unless its
    options say otherwise. Where one held the whole graph, the row's `note` says so. Where one
    fails, the row's `error` has the reason.

    Args:
        sources: A list of graphs, as `color` takes them, or a mapping from names to graphs.
        algorithms: A list of algorithms. Each is a name or a class, or a pair of that and a dict
            of its options. A mapping from algorithms to their options will also do.
        **options: Those of `color`. One that belongs to algorithms, such as `seed`, goes only to
            those that take it.

    Examples:
        >>> rows = compare([[(0, 1), (1, 2)]], ["greedy", ("two-pass", {"blocks": 1})])
        >>> [(row["algorithm"], row["colors"]) for row in rows]
        [('greedy', 2), ('two-pass', 2)]
    """
    named, contracts = _named(sources), options.pop("contracts", False)
    entrants = _share_out(_chosen(algorithms), options)
    for name, source in named:
        if len(entrants) > 1 and (isinstance(source, Iterator) or _is_standard_input(source)):
            raise UsageError(
                f"{name} can be read only once, and each algorithm reads it anew. "
                "Give a file, an array, or a function that returns the edges."
            )
    with _each_notice_once():
        return [row for name, source in named for row in _rows(name, source, entrants, contracts)]


@contextlib.contextmanager
def _each_notice_once() -> Iterator[None]:
    """Every algorithm reads the same input, and would repeat what there is to say about it."""
    logger, given = logging.getLogger("streamcolor"), set[str]()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(given)
        given.add(record.getMessage())
        return len(given) > count

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)


def _is_standard_input(source: object) -> bool:
    return isinstance(source, str) and source == "-"


def _named(sources: Any) -> list[tuple[str, Any]]:
    if isinstance(sources, Mapping):
        named = [(str(name), source) for name, source in sources.items()]
    else:
        listed = sources if isinstance(sources, list | tuple | Iterator) else [sources]
        named = [
            (os.fspath(one) if isinstance(one, str | os.PathLike) else f"graph {number}", one)
            for number, one in enumerate(listed, 1)
        ]
    for name, source in named:
        if isinstance(source, list | tuple) and source and isinstance(source[0], numbers.Number):
            raise UsageError(
                f"compare takes several graphs, and {name} is a row of numbers. If these are "
                "the edges of one graph, put them in a list, as in compare([edges], algorithms)."
            )
    return named


def _chosen(algorithms: Any) -> list[tuple[object, dict[str, Any]]]:
    """Each algorithm, with the options that were given for it alone."""
    if isinstance(algorithms, Mapping):
        algorithms = list(algorithms.items())
    elif isinstance(algorithms, str) or not isinstance(algorithms, Iterable):
        algorithms = [algorithms]
    listed = list(algorithms)
    is_pair = any(isinstance(one, Mapping) for one in listed)
    return [with_options(one) for one in ([listed] if is_pair else listed)]


def _share_out(
    chosen: list[tuple[object, dict[str, Any]]], options: dict[str, Any]
) -> list[_Entrant]:
    """Give each algorithm those of the common options that it takes."""
    taken = [registry.options_of("algorithms", algorithm) for algorithm, _ in chosen]
    general = [*OPTION_NAMES, *format_options(options.get("format"))]
    known = [*general, "seed", *(name for names in taken for name in names)]
    for name in options:
        if name not in known:
            raise UsageError(
                f"none of these algorithms takes the option {option_named(name)}. "
                f"{suggest(name, known)}"
            )
    entrants = []
    for (algorithm, own), names in zip(chosen, taken, strict=True):
        regime = getattr(registry.resolve("algorithms", algorithm), "paper_regime", {})
        common = {name: value for name, value in {**regime, **options}.items() if name in names}
        shared = {name: value for name, value in options.items() if name in general}
        entrants.append(_Entrant(algorithm, common | own, shared))
    return entrants


def _rows(name: str, source: Any, entrants: list[_Entrant], contracts: Any) -> list[Row]:
    rows, unreadable = [], []
    for algorithm, own, shared in entrants:
        row: Row = dict.fromkeys(COLUMNS)
        row |= {"source": name, "algorithm": registry.name_of(algorithm), "options": own}
        meter, options = Meter(), shared | own
        options["observers"] = [*(options.get("observers") or ()), meter]
        try:
            row |= _figures(color_job(source, algorithm, contracts, options).report, meter)
        except Exception as error:
            is_ours = isinstance(error, StreamColorError)
            row["error"] = str(error) if is_ours else f"{type(error).__name__}: {error}"
            if isinstance(error, InputError | OSError) and meter.graph is None:
                unreadable.append(error)
        if (graph := meter.graph) is not None:
            row |= zip(_SIZES, (graph.num_vertices, graph.num_edges, graph.max_degree), strict=True)
        rows.append(row)
    if entrants and len(unreadable) == len(entrants):
        raise unreadable[0]
    sizes = next(
        ({key: row[key] for key in _SIZES} for row in rows if row["edges"] is not None), {}
    )
    return [row if row["edges"] is not None else row | sizes for row in rows]


def _figures(report: Mapping[str, Any], meter: Meter) -> Row:
    row = {key: report.get(key) for key in (*_FIGURES, "holds_all_edges")}
    for key in _BOUNDS:
        bound = declared(meter.algorithm, key)(meter.graph)
        row[key] = None if bound is None else int(bound)
    row["memory_needed"] = row["memory_needed"] or None
    row["seconds"] = round(max(0.0, report["timings"]["passes"] - meter.seconds), 4)
    if row["holds_all_edges"]:
        row["note"] = "It held the whole graph."
    elif (row["stored_edges"] or 0) >= max(report["edges"], 1):
        row["note"] = "It stored as many edges as the graph has."
    return row
