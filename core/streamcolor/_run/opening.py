"""From what the user gave to something that runs folds."""

import contextlib
from collections.abc import Iterator
from typing import Any

from streamcolor._errors import UsageError
from streamcolor._input import open_input
from streamcolor._run.local import LocalRunner
from streamcolor._run.runner import Runner
from streamcolor._run.settings import Settings
from streamcolor._source import Source
from streamcolor._store.generated import GeneratedStream
from streamcolor._store.reread import RereadStream, WatchedFeed
from streamcolor._store.scratch import Scratch
from streamcolor._store.spooled import spool
from streamcolor._store.stream import Outline, Stream


def on_cluster(source: Any, settings: Settings) -> bool:
    is_dask = hasattr(type(source), "__dask_graph__")
    return is_dask or settings.scheduler is not None or settings.client is not None


@contextlib.contextmanager
def open_runner(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[Runner]:
    """Read a graph, on this machine or on the cluster that the settings name."""
    opened: contextlib.AbstractContextManager[Runner]
    if not on_cluster(source, settings):
        opened = open_locally(source, settings, embedded_lists)
    else:
        from streamcolor._cluster import open_on_cluster

        opened = open_on_cluster(source, settings, embedded_lists)
    with opened as runner:
        give_notices(runner.outline, settings)
        yield runner


@contextlib.contextmanager
def open_locally(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[LocalRunner]:
    with contextlib.closing(Scratch(settings.scratch)) as scratch:
        yield _read(source, settings, embedded_lists, scratch)


def _read(source: Any, settings: Settings, embedded_lists: bool, scratch: Scratch) -> LocalRunner:
    reading, progress = settings.reading(embedded_lists), settings.progress
    resources = (settings.budget, settings.workers, progress)
    progress.start("Reading", None, "bytes")
    opened = open_input(source, reading)
    stream: Stream
    if isinstance(opened, Source):
        stream = GeneratedStream(opened, reading, scratch)
    elif not settings.spool:
        if not opened.rereadable:
            raise UsageError(
                f"{opened.name} can be read only once, so --no-spool cannot read it for each pass."
            )
        stream = RereadStream(opened)
    elif callable(source):
        # Called once more at the end, so that a graph that changes is never taken for one.
        watched = WatchedFeed(opened)
        stream = spool(watched, reading, scratch, progress)
        return LocalRunner(stream, *resources, confirm=watched.read_through)
    else:
        stream = spool(opened, reading, scratch, progress)
    return LocalRunner(stream, *resources)


def give_notices(outline: Outline, settings: Settings) -> None:
    loops, repeats = outline.report["self_loops"], outline.report["repeated_edges"]
    done = []
    if loops:
        done.append(f"dropped {loops:,} self-loop{'s' * (loops > 1)}")
    if repeats:
        done.append(f"merged {repeats:,} repeated edge{'s' * (repeats > 1)}")
    if done:
        settings.notice(f"{outline.name}: {' and '.join(done)}.")
