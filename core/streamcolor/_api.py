"""The two functions that most users need."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from streamcolor._base.storage.files import StrPath
from streamcolor._interface.arguments import NOT_GIVEN, Colors, Graphlike, Lists, given_in
from streamcolor._interface.coloring import Coloring


def color(
    source: Graphlike,
    algorithm: object = "auto",
    memory: int | str | None = None,
    contracts: object = False,
    *,
    order: StrPath | Iterable[Any] | None = NOT_GIVEN,
    effort: int | None = NOT_GIVEN,
    time_limit: float | None = NOT_GIVEN,
    max_colors: int | None = NOT_GIVEN,
    prove: bool | None = NOT_GIVEN,
    certificate: StrPath | None = NOT_GIVEN,
    start: Colors | None = NOT_GIVEN,
    balance: bool | None = NOT_GIVEN,
    minimize: str | None = NOT_GIVEN,
    greedy_passes: int | None = NOT_GIVEN,
    seed: int | None = NOT_GIVEN,
    search: str = NOT_GIVEN,
    palette_size: str = NOT_GIVEN,
    extra_bits: int = NOT_GIVEN,
    beta: float | None = NOT_GIVEN,
    failure_probability: float | None = NOT_GIVEN,
    blocks: int | str | None = NOT_GIVEN,
    max_edges: int | None = NOT_GIVEN,
    max_updates: int | None = NOT_GIVEN,
    least_memory: bool = NOT_GIVEN,
    hash: object = NOT_GIVEN,
    offline: object = NOT_GIVEN,
    observers: Iterable[object] | None = NOT_GIVEN,
    checkpoint: StrPath | None = NOT_GIVEN,
    format: object = NOT_GIVEN,
    member: str | None = NOT_GIVEN,
    delimiter: str | None = NOT_GIVEN,
    header: bool | None = NOT_GIVEN,
    columns: str | Sequence[str | int] | None = NOT_GIVEN,
    comment: str | None = NOT_GIVEN,
    encoding: str | None = NOT_GIVEN,
    ignore_counts: bool | None = NOT_GIVEN,
    num_vertices: int | None = NOT_GIVEN,
    pauli: str | None = NOT_GIVEN,
    conflicts: str | None = NOT_GIVEN,
    keep_repeats: bool | None = NOT_GIVEN,
    bipartite: bool | None = NOT_GIVEN,
    distance: int | None = NOT_GIVEN,
    lists: Lists | None = NOT_GIVEN,
    precolored: Colors | None = NOT_GIVEN,
    colors: str | Iterable[int] | None = NOT_GIVEN,
    barred: Lists | None = NOT_GIVEN,
    weights: StrPath | Iterable[Any] | None = NOT_GIVEN,
    max_class_size: int | StrPath | Mapping[int, int] | None = NOT_GIVEN,
    workers: int | None = NOT_GIVEN,
    scratch: StrPath | None = NOT_GIVEN,
    spool: bool | None = NOT_GIVEN,
    scheduler: str | None = NOT_GIVEN,
    client: object = NOT_GIVEN,
    progress: bool = False,
    **options: Any,
) -> Coloring:
    """Color a graph, and verify the result.

    An option that is left out takes its default. One that the chosen algorithm or format cannot
    honor is refused.

    Args:
        source: A path, a URL or several; a `(k, 2)` array; an iterable of pairs or batches, or a
            function that returns one; a graph, matrix or table of another library; or a `Source`.
        algorithm: A name, a class or a plugin object.
        memory: The bound on all that grows with the input, in bytes or as "64MB".
        contracts: True checks the invariants during the run. Names or objects choose some.
        order: "largest-first", "smallest-last", "dsatur", "natural", "random", a file of labels, or
            the labels in order.
        effort: Up to this many further rounds, each looking for fewer colors.
        time_limit: Go on looking for fewer colors for this many seconds.
        max_colors: Stop at this many colors, and raise `AlgorithmError` without them.
        prove: Raise the lower bound too, until it meets the colors or a limit ends the run.
        certificate: A file in which to write the evidence for the lower bound.
        start: An earlier coloring to repair, changing as little as possible.
        balance: Even out the sizes of the color classes, adding no color.
        minimize: "groups" or "shots", for Pauli strings with coefficients.
        greedy_passes: Hand over to the deterministic algorithm after this many passes.
        seed: Makes random choices repeatable.
        search: How the deterministic algorithm finds a hash: "batched", "exhaustive" or "parity".
        palette_size: The highest color of a vertex there: its "degree", or the "max-degree".
        extra_bits: More memory and fewer passes there.
        beta: From 0 to 1: `robust` stores more edges to use fewer colors.
        failure_probability: The chance that a bound of `robust` or `robust-lowrandom` fails.
        blocks: The number of blocks of `two-pass` or `partition`.
        max_edges: The most edges that `partition` is sized for, where they cannot be counted.
        max_updates: The length of the stream that `sketch-switching` is sized for.
        least_memory: Keep the first-fit of `brooks` to a few words a vertex.
        hash: The hash backend: a name, a class or an object.
        offline: The offline-coloring backend, likewise.
        observers: Plugins that get the hooks beside the algorithm.
        checkpoint: A folder in which to save each pass. The same call goes on from there.
        format: The name of a format, or a format object. By default it is detected.
        member: The file in an archive, or the sheet in a workbook, that holds the graph.
        delimiter: The character between columns, or "tab" or "space".
        header: Whether the first row names the columns.
        columns: The two columns with the ends of the edges, by name or counted from 1.
        comment: The mark that starts a comment, or "none".
        encoding: The text's encoding. By default it is detected.
        ignore_counts: Accept a file that has fewer edges than it declares.
        num_vertices: The number of vertices, for integer input that may leave some out.
        pauli: Group Pauli strings that are "qubitwise" commuting, "commuting" or "anticommuting".
        conflicts: Color the "columns" or "rows" of a matrix, a symmetric one as a "hessian",
            the "edges" of a graph, or the "cells" or "nodes" of a mesh.
        keep_repeats: Where edges are colored, each repeat of one is an edge of its own.
        bipartite: Where edges are colored, their first and second ends name different things.
        distance: At 2, vertices with a common neighbor differ too.
        lists: Each vertex's allowed colors: a path or a mapping.
        precolored: Colors that must be kept.
        colors: The only colors that may be used.
        barred: The colors that each vertex must not take: a path or a mapping.
        weights: What each vertex adds to the size of its class: a path, a mapping or "memberships".
        max_class_size: The most weight in any class, or a capacity for each color that may be used.
        workers: The threads to use. By default, one for each core.
        scratch: The folder for scratch files.
        spool: If False, read the input again for each pass, and write nothing.
        scheduler: The address of a Dask cluster, or "local" to start one.
        client: A Dask client to run on.
        progress: Show a bar in a terminal or a notebook.
        **options: The options of a third party's algorithm or format.

    Examples:
        >>> color([("a", "b"), ("b", "c")]).to_dict()
        {'a': 1, 'b': 0, 'c': 1}
    """
    given = given_in(locals(), "source", "algorithm", "contracts", "progress")
    from streamcolor._base.progress import showing_progress
    from streamcolor._jobs import color_job
    from streamcolor._plugins.registry import options_of

    if progress is not False and "progress" in options_of("algorithms", algorithm):
        given["progress"], progress = progress, False
    with showing_progress(progress) as display:
        return color_job(source, algorithm, contracts, given, display)


def verify(
    source: Graphlike,
    coloring: Colors | None = None,
    *,
    certificate: StrPath | None = NOT_GIVEN,
    violations: StrPath | None = NOT_GIVEN,
    memory: int | str | None = None,
    format: object = NOT_GIVEN,
    member: str | None = NOT_GIVEN,
    delimiter: str | None = NOT_GIVEN,
    header: bool | None = NOT_GIVEN,
    columns: str | Sequence[str | int] | None = NOT_GIVEN,
    comment: str | None = NOT_GIVEN,
    encoding: str | None = NOT_GIVEN,
    ignore_counts: bool | None = NOT_GIVEN,
    num_vertices: int | None = NOT_GIVEN,
    pauli: str | None = NOT_GIVEN,
    conflicts: str | None = NOT_GIVEN,
    keep_repeats: bool | None = NOT_GIVEN,
    bipartite: bool | None = NOT_GIVEN,
    distance: int | None = NOT_GIVEN,
    lists: Lists | None = NOT_GIVEN,
    precolored: Colors | None = NOT_GIVEN,
    colors: str | Iterable[int] | None = NOT_GIVEN,
    barred: Lists | None = NOT_GIVEN,
    weights: StrPath | Iterable[Any] | None = NOT_GIVEN,
    max_class_size: int | StrPath | Mapping[int, int] | None = NOT_GIVEN,
    workers: int | None = NOT_GIVEN,
    scratch: StrPath | None = NOT_GIVEN,
    spool: bool | None = NOT_GIVEN,
    scheduler: str | None = NOT_GIVEN,
    client: object = NOT_GIVEN,
    progress: bool = False,
    **options: Any,
) -> None:
    """Raise `ImproperColoringError`, naming the fault, unless `coloring` is valid.

    The keywords are those of `color`. It checks each constraint that is given.

    Args:
        source: The graph, as `color` takes it.
        coloring: A `Coloring`, a mapping from label to color, a color for each vertex in vertex
            order, or the path of a coloring file. Labels that are no vertices get a notice.
        certificate: A file with evidence for a lower bound, to check too or instead. A false one
            raises the same error.
        violations: A file in which to list every broken edge and constraint.
        **options: The options of a third party's format.

    Examples:
        >>> verify([("a", "b")], {"a": 0, "b": 1})
    """
    given = given_in(locals(), "source", "coloring", "progress")
    from streamcolor._base.progress import showing_progress
    from streamcolor._jobs import verify_job

    with showing_progress(progress) as display:
        verify_job(source, coloring, given, display)
