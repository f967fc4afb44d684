"""Standard error: notices, summaries and tables."""

import codecs
import contextlib
import io
import logging
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

from streamcolor._base.kernel import compile_listeners

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_SIGNS = {"≤": "<=", "≥": ">=", "√": "sqrt ", "⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")"}
_SPELLED = "streamcolor-spell-out"


def _in_ascii(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if "CAPITAL" in words else words[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if plain and words[0] == "SUPERSCRIPT":
        return f"^{plain}"
    return _SIGNS.get(character) or plain or ascii(character)[1:-1]


def _spell_out(error: Any) -> tuple[str, int]:
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELLED, _spell_out)


def spell_out_on(stream: IO[str]) -> None:
    """Have a stream write "Delta" for Δ, and so on, where its encoding lacks a character."""
    if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
        stream.reconfigure(errors=_SPELLED)


def printable(text: str) -> str:
    """Text with the characters that would steer a terminal spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str) -> None:
    """Tell the user. If nobody is there any more, the work still goes on."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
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
        say("Compiling for this machine. Later runs reuse the result.")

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
    encoding = getattr(file, "encoding", None) or "utf-8"
    for row in rows:
        # Cells are spelled out first, so that the columns line up.
        cells = [printable(cell).encode(encoding, _SPELLED).decode(encoding) for cell in row]
        table.add_row(*map(Text, cells))
    Console(file=file, width=None if file.isatty() else 200).print(table)


def print_contracts(
    contracts: Mapping[str, Mapping[str, Any]], unchecked: Mapping[str, str] | None = None
) -> None:
    """The table of a report's `contracts` and `unchecked_contracts`."""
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
    rows += [[name, "0", "not checked", "", why] for name, why in (unchecked or {}).items()]
    if rows:
        print_table(["invariant", "checks", "closest", "of bound", "from"], rows, sys.stderr)
