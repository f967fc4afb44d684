"""The one way from what the user gave to a store of edges."""

from collections.abc import Callable
from typing import Any

import attrs

from streamcolor._base.errors import UsageError
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._base.wording import flag
from streamcolor._input.inputs import Inputs
from streamcolor._input.opening import open_input
from streamcolor._input.reader import EdgeReader
from streamcolor._interface.source import Source
from streamcolor._store.derived import derive, derive_from_edges, find_deriver, takes_given_edges
from streamcolor._store.generated import GeneratedStore
from streamcolor._store.reread import RereadStore, WatchedReader
from streamcolor._store.spooled import spool
from streamcolor._store.store import EdgeStore
from streamcolor._text.context import ReadContext


def open_store(
    source: Any,
    context: ReadContext,
    scratch: Scratch,
    progress: Progress,
    spooled: bool = True,
    adapt: Callable[[EdgeReader | Source], EdgeReader | Source] = lambda opened: opened,
) -> EdgeStore:
    """Read an input. `adapt` sees it first, and may refuse it or wrap its reader."""
    deriver, options = find_deriver(context.options)
    if deriver is None:
        if options is not context.options:
            context = attrs.evolve(context, options=options)
        return _open_plain(source, context, scratch, progress, spooled, adapt)
    # Lists belong to the derived graph, whose degrees they must exceed.
    plain = attrs.evolve(context, options=attrs.evolve(options, lists=None), embedded_lists=False)
    if not takes_given_edges(deriver):
        store = open_store(source, plain, scratch, progress, spooled, adapt)
        return derive(deriver, store, context, scratch, progress)
    progress.start("Reading", None, "bytes")
    opened = adapt(open_input(source, plain))
    edges = GeneratedStore(opened, plain, scratch) if isinstance(opened, Source) else opened
    return derive_from_edges(deriver, edges, Inputs(source, context), scratch)


def _open_plain(
    source: Any,
    context: ReadContext,
    scratch: Scratch,
    progress: Progress,
    spooled: bool,
    adapt: Callable[[EdgeReader | Source], EdgeReader | Source],
) -> EdgeStore:
    progress.start("Reading", None, "bytes")
    opened = adapt(open_input(source, context))
    if isinstance(opened, Source):
        return GeneratedStore(opened, context, scratch)
    if not spooled:
        if not opened.rereadable:
            raise UsageError(
                f"{opened.name} can be read only once, so {flag('spool', False)} cannot read it "
                "for each pass."
            )
        return RereadStore(opened)
    if not callable(source):
        return spool(opened, context, scratch, progress)
    # The function is called once more at the end, so that a graph that changes is noticed.
    watched = WatchedReader(opened)
    store = spool(watched, context, scratch, progress)
    store.confirm_by(watched)
    return store
