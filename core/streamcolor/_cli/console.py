"""Standard error: notices, summaries and tables."""

import contextlib
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

from streamcolor._base.kernel import compile_listeners

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Terminated(BaseException):
    """SIGTERM arrived. It unwinds the stack as Ctrl-C does."""


def printable(text: str) -> str:
    """Text with the characters that would steer a terminal spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def count(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"notice: {record.getMessage()}")


@contextlib.contextmanager
def showing_notices(quiet: bool) -> Iterator[None]:
    """Print the library's notices, and say once if kernels have to be compiled."""

    def compiling() -> None:
        compile_listeners.clear()
        say("Compiling for this machine. Later runs reuse the result and start at once.")

    logger = logging.getLogger("streamcolor")
    handler = logging.NullHandler() if quiet else _Notices()
    logger.addHandler(handler)
    if not quiet:
        compile_listeners.append(compiling)
    try:
        yield
    finally:
        compile_listeners.clear()
        logger.removeHandler(handler)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], file: IO[str]) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(name, overflow="fold") for name in header), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(file=file, width=None if file.isatty() else 200).print(table)


def print_contracts(contracts: Mapping[str, Mapping[str, Any]]) -> None:
    """The table of a report's `contracts`."""
    rows = [
        [
            name,
            f"{row['checks']:,}",
            f"{row['value']:,.10g} against {row['bound']:,.10g}",
            f"{row['closest']:.1%}",
            row["source"],
        ]
        for name, row in contracts.items()
    ]
    if rows:
        print_table(["invariant", "checks", "closest", "of bound", "from"], rows, sys.stderr)
