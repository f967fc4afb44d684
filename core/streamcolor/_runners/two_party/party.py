"""What both parties do, once they have agreed on the options."""

import contextlib
from collections.abc import Mapping
from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._engine.engine import Engine
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.opening import give_notices
from streamcolor._engine.selection import set_up
from streamcolor._input.reader import EdgeReader
from streamcolor._interface.coloring import Coloring
from streamcolor._interface.source import Source
from streamcolor._runners.two_party.channel import Channel
from streamcolor._runners.two_party.runner import TwoPartyRunner
from streamcolor._runners.two_party.uniting import UnitingReader
from streamcolor._store.opening import open_store
from streamcolor._store.store import GraphFacts

_MOST_NOTICES = 20
_LONGEST_NOTICE = 2000


class Party:
    """One side of a run. Building it checks the options, before anything is read."""

    def __init__(
        self, options: Mapping[str, Any], is_first: bool, progress: Progress | None = None
    ) -> None:
        options = dict(options)
        contracts = options.pop("contracts", False)
        self._is_first = is_first
        self._notices: list[str] = []
        self._settings, self._plugins, _ = set_up(
            "deterministic",
            options,
            contracts,
            progress,
            None if is_first else self._notices.append,
        )

    def run(self, path: str, channel: Channel) -> Coloring:
        settings = self._settings
        budget, progress = settings.budget, settings.progress
        # Taken before a default budget can grow, so that it is the same for both.
        most_labels = budget.total // 2

        def unite(opened: EdgeReader | Source) -> EdgeReader:
            if isinstance(opened, Source):
                raise UsageError(f"{path}: two-party needs a file of edges, not {opened.format}.")
            return UnitingReader(opened, channel, budget, most_labels)

        with contextlib.closing(Scratch(settings.scratch)) as scratch:
            context = settings.context(embedded_lists=False)
            store = open_store(path, context, scratch, progress, adapt=unite)
            give_notices(store.facts, settings)
            self._swap_counts(store.facts, channel)
            own = LocalRunner(store, budget, settings.workers, progress)
            runner = TwoPartyRunner(own, channel, self._is_first)
            return Engine(runner, self._plugins, settings).run()

    def _swap_counts(self, facts: GraphFacts, channel: Channel) -> None:
        """Add what the peer dropped to the report. The first party shows the notices of both."""
        ours = {name: facts.report[name] for name in ("self_loops", "repeated_edges")}
        notices = self._notices[:_MOST_NOTICES]
        theirs = channel.swap("counts", {**ours, "notices": notices}, {}, 0).fields
        with channel.checking():
            for name in ours:
                if type(theirs[name]) is not int or theirs[name] < 0:
                    raise ValueError(f"{name} is not a count")
                facts.report[name] += theirs[name]
            for notice in theirs["notices"][:_MOST_NOTICES]:
                self._settings.notice(f"{channel.peer}: {notice[:_LONGEST_NOTICE]}")
