"""`networkx.greedy_color(G, backend="streamcolor")`.

NetworkX imports this module whenever it is imported itself, so nothing else is imported here until
a graph is colored.
"""

import contextlib
import logging
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamcolor import Coloring

_ORDERS = {
    "largest_first": "largest-first",
    "random_sequential": "random",
    "smallest_last": "smallest-last",
    "saturation_largest_first": "dsatur",
    "DSATUR": "dsatur",
}
# The graph is in memory already, at several times this many bytes an edge or a vertex.
_BYTES_TO_HOLD = 128


def info() -> dict[str, Any]:
    """What NetworkX says of this backend in its documentation."""
    docs = (
        f"Honors the strategies {', '.join(_ORDERS)} on undirected graphs, without interchange. "
        "largest_first and random_sequential give NetworkX's own coloring, with its order of keys. "
        "The others may break ties differently."
    )
    return {
        "backend_name": "streamcolor",
        "project": "streamcolor",
        "package": "streamcolor",
        "short_summary": "Compiled and verified greedy coloring.",
        "functions": {"greedy_color": {"additional_docs": docs}},
    }


def _order_of(strategy: Any) -> str | None:
    if str(getattr(strategy, "__module__", "")).startswith("networkx."):
        strategy = getattr(strategy, "__name__", "").removeprefix("strategy_")
    return _ORDERS.get(strategy) if isinstance(strategy, str) else None


def _objection(G: Any, strategy: Any = "largest_first", interchange: bool = False) -> str | None:
    if interchange:
        return "streamcolor does not interchange colors"
    if _order_of(strategy) is None:
        return f"streamcolor has only the strategies {', '.join(_ORDERS)}"
    # NetworkX would look at successors only, which is not a coloring of the same graph.
    return "streamcolor colors undirected graphs only" if G.is_directed() else None


@contextlib.contextmanager
def _silence() -> Iterator[None]:
    """NetworkX says nothing of loops or parallel edges. Other threads keep their notices."""
    logger, caller = logging.getLogger("streamcolor"), threading.get_ident()

    def is_anothers(_record: logging.LogRecord) -> bool:
        return threading.get_ident() != caller

    logger.addFilter(is_anothers)
    try:
        yield
    finally:
        logger.removeFilter(is_anothers)


class Backend:
    """The interface that NetworkX dispatches to. Graphs are read as they are, with no copy."""

    @staticmethod
    def convert_from_nx(graph: Any, *_args: Any, **_options: Any) -> Any:
        return graph

    @staticmethod
    def convert_to_nx(result: Any, *_args: Any, **_options: Any) -> Any:
        return result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        return name == "greedy_color" and (_objection(*args, **kwargs) or True)

    @staticmethod
    def greedy_color(
        G: Any, strategy: Any = "largest_first", interchange: bool = False
    ) -> dict[Any, int]:
        # NetworkX caches the "conversion", and would warn of that at the next call.
        (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("streamcolor", None)
        if objection := _objection(G, strategy, interchange):
            raise NotImplementedError(objection)
        # NetworkX gives the nodes in the order of their coloring, and its own callers rely on it.
        order = _order_of(strategy)
        if order == "random":
            import networkx

            return _in_given_order(G, networkx.coloring.strategy_random_sequential(G, {}))
        if order != "largest-first":
            memory = (256 << 20) + _BYTES_TO_HOLD * (len(G) + G.number_of_edges())
            coloring, _ = _color(G, order, memory)
            # These orders end by coloring one class after another.
            return _by_rising(coloring.colors, coloring)
        # NetworkX counts loops and parallel edges toward degrees.
        if not G.is_multigraph():
            coloring, degrees = _color(G, order)
            if not coloring.report["self_loops"]:
                return _by_rising(-degrees, coloring)
        return _in_given_order(G, sorted(G, key=dict(G.degree).__getitem__, reverse=True))


def _color(G: Any, order: Any, memory: int | None = None) -> tuple["Coloring", Any]:
    """The coloring, and the degrees."""
    import streamcolor
    from streamcolor_plugins.algorithms.greedy import ColorsOnly

    greedy = ColorsOnly(order)
    with _silence():
        return streamcolor.color(G, greedy, memory), greedy.degrees


def _in_given_order(G: Any, nodes: list[Any]) -> dict[Any, int]:
    colors = _color(G, nodes)[0].to_dict()
    return {node: colors[node] for node in nodes}


def _by_rising(keys: Any, coloring: "Coloring") -> dict[Any, int]:
    """The nodes and their colors, in the order of a key for each. Ties keep the graph's order."""
    from streamcolor_plugins.improving.orders import by_key

    order = by_key(keys - keys.min(initial=0))
    return dict(zip(coloring.labels.take(order), coloring.colors[order].tolist(), strict=True))
