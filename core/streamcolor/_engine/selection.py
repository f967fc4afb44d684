"""Dealing the user's options out to the engine, the format and the algorithm."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from streamcolor._base.errors import UsageError
from streamcolor._base.progress import Progress
from streamcolor._base.wording import option_named
from streamcolor._engine.settings import OPTION_NAMES, Settings, make_settings
from streamcolor._input.detection import format_options
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import has_plain_hooks
from streamcolor._interface.graph import Graph
from streamcolor._plugins import registry
from streamcolor._plugins.manager import Plugins


def set_up(
    algorithm: Any,
    options: Mapping[str, Any],
    contracts: Any,
    progress: Progress | None,
    notice: Callable[[str], None] | None = None,
) -> tuple[Settings, Plugins, dict[str, Any]]:
    """The settings, the plugins, and the algorithm's options.

    An option that is not the engine's goes to the algorithm if that names it, and else to a
    format that declares it. What cannot be honored is refused here, before anything is read.
    """
    if options.get("lists") is not None:
        algorithm = declared(registry.resolve("algorithms", algorithm), "with_lists") or algorithm
    named = registry.options_of("algorithms", algorithm)
    # Algorithms could take `member` before the engine did.
    ours = set(OPTION_NAMES) - ({"member"} & set(named))
    others = [name for name in options if name not in ours]
    of_formats = format_options(options.get("format")) if set(others) - set(named) else []
    own = {name: options[name] for name in others if name in named or name not in of_formats}
    settings = make_settings({k: v for k, v in options.items() if k not in own}, progress)
    if notice is not None:
        settings = attrs.evolve(settings, notice=notice)
    known = [*OPTION_NAMES, *of_formats]
    plugins = Plugins(algorithm, own, contracts, settings.observers, settings.notice, known)
    for option in ("lists", "precolored"):
        if options.get(option) is not None and not declared(plugins.algorithm, f"takes_{option}"):
            raise UsageError(
                f"the algorithm {plugins.name} does not take the option {option_named(option)}."
            )
    # The answer of a one-pass algorithm depends on the order of the edges, so that order is fixed.
    sorted_edges = has_plain_hooks(plugins.algorithm)
    to_verify = settings.needs

    def needs(graph: Graph) -> int:
        of_algorithm, of_contracts = plugins.memory_needed(graph)
        return 8 * graph.num_vertices + of_contracts + max(of_algorithm, to_verify(graph))

    return attrs.evolve(settings, sorted_edges=sorted_edges, needs=needs), plugins, own
