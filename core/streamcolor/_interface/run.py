"""The services that the engine offers to the plugins of one run."""

import time
from collections.abc import Callable
from typing import Any

import attrs

from streamcolor._base.compiling.clock import working_seconds
from streamcolor._base.kernel import Array
from streamcolor._interface.events import Event
from streamcolor._interface.refutation import Refutation


@attrs.frozen(eq=False)
class Run:
    """The services of one run."""

    memory: int
    """Bytes that the algorithm may use: the budget, less what the engine holds."""
    announce: Callable[[Event], None]
    """Send an event to every `on_event`."""
    notice: Callable[[str], None]
    """Tell the user something that is not an error."""
    report: dict[str, Any] = attrs.Factory(dict)
    """Facts to add to the report, as JSON values."""
    audited: bool = False
    """Whether a contract or an observer listens. If not, costly events can be skipped."""
    encoding: str | None = None
    """The encoding that the user named for the input, for `formats.open_file`."""

    workers: int = 1
    """The threads that the algorithm may use between passes. No result may depend on it."""
    started: float = attrs.Factory(time.perf_counter)
    """`time.perf_counter()` when the user's call began."""
    status: Callable[[str, float | None], None] = lambda _text, _fraction: None
    """Show work between passes in the progress display, with the fraction done if known."""
    read_coloring: Callable[[Any, str], tuple[Array, list[str]]] | None = None
    """Match a coloring that the user gave (a path, mapping or `Coloring`) with the vertices.

    The second argument names it in messages. It returns each vertex's color or -1, and the first
    few labels that are no vertices. A `Session` has none.
    """
    cheap_passes: bool = False
    """Whether a pass only reads this process's memory, so that another costs little."""
    working_since: float = attrs.Factory(working_seconds)
    """`working_seconds()` when the user's call began. Time limits count from here."""
    budget_for: Callable[[int], str] = "{}B".format
    """The `--memory` that would leave the algorithm this many bytes, for advice."""
    scratch: str | None = None
    """The folder that the user named for scratch files."""
    check_refutation: Callable[[Refutation, Callable[[int], int], Callable[[], None]], None] = (
        lambda _refutation, _reserve, _pause: None
    )
    """Have the engine check a proof's steps now, and not after the time limit or Ctrl-C.

    The second argument is told of the bytes needed, and returns how many more there are. The third
    is called often. Both may raise.
    """
