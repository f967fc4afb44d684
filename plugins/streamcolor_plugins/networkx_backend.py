"""`networkx.greedy_color(G, backend="streamcolor")`.

NetworkX imports this module whenever it is imported itself, so nothing else is imported here until
a graph is colored.
"""

import random
from typing import Any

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
        "largest_first gives NetworkX's own coloring. The others may break ties differently."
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
        import networkx

        import streamcolor

        # NetworkX caches the "conversion", and would warn of that at the next call.
        (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("streamcolor", None)
        if objection := _objection(G, strategy, interchange):
            raise NotImplementedError(objection)
        order: Any = _order_of(strategy)
        options: dict[str, Any] = {}
        if order == "random":
            options["seed"] = random.getrandbits(63)
        elif order != "largest-first":
            options["memory"] = (256 << 20) + _BYTES_TO_HOLD * (len(G) + G.number_of_edges())
        elif G.is_multigraph() or next(networkx.nodes_with_selfloops(G), G) is not G:
            # NetworkX counts loops and parallel edges toward degrees.
            order = sorted(G, key=G.degree, reverse=True)
        return streamcolor.color(G, "greedy", order=order, **options).to_dict()
