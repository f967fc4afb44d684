"""The options that belong to the engine, apart from those of the algorithm."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from streamcolor._base.budget import Budget
from streamcolor._base.compiling.clock import working_seconds
from streamcolor._base.progress import Progress
from streamcolor._base.storage.files import StrPath
from streamcolor._base.threads import usable_cores
from streamcolor._base.wording import checked_option, give_notice
from streamcolor._engine.constraints import Constraints
from streamcolor._interface.graph import Graph
from streamcolor._text.context import INPUT_OPTIONS, InputOptions, ReadContext

if TYPE_CHECKING:
    from streamcolor._plugins.manager import Plugins


def _checked_workers(workers: Any) -> int:
    return int(checked_option("workers", workers))


@attrs.frozen(kw_only=True, eq=False)
class Settings:
    options: InputOptions
    budget: Budget
    progress: Progress
    workers: int = attrs.field(factory=usable_cores, converter=_checked_workers)
    scratch: StrPath | None = None
    spool: bool = True
    precolored: Any = None
    constraints: Constraints = attrs.Factory(Constraints)
    observers: Iterable[object] = ()
    checkpoint: StrPath | None = None
    certificate: StrPath | None = None
    scheduler: str | None = None
    client: Any = None
    notice: Callable[[str], None] = give_notice
    sorted_edges: bool = False
    plugins_need: Callable[[Graph], tuple[int, int]] = lambda _graph: (0, 0)
    """The least bytes that the algorithm needs for a graph, and those for the contracts."""
    for_short_lists: Callable[[], "Plugins"] | None = None
    """Makes the plugins to run instead, should a list be too short for the algorithm."""
    started: float = attrs.Factory(time.perf_counter)
    working_since: float = attrs.Factory(working_seconds)

    def on_cluster(self, source: Any) -> bool:
        is_dask = hasattr(type(source), "__dask_graph__")
        return is_dask or self.scheduler is not None or self.client is not None

    def context(self, embedded_lists: bool = False) -> ReadContext:
        return ReadContext(
            options=self.options,
            budget=self.budget,
            workers=self.workers,
            scratch=self.scratch,
            embedded_lists=embedded_lists,
            sorted_edges=self.sorted_edges,
            notice=self.notice,
            progress=self.progress.update,
        )


_ENGINE = ["workers", "scratch", "spool", "precolored", "observers"]
_ENGINE += ["checkpoint", "scheduler", "client"]
OPTION_NAMES = ["memory", *INPUT_OPTIONS, *_ENGINE]


def make_settings(options: Mapping[str, Any], progress: Progress | None = None) -> Settings:
    """Options that are not the engine's go to the format."""
    for_input = {k: v for k, v in options.items() if k != "memory" and k not in _ENGINE}
    return Settings(
        options=InputOptions.of(for_input),
        budget=Budget.of(options.get("memory")),
        progress=progress or Progress(),
        **{name: options[name] for name in _ENGINE if options.get(name) is not None},
    )
