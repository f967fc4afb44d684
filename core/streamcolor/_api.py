"""The two functions that most users need."""

from typing import Any

from streamcolor._interface.coloring import Coloring


def color(
    source: Any,
    algorithm: Any = "auto",
    memory: int | str | None = None,
    contracts: Any = False,
    **options: Any,
) -> Coloring:
    """Color a graph, and check the result against every edge.

    `source` is a path or several, a `(k, 2)` array, an iterable of pairs or batches, a
    function that returns one, a graph, matrix or table of another library, or a `Source`.
    `algorithm` is a name, a class or a plugin object. `memory` bounds all that grows with
    the input, in bytes or as "64MB". `contracts=True` checks the invariants during the run.
    The other options carry the names of their flags.

    >>> color([("a", "b"), ("b", "c")]).to_dict()
    {'a': 1, 'b': 0, 'c': 1}
    """
    from streamcolor._jobs import color_job

    return color_job(source, algorithm, contracts, {"memory": memory, **options})


def verify(source: Any, coloring: Any, **options: Any) -> None:
    """Raise `ImproperColoringError`, naming a bad edge, unless `coloring` is proper.

    `coloring` is a `Coloring`, a mapping from label to color, or the path of a coloring
    file. The options are those that say how to read `source`, with `lists` and `precolored`.

    >>> verify([("a", "b")], {"a": 0, "b": 1})
    """
    from streamcolor._jobs import verify_job

    verify_job(source, coloring, options)
