"""From what the user gave to a runner on this machine."""

import contextlib
import functools
import gc
from collections.abc import Iterator
from typing import Any

import attrs

from streamcolor._base.budget import DEFAULT, return_freed_memory
from streamcolor._base.errors import UsageError
from streamcolor._base.storage.scratch import Scratch
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.settings import Settings
from streamcolor._input.sides import watching_sides
from streamcolor._interface.source import SourceSize
from streamcolor._store.opening import open_store
from streamcolor._store.store import GraphFacts
from streamcolor._text.raw import RawFile, files_in

# Reading frees under this many bytes for each edge or vertex.
_FREED_FOR_EACH = 64


@contextlib.contextmanager
def open_locally(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[LocalRunner]:
    with contextlib.closing(Scratch(settings.scratch)) as scratch:
        context, progress = settings.context(embedded_lists), settings.progress
        context = attrs.evolve(context, run_bytes=functools.partial(_beside_source, settings))
        try:
            watch = functools.partial(watching_sides, context=context)
            store = open_store(source, context, scratch, progress, settings.spool, watch)
        except UsageError as error:
            if not settings.budget.ran_out_early or _is_used_up(source):
                raise
            # Only the message is kept, since a traceback holds on to all that was read.
            estimate = str(error)
        else:
            freed = _FREED_FOR_EACH * ((store.facts.num_edges or 0) + len(store.facts.labels))
            if freed >= min(settings.budget.total, DEFAULT) // 8:
                return_freed_memory()
            yield LocalRunner(store, settings.budget, settings.workers, progress)
            return
    from streamcolor._engine.sizing import require_for_input

    gc.collect()
    return_freed_memory()
    require_for_input(source, settings, embedded_lists)
    raise UsageError(estimate)


def _beside_source(settings: Settings, size: SourceSize) -> int:
    from streamcolor._engine.sizing import beside_source

    return beside_source(settings, size)


def _is_used_up(source: Any) -> bool:
    if (files := files_in(source)) is None:
        return isinstance(source, Iterator)
    return not all(RawFile(file).rereadable for file in files)


def give_notices(facts: GraphFacts, settings: Settings) -> None:
    loops, repeats = facts.report["self_loops"], facts.report["repeated_edges"]
    done = []
    if loops:
        done.append(f"dropped {loops:,} self-loop{'s' * (loops > 1)}")
    if repeats:
        done.append(f"merged {repeats:,} repeated edge{'s' * (repeats > 1)}")
    if done:
        settings.notice(f"{facts.name}: {' and '.join(done)}.")
