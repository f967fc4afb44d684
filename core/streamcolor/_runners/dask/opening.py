"""Running folds on a Dask cluster.

Files are cut into pieces, which workers parse into shards of bounded size. A shuffle brings the
copies of an edge together, and the edges then stay on the workers, in partitions. A pass sends its
folds out and merges their states in a tree. The algorithm runs in this process, and so do the
passes over color lists.

Everything on the cluster is the result of a task, and nothing is scattered. Dask keeps the
recipe of a task, so it can make again whatever a lost worker held.
"""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.storage.scratch import Scratch
from streamcolor._base.wording import flag
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._interface.folds import has_plain_hooks
from streamcolor._runners.dask.connection import connect
from streamcolor._runners.dask.loading import load
from streamcolor._runners.dask.runner import ClusterRunner, refuse_listeners
from streamcolor._runners.dask.sources import given_by


@contextlib.contextmanager
def open_on_cluster(source: Any, settings: Settings, embedded_lists: bool) -> Iterator[Runner]:
    if not settings.spool:
        raise UsageError(
            f"{flag('spool', False)} cannot run on Dask, where the workers keep the edges."
        )
    refuse_plain_hooks(settings.observers)
    given = given_by(source, settings.options)
    with contextlib.closing(Scratch(settings.scratch)) as scratch, connect(settings) as cluster:
        graph = load(cluster, given, settings, embedded_lists, scratch)
        yield ClusterRunner(cluster, graph, settings)


def refuse_plain_hooks(plugins: Iterable[object]) -> None:
    """Refuse before the shards are parsed what the first pass would refuse after it."""
    refuse_listeners([type(plugin).__name__ for plugin in plugins if has_plain_hooks(plugin)])
