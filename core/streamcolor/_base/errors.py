"""Every error that streamcolor raises on purpose."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import Any


class StreamColorError(Exception):
    """The base of all our errors. The command line prints the message and nothing more."""

    exit_status = 2


class InputError(StreamColorError, ValueError):
    """The graph, or a file that goes with it, is missing, malformed or past a limit."""


class UsageError(StreamColorError, ValueError):
    """The options cannot be honored: an unknown name, a budget too small, a missing extra."""


class StorageError(StreamColorError):
    """A file of ours could not be written, or a stored or sent record is damaged."""


class PluginError(StreamColorError):
    """A plugin does not load, or does not fit the hooks."""


class AlgorithmError(StreamColorError):
    """The algorithm could not give an answer within its promises.

    If it only missed a goal such as `max_colors`, `coloring` is its best answer, verified.
    If it could not keep the constraints, `unplaced` has the labels that found no place, and
    `witness` those of its best lower bound.
    """

    exit_status = 1
    coloring: Any = None
    unplaced: Any = None
    witness: Any = None


class ImproperColoringError(StreamColorError):
    """A coloring breaks an edge or a constraint. `edge` has the labels of a bad edge."""

    exit_status = 1

    def __init__(self, message: str, edge: tuple[object, object] | None = None) -> None:
        super().__init__(message)
        self.edge = edge


class ContractError(StreamColorError):
    """A run broke an invariant. `invariant` is its name."""

    exit_status = 1

    def __init__(self, message: str, invariant: str = "") -> None:
        super().__init__(message)
        self.invariant = invariant


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = sorted(set(known))
    if nearest := difflib.get_close_matches(name, names, n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none."


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if not isinstance(error, ModuleNotFoundError):
            raise UsageError(f"{purpose} needs {module}, which does not load: {error}") from error
        raise UsageError(
            f"{purpose} needs the extra {extra!r} (streamcolor[{extra}]). "
            f'In a checkout, run: pip install ".[{extra}]"'
        ) from error
