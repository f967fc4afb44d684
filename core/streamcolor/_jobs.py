"""Coloring and verifying from end to end. This is the one place that picks a runner."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from streamcolor._base.errors import UsageError, suggest
from streamcolor._base.progress import Progress
from streamcolor._base.signals import plain_interruptions
from streamcolor._base.wording import flag
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine.answer import refuse_unkept_rule
from streamcolor._engine.engine import Engine
from streamcolor._engine.inspection import Inspection
from streamcolor._engine.opening import give_notices, open_locally
from streamcolor._engine.runner import Runner
from streamcolor._engine.selection import set_up
from streamcolor._engine.settings import OPTION_NAMES, Settings, make_settings
from streamcolor._engine.survey import read_presets, source_name
from streamcolor._engine.verification import (
    FOR_THE_ANSWER,
    Fault,
    broken_preset,
    reject,
)
from streamcolor._input.detection import format_options
from streamcolor._interface.algorithm import declared
from streamcolor._interface.coloring import Coloring, Interrupted, count_colors
from streamcolor._labels.sequences import quote
from streamcolor._store.derived import find_deriver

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
    settings, plugins, algorithm_options = set_up(algorithm, options, contracts, progress)
    if settings.on_cluster(source):
        from streamcolor._runners.dask.opening import refuse_plain_hooks

        refuse_plain_hooks([plugins.algorithm])
    embedded_lists = bool(declared(plugins.algorithm, "takes_lists"))
    opened = _open_runner(source, settings, embedded_lists)
    if settings.checkpoint is not None:
        from streamcolor._runners.checkpoint.opening import open_with_checkpoint

        plain = functools.partial(_open_runner, source, settings, embedded_lists)
        opened = open_with_checkpoint(source, settings, plain, plugins, algorithm_options)
    with opened as runner:
        refuse_unkept_rule(runner.facts, plugins)
        try:
            coloring = Engine(runner, plugins, settings).run()
        except Interrupted as interruption:
            deliver(interruption.coloring)
            raise
        deliver(coloring)
    return coloring


@plain_interruptions()
def verify_job(
    source: Any, coloring: Any, options: Mapping[str, Any], progress: Progress | None = None
) -> dict[str, Any]:
    """Raise unless the coloring is proper. Returns the figures for a summary."""
    known = [name for name in OPTION_NAMES if name not in _NOT_FOR_VERIFYING]
    if set(options) - set(known):
        known += format_options(options.get("format"))
    for name in options:
        if name not in known:
            raise UsageError(f"verify does not take the option {name!r}. {suggest(name, known)}")
    settings = make_settings(options, progress)
    subject = source_name(coloring, "the coloring")
    with _open_runner(source, settings, embedded_lists=False) as runner:
        facts, labels, budget = runner.facts, runner.facts.labels, settings.budget
        runner.make_room(budget, 0, FOR_THE_ANSWER * len(labels), f"{len(labels):,} vertices")
        colors, unknown = read_coloring(coloring, labels, "coloring", settings.context())
        if (missing := colors < 0).any():
            message = f"vertex {quote(labels[int(missing.argmax())])} has no color."
            reject(Fault(f"{message} Vertices without one: {missing.sum():,}."), subject)
        settings.progress.start(Inspection.title, facts.num_edges, "edges")
        inspection = Inspection(colors, facts)
        verdict = inspection.verdict(runner.run_pass(inspection.folds, budget.total, None))
        reject(verdict.fault, subject)
        if settings.precolored is not None:
            presets = read_presets(settings, labels)
            reject(broken_preset(colors, presets, labels), subject)
    if unknown:
        settings.notice(f"{subject} also colors what is not in the graph, such as {unknown[0]}.")
    edges = facts.num_edges if verdict.edges is None else verdict.edges
    return {"vertices": len(labels), "edges": edges, "colors": count_colors(colors)}


@contextlib.contextmanager
def _open_runner(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[Runner]:
    """Read a graph, on this machine or on the cluster that the settings name."""
    opened: contextlib.AbstractContextManager[Runner]
    if not settings.on_cluster(source):
        opened = open_locally(source, settings, embedded_lists)
    else:
        from streamcolor._runners.dask.opening import open_on_cluster

        deriver, options = find_deriver(settings.options)
        if deriver is not None:
            raise UsageError(
                f"{flag(deriver.derived_by)} generates its edges, and cannot run on Dask."
            )
        settings = attrs.evolve(settings, options=options)
        opened = open_on_cluster(source, settings, embedded_lists)
    with opened as runner:
        give_notices(runner.facts, settings)
        yield runner
