"""Timing whole processes, and printing what was found."""

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

PYTHON = sys.executable
STREAMCOLOR = [PYTHON, "-m", "streamcolor"]
HERE = Path(__file__).parent
CORPUS = HERE.parent.parent / "shared" / "corpus"

# A child inherits its parent's peak memory, so the parent must be a process that has none.
_LAUNCHER = """
import os, sys, time
# The peers were compiled to bytecode when they were installed, so a checkout may be too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = time.perf_counter() - started
peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
open(sys.argv[1], "w").write(f"{seconds} {peak} {usage.ru_utime + usage.ru_stime}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Measured(NamedTuple):
    seconds: float
    peak_mb: float
    cpu_seconds: float
    stdout: str

    @property
    def report(self) -> dict[str, Any]:
        """The JSON that the process printed, such as the report of `color_command`."""
        return json.loads(self.stdout)


def measure(command: Sequence[object], repeats: int = 1, stdin: Any = None) -> Measured:
    """The median wall time, peak resident memory and CPU time of a command."""
    return compare({"": command}, repeats, stdin)[""]


def compare(
    commands: Mapping[str, Sequence[object]], repeats: int = 1, stdin: Any = None
) -> dict[str, Measured]:
    """Measure commands in turns, so that a slow spell of the machine falls on all alike."""
    runs: dict[str, list[Measured]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            runs[name].append(_once(command, stdin))
    return {
        name: Measured(*(statistics.median(run[i] for run in some) for i in range(3)), some[-1][3])
        for name, some in runs.items()
    }


def _once(command: Sequence[object], stdin: Any) -> Measured:
    with tempfile.NamedTemporaryFile("r") as figures:
        launch = [PYTHON, "-S", "-c", _LAUNCHER, figures.name, *map(str, command)]
        done = subprocess.run(launch, stdin=stdin, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return Measured(*map(float, figures.read().split()), done.stdout)


def color_command(*arguments: object) -> list[object]:
    """`streamcolor color`, writing the colors to a file and the report to standard output."""
    output = HERE / "data" / "colors.tsv"
    output.parent.mkdir(exist_ok=True)
    return [*STREAMCOLOR, "color", *arguments, "-o", output, "--report", "-", "--quiet"]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, each row as soon as it is known."""
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
