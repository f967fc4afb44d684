"""The options that belong to the engine, apart from those of the algorithm."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from streamcolor._errors import UsageError
from streamcolor._files import StrPath
from streamcolor._input.feed import InputOptions, Reading
from streamcolor._memory import Budget
from streamcolor._progress import Progress
from streamcolor._threads import usable_cores

_MOST_WORKERS = 4096


def _log(message: str) -> None:
    logging.getLogger("streamcolor").warning("%s", message)


def _workers(workers: Any) -> int:
    if not isinstance(workers, int | np.integer) or not 1 <= workers <= _MOST_WORKERS:
        raise UsageError(f"--workers takes a whole number, 1..{_MOST_WORKERS}, not {workers!r}.")
    return int(workers)


@attrs.frozen(kw_only=True, eq=False)
class Settings:
    options: InputOptions
    budget: Budget
    progress: Progress
    workers: int = attrs.field(factory=usable_cores, converter=_workers)
    scratch: StrPath | None = None
    spool: bool = True
    precolored: Any = None
    observers: Iterable[object] = ()
    checkpoint: StrPath | None = None
    scheduler: str | None = None
    client: Any = None
    notice: Callable[[str], None] = _log
    started: float = attrs.Factory(time.perf_counter)

    def reading(self, embedded_lists: bool) -> Reading:
        return Reading(
            options=self.options,
            budget=self.budget,
            workers=self.workers,
            scratch=self.scratch,
            embedded_lists=embedded_lists,
            notice=self.notice,
            progress=self.progress.update,
        )


_INPUT = list(attrs.fields_dict(InputOptions))
_ENGINE = ["workers", "scratch", "spool", "precolored", "observers"]
_ENGINE += ["checkpoint", "scheduler", "client"]
OPTION_NAMES = ["memory", *_INPUT, *_ENGINE]


def split_options(
    options: Mapping[str, Any], progress: Progress | None = None
) -> tuple[Settings, dict[str, Any]]:
    """The engine's settings, and the options that are left for the algorithm."""

    def given(names: list[str]) -> dict[str, Any]:
        return {name: options[name] for name in names if options.get(name) is not None}

    settings = Settings(
        options=InputOptions(**given(_INPUT)),
        budget=Budget.of(options.get("memory")),
        progress=progress or Progress(),
        **given(_ENGINE),
    )
    return settings, {name: value for name, value in options.items() if name not in OPTION_NAMES}
