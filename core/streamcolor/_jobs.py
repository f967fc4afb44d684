"""Coloring and verifying from end to end. This is the one place that picks a runner."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from streamcolor._base.errors import AlgorithmError, UsageError
from streamcolor._base.progress import Progress
from streamcolor._base.signals import plain_interruptions
from streamcolor._base.storage.files import StrPath, write_whole
from streamcolor._base.wording import flag
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine import ledger
from streamcolor._engine.answer import refuse_unkept_rule
from streamcolor._engine.edge_check import Fault, reject
from streamcolor._engine.engine import Engine
from streamcolor._engine.opening import give_notices, open_locally
from streamcolor._engine.runner import Runner
from streamcolor._engine.selection import set_up, set_up_verifying
from streamcolor._engine.settings import Settings
from streamcolor._engine.stating import source_name, state_problem
from streamcolor._engine.verifier import Verifier
from streamcolor._interface.algorithm import declared
from streamcolor._interface.coloring import Coloring, Interrupted, count_colors
from streamcolor._interface.problem import Problem
from streamcolor._interface.source import SourceSize
from streamcolor._labels.edges import words_for
from streamcolor._labels.sequences import quote
from streamcolor._store.derived import find_deriver
from streamcolor._text.overwriting import INPUT_FILE_OPTIONS, check_outputs
from streamcolor._text.raw import files_in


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
    if settings.certificate is not None:
        _check_output(settings.certificate, [source], options)
    if settings.on_cluster(source):
        from streamcolor._runners.dask.opening import refuse_plain_hooks

        refuse_plain_hooks([plugins.algorithm])
    embedded_lists = bool(
        declared(plugins.algorithm, "takes_lists") or settings.options.lists is not None
    )
    opened = _open_runner(source, settings, embedded_lists)
    if settings.checkpoint is not None:
        from streamcolor._runners.checkpoint.opening import open_with_checkpoint

        plain = functools.partial(_open_runner, source, settings, embedded_lists)
        opened = open_with_checkpoint(source, settings, plain, plugins, algorithm_options)
    with opened as runner:
        refuse_unkept_rule(runner.facts, plugins)
        engine = Engine(runner, plugins, settings)

        def hand_over(coloring: Coloring | None) -> None:
            """The certificate takes its name only once the coloring has been delivered."""
            if settings.certificate is not None and engine.certificate is not None:
                from streamcolor._certificates.files import certificate_writer

                writer = certificate_writer(engine.certificate, runner.facts.labels)
                write_whole(
                    {settings.certificate: writer},
                    before_publishing=lambda: None if coloring is None else deliver(coloring),
                )
            elif coloring is not None:
                deliver(coloring)

        try:
            coloring = engine.run()
        except Interrupted as interruption:
            hand_over(interruption.coloring)
            raise
        except (AlgorithmError, KeyboardInterrupt):
            hand_over(None)
            raise
        hand_over(coloring)
    return coloring


def _check_output(path: StrPath, inputs: list[Any], options: Mapping[str, Any]) -> None:
    """Refuse, before any work, a file that is unwritable or that the job reads."""
    inputs = [*inputs, *map(options.get, INPUT_FILE_OPTIONS)]
    files = (file for given in inputs for file in files_in(given) or ())
    # Text that names no file may be the data itself, such as Pauli strings.
    paths = (os.fsdecode(file) for file in files if isinstance(file, str | os.PathLike))
    check_outputs([os.fsdecode(path)], [one for one in paths if os.path.exists(one)])


@plain_interruptions()
def verify_job(
    source: Any, coloring: Any, options: Mapping[str, Any], progress: Progress | None = None
) -> dict[str, Any]:
    """Raise unless the coloring and the certificate hold. Returns figures for a summary."""
    settings, violations = set_up_verifying(options, progress)
    if coloring is None and (settings.certificate is None or violations is not None):
        wanted = f"a coloring, or {flag('certificate')}" if violations is None else "a coloring"
        raise UsageError(f"there is nothing to check. Give {wanted}.")
    if violations is not None:
        _check_output(violations, [source, coloring, settings.certificate], options)
    # A certificate rests on the lists that `color` read, and those include the input's own.
    embedded_lists = settings.certificate is not None and settings.options.lists is not None
    with _open_runner(source, settings, embedded_lists) as runner:
        facts, labels, budget = runner.facts, runner.facts.labels, settings.budget
        size = SourceSize(len(labels), 0, 0)
        needed = ledger.estimate(settings, size, 0, facts.has_lists, stores_lists=False)
        room = runner.make_room(budget, 0, needed, f"{len(labels):,} vertices") - needed
        problem = state_problem(settings, facts)
        if problem.barred is not None:
            room = runner.make_room(budget, needed, problem.barred.values.nbytes, "barred colors")
        found: dict[str, Any] = {"vertices": len(labels), "rule": problem.rule}
        if coloring is not None:
            found |= _verify_coloring(coloring, runner, settings, problem, violations, room)
        if settings.certificate is not None:
            from streamcolor._engine.certifying import verify_certificate

            bound = verify_certificate(settings.certificate, runner, settings, problem, needed)
            found |= {"lower_bound": bound.lower_bound, "witness": len(bound.witness)}
    return found


def _verify_coloring(
    coloring: Any, runner: Runner, settings: Settings, problem: Problem, violations: Any, room: int
) -> dict[str, Any]:
    facts, labels = runner.facts, runner.facts.labels
    subject = source_name(coloring, "the coloring")
    colors, unknown = read_coloring(coloring, labels, "coloring", settings.context())
    if violations is not None:
        from streamcolor._engine.violations import write_violations

        settings.progress.start("Listing violations", facts.num_edges, "edges")
        write_violations(violations, colors, problem, runner, room)
    if (missing := colors < 0).any():
        _, many, the = words_for(labels)
        message = f"{the} {quote(labels[int(missing.argmax())])} has no color."
        reject(Fault(f"{message} {many.title()} without one: {missing.sum():,}."), subject)
    settings.progress.start(Verifier.title, facts.num_edges, "edges")
    verifier = Verifier(colors, facts, problem)
    verdict = verifier.verdict(runner.run_pass(verifier.folds, settings.budget.total, None))
    reject(verdict.fault, subject)
    if unknown:
        settings.notice(f"{subject} also colors what is not in the graph, such as {unknown[0]}.")
    edges = facts.num_edges if verdict.edges is None else verdict.edges
    return {"edges": edges, "colors": count_colors(colors)}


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
