"""`streamcolor compile`.

A kernel's types are known only when it is called, so kernels are compiled by *rehearsals*: small
jobs that reach them as real jobs do. The entry-point group `streamcolor.rehearsals` names lists of
them. Each takes a folder for its files, and its docstring says what it compiles.
"""

import logging
import tempfile
from collections.abc import Callable
from pathlib import Path

import click

from streamcolor._base.errors import PluginError, StorageError, UsageError
from streamcolor._base.kernel import compiler, frozen
from streamcolor._cli import options
from streamcolor._cli.console import say
from streamcolor._plugins import registry


@click.command("compile", cls=options.Command)
@options.general
def command(quiet: bool) -> None:
    """Compile every kernel now, so that no later run has to."""
    tell = (lambda _text: None) if quiet else say
    # What a rehearsal notices about its made-up graph is of no use to anybody.
    logger, silence = logging.getLogger("streamcolor"), logging.NullHandler()
    logger.addHandler(silence)
    try:
        rehearsals = _rehearsals()
        for number, rehearse in enumerate(rehearsals, 1):
            tell(f"{number} of {len(rehearsals)}: {rehearse.__doc__ or rehearse.__name__}")
            try:
                with tempfile.TemporaryDirectory() as folder:
                    rehearse(Path(folder))
            except UsageError as error:
                if not isinstance(error.__cause__, ImportError):
                    raise
                tell(f"notice: this was left out, since {error}")
            if (problem := compiler().problem) is not None:
                raise StorageError(problem)
    finally:
        logger.removeHandler(silence)
    tell("The kernels are compiled and saved.")


def _rehearsals() -> list[Callable[[Path], None]]:
    rehearsals: list[Callable[[Path], None]] = [_shuffle]
    for entry in registry.installed("rehearsals"):
        if entry.problem is not None:
            raise PluginError(f"the rehearsals {entry.name!r} do not load: {entry.problem}")
        rehearsals += entry.target
    return rehearsals


def _shuffle(_folder: Path) -> None:
    """Dask's shuffle."""
    import numpy as np

    from streamcolor._runners.dask.partitioning import partition_keys

    edges, places = frozen(np.array([[0, 1]], np.uint32)), np.arange(2, dtype=np.uint32)
    partition_keys(edges, places, np.empty(1, np.uint64), np.zeros(3, np.int64))
