"""From what the user gave to a runner on this machine."""

import contextlib
from collections.abc import Iterator
from typing import Any

from streamcolor._base.scratch import Scratch
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.settings import Settings
from streamcolor._store.opening import open_store
from streamcolor._store.store import GraphFacts


@contextlib.contextmanager
def open_locally(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[LocalRunner]:
    with contextlib.closing(Scratch(settings.scratch)) as scratch:
        context, progress = settings.context(embedded_lists), settings.progress
        store = open_store(source, context, scratch, progress, settings.spool)
        yield LocalRunner(store, settings.budget, settings.workers, progress)


def give_notices(facts: GraphFacts, settings: Settings) -> None:
    loops, repeats = facts.report["self_loops"], facts.report["repeated_edges"]
    done = []
    if loops:
        done.append(f"dropped {loops:,} self-loop{'s' * (loops > 1)}")
    if repeats:
        done.append(f"merged {repeats:,} repeated edge{'s' * (repeats > 1)}")
    if done:
        settings.notice(f"{facts.name}: {' and '.join(done)}.")
