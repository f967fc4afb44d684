"""What both parties do, once they have agreed on the options."""

import contextlib
from collections.abc import Mapping
from typing import Any

import attrs

from streamcolor._coloring import Coloring
from streamcolor._errors import UsageError
from streamcolor._input import open_input
from streamcolor._progress import Progress
from streamcolor._run.engine import Engine
from streamcolor._run.jobs import select_plugins
from streamcolor._run.local import LocalRunner
from streamcolor._run.opening import give_notices
from streamcolor._run.settings import split_options
from streamcolor._source import Source
from streamcolor._store.scratch import Scratch
from streamcolor._store.spooled import spool
from streamcolor._store.stream import Outline
from streamcolor._two_party.channel import Channel
from streamcolor._two_party.feed import UnitingFeed
from streamcolor._two_party.runner import TwoPartyRunner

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
        self._settings, for_algorithm = split_options(options, progress)
        if not is_first:
            self._settings = attrs.evolve(self._settings, notice=self._notices.append)
        self._plugins = select_plugins("deterministic", for_algorithm, contracts, self._settings)

    def run(self, path: str, channel: Channel) -> Coloring:
        settings = self._settings
        budget, progress = settings.budget, settings.progress
        # Taken before a default budget can grow, so that it is the same for both.
        most_labels = budget.total // 2
        reading = settings.reading(embedded_lists=False)
        with contextlib.closing(Scratch(settings.scratch)) as scratch:
            progress.start("Reading", None, "bytes")
            feed = open_input(path, reading)
            if isinstance(feed, Source):
                raise UsageError(f"{path}: two-party needs a file of edges, not {feed.format}.")
            stream = spool(
                UnitingFeed(feed, channel, budget, most_labels), reading, scratch, progress
            )
            del feed
            give_notices(stream.outline, settings)
            self._swap_counts(stream.outline, channel)
            own = LocalRunner(stream, budget, settings.workers, progress)
            runner = TwoPartyRunner(own, channel, self._is_first)
            return Engine(runner, self._plugins, settings).run()

    def _swap_counts(self, outline: Outline, channel: Channel) -> None:
        """Add what the peer dropped to the report. The first party shows the notices of both."""
        ours = {name: outline.report[name] for name in ("self_loops", "repeated_edges")}
        notices = self._notices[:_MOST_NOTICES]
        theirs = channel.swap("counts", {**ours, "notices": notices}, {}, 0).fields
        with channel.checking():
            for name in ours:
                if type(theirs[name]) is not int or theirs[name] < 0:
                    raise ValueError(f"{name} is not a count")
                outline.report[name] += theirs[name]
            for notice in theirs["notices"][:_MOST_NOTICES]:
                self._settings.notice(f"{channel.peer}: {notice[:_LONGEST_NOTICE]}")
