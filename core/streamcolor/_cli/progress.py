"""A progress bar on a terminal, with a rate and the time left."""

import contextlib
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from streamcolor._base.progress import Progress

if TYPE_CHECKING:
    import rich.progress

# In place of a unit, for the line that shows work between passes.
_STATUS = "status"


class _Bar(Progress):
    def __init__(self, display: "rich.progress.Progress") -> None:
        self._display = display
        self._task = display.add_task("Starting", total=None, unit="")
        self._status: rich.progress.TaskID | None = None

    def start(self, title: str, total: int | None, unit: str) -> None:
        self._display.remove_task(self._task)
        self._task = self._display.add_task(title, total=total, unit=unit)

    def status(self, text: str, fraction: float | None) -> None:
        if self._status is None:
            self._status = self._display.add_task(text, total=None, unit=_STATUS)
        total = None if fraction is None else 1
        self._display.update(self._status, description=text, completed=fraction, total=total)
        # The last pass is over, and its full bar would look like a run that hangs.
        self._display.update(self._task, visible=False)

    def update(self, done: int, total: int | None = None) -> None:
        self._display.update(self._task, completed=done, total=total)

    def close(self) -> None:
        self._display.stop()


def _display() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console
    from rich.text import Text

    class Rate(progress.ProgressColumn):
        def render(self, task: progress.Task) -> Text:
            if not task.speed or task.fields["unit"] not in ("bytes", "edges"):
                return Text("")
            if task.fields["unit"] == "bytes":
                return Text(f"{task.speed / 2**20:,.0f} MB/s")
            return Text(f"{task.speed / 1e6:,.1f} M edges/s")

    class TimeLeft(progress.TimeRemainingColumn):
        def render(self, task: progress.Task) -> Text:
            # A status that knows its time left says so, and an estimate would contradict it.
            return Text("") if task.fields["unit"] == _STATUS else super().render(task)

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        Rate(),
        TimeLeft(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )


@contextlib.contextmanager
def showing_progress(quiet: bool) -> Iterator[Progress]:
    if quiet or not sys.stderr.isatty():
        yield Progress()
        return
    with _display() as display:
        yield _Bar(display)
