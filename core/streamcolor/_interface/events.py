"""The records that an algorithm announces, and that contracts and observers receive."""

import functools
import re
from collections.abc import Mapping
from typing import Any

import attrs

from streamcolor._base.kernel import Array


@attrs.frozen(eq=False)
class Event:
    """The base of the frozen records that algorithms announce.

    The report's trace keeps each event's plain fields (numbers, text, flags). Arrays
    go to listeners only, and the algorithm must not change them afterwards.
    """

    def trace(self) -> dict[str, Any] | None:
        """This event's entry in the trace, or None to leave it out."""
        fields = attrs.asdict(self, recurse=False)
        plain = {k: v for k, v in fields.items() if isinstance(v, int | float | str)}
        return {"event": _hyphenated(type(self).__name__), **plain}


@functools.cache
def _hyphenated(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower()


@attrs.frozen(eq=False)
class Answered(Event):
    """The engine's own event: the algorithm has answered a query, not yet verified."""

    algorithm: object
    colors: Array
    passes: int

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False)
class ChangesReported(Event):
    """The session's own event, with contracts on: `changes()` is about to return `changes`."""

    changes: Mapping[Any, int]
    answer: Mapping[Any, int]
    """Every label's color, by a query at the same moment."""
    has_gap: bool
    """Whether the caller may have been told something else than the last such event says.

    That is so after loading, and after changes that may not have reached the caller.
    """

    def trace(self) -> None:
        return None
