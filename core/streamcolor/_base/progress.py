"""Where a run says how far it has come: nowhere, a bar in a terminal, or one in a notebook."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import rich.progress

# In place of a unit, for the line that shows work between passes.
_STATUS = "status"
_SECONDS_BETWEEN_DRAWS = 0.2


class Progress:
    """Ignores all that it is told. The command line's subclass draws a bar."""

    def start(self, title: str, total: int | None, unit: str) -> None:
        """A step begins, with `total` units, such as "bytes" or "edges", if that is known."""

    def update(self, done: int, total: int | None = None) -> None:
        """The step has come this far. Any thread may call it."""

    def status(self, text: str, fraction: float | None) -> None:
        """Work between passes, such as a search, has come this far."""

    def close(self) -> None:
        """Nothing more will be shown."""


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


class _NotebookBar(Progress):
    """One output of the cell, redrawn a few times a second and cleared at the end."""

    def __init__(self, display: Any) -> None:
        self._output = display({"text/html": "", "text/plain": ""}, raw=True, display_id=True)
        self._title, self._drawn = "", 0.0
        self._total: int | None = None
        self._owner = threading.current_thread()

    def start(self, title: str, total: int | None, unit: str) -> None:
        self._title, self._total = title, total
        # A long search makes many passes, which would flood the notebook.
        self._draw(title, None, always=not title.startswith("Pass"))

    def update(self, done: int, total: int | None = None) -> None:
        total = total or self._total
        self._draw(self._title, done / total if total else None)

    def status(self, text: str, fraction: float | None) -> None:
        self._draw(text, fraction)

    def _draw(self, text: str, fraction: float | None, always: bool = False) -> None:
        import html

        # A kernel ties output to a cell by the thread that makes it.
        is_due = always or time.monotonic() - self._drawn > _SECONDS_BETWEEN_DRAWS
        if is_due and threading.current_thread() is self._owner:
            self._drawn = time.monotonic()
            value = "" if fraction is None else f' value="{fraction:.3f}"'
            bar = f"<progress{value}></progress> {html.escape(text)}"
            self._output.update({"text/html": bar, "text/plain": text}, raw=True)

    def close(self) -> None:
        self._output.update({"text/html": "", "text/plain": ""}, raw=True)


def _in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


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
def showing_progress(wanted: bool) -> Iterator[Progress]:
    if not wanted:
        yield Progress()
    elif _in_a_notebook():
        from IPython.display import display

        with contextlib.closing(_NotebookBar(display)) as bar:
            yield bar
    else:
        with _display() as terminal:
            yield _Bar(terminal)
