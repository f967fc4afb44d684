"""Coloring and verifying from end to end, for the library and the command line alike."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

from streamcolor._algorithm import declared
from streamcolor._coloring import Coloring, Interrupted, count_colors
from streamcolor._errors import UsageError, suggest
from streamcolor._labels import quote
from streamcolor._output import read_coloring
from streamcolor._plugins import Plugins
from streamcolor._progress import Progress
from streamcolor._run.engine import Engine
from streamcolor._run.opening import on_cluster, open_runner
from streamcolor._run.runner import Runner
from streamcolor._run.settings import OPTION_NAMES, Settings, split_options
from streamcolor._run.survey import read_presets, source_name
from streamcolor._run.verification import CheckColors, Fault, broken_preset, reject
from streamcolor._signals import plain_interruptions

_NOT_FOR_VERIFYING = ["observers", "checkpoint"]


@plain_interruptions()
def color_job(
    source: Any,
    algorithm: Any,
    contracts: Any,
    options: Mapping[str, Any],
    progress: Progress | None = None,
    deliver: Callable[[Coloring], None] = lambda _coloring: None,
) -> Coloring:
    """`deliver` writes the result while a checkpoint still stands to make up for a failure."""
    settings, algorithm_options = split_options(options, progress)
    plugins = select_plugins(algorithm, algorithm_options, contracts, settings)
    if on_cluster(source, settings):
        from streamcolor._cluster import refuse_plain_hooks

        refuse_plain_hooks([plugins.algorithm])
    embedded_lists = bool(declared(plugins.algorithm, "takes_lists"))
    opened: contextlib.AbstractContextManager[Runner]
    if settings.checkpoint is None:
        opened = open_runner(source, settings, embedded_lists)
    else:
        from streamcolor._checkpoint import open_with_checkpoint

        opened = open_with_checkpoint(source, settings, embedded_lists, plugins, algorithm_options)
    with opened as runner:
        try:
            coloring = Engine(runner, plugins, settings).run()
        except Interrupted as interruption:
            deliver(interruption.coloring)
            raise
        deliver(coloring)
    return coloring


def select_plugins(
    algorithm: Any, options: Mapping[str, Any], contracts: Any, settings: Settings
) -> Plugins:
    """Build the algorithm, and refuse what it cannot honor before anything is read."""
    has_lists = settings.options.lists is not None
    if has_lists and isinstance(algorithm, str) and algorithm == "auto":
        algorithm = "list"
    plugins = Plugins(
        algorithm, options, contracts, settings.observers, settings.notice, OPTION_NAMES
    )
    for option, given in (("lists", has_lists), ("precolored", settings.precolored is not None)):
        if given and not declared(plugins.algorithm, f"takes_{option}"):
            raise UsageError(f"the algorithm {plugins.name} does not take the option {option!r}.")
    return plugins


@plain_interruptions()
def verify_job(
    source: Any, coloring: Any, options: Mapping[str, Any], progress: Progress | None = None
) -> dict[str, Any]:
    """Raise unless the coloring is proper. Returns the figures for a summary."""
    known = [name for name in OPTION_NAMES if name not in _NOT_FOR_VERIFYING]
    for name in options:
        if name not in known:
            raise UsageError(f"verify does not take the option {name!r}. {suggest(name, known)}")
    settings, _ = split_options(options, progress)
    subject = source_name(coloring, "the coloring")
    with open_runner(source, settings, embedded_lists=False) as runner:
        outline, labels, budget = runner.outline, runner.outline.labels, settings.budget
        needed = 26 * len(labels)
        if runner.nbytes + needed > budget.total - budget.buffers:
            runner.release()
        budget.require_beside_buffers(runner.nbytes + needed, f"{len(labels):,} vertices")
        colors, unknown = read_coloring(coloring, labels, "coloring")
        if (missing := colors < 0).any():
            message = f"vertex {quote(labels[int(missing.argmax())])} has no color."
            reject(Fault(f"{message} Vertices without one: {missing.sum():,}."), subject)
        check = CheckColors(colors, outline.has_lists)
        settings.progress.start(check.title, outline.num_edges, "edges")
        (state,) = runner.run([check], budget.total, None)
        reject(check.fault(state, labels), subject)
        if settings.precolored is not None:
            presets = read_presets(settings.precolored, labels)
            reject(broken_preset(colors, presets, labels), subject)
    if unknown:
        settings.notice(f"{subject} also colors what is not in the graph, such as {unknown[0]}.")
    edges = int(state["edges"][0])
    return {"vertices": len(labels), "edges": edges, "colors": count_colors(colors)}
