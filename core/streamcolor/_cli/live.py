"""`streamcolor live`."""

import contextlib
import os
import sys
from typing import TYPE_CHECKING, Any

import click

from streamcolor._base.errors import UsageError
from streamcolor._base.storage.files import is_stream
from streamcolor._base.wording import give_notice
from streamcolor._cli import options
from streamcolor._cli.console import count, print_contracts, say, showing_notices
from streamcolor._cli.options import FILE, Decorator, option, together
from streamcolor._text.overwriting import check_outputs

if TYPE_CHECKING:
    from streamcolor._session import Session

_EXAMPLES = """\b
Examples:
  printf 'ann bob\\nbob "van Dyk"\\n?\\n- ann bob\\n? bob\\n' | streamcolor live
  printf '0 1\\n1 2\\n?\\n' | streamcolor live --vertices 3 --max-degree 2
  streamcolor live --vertices 100000 --max-degree 64 --state graph.session
"""


def session_flags(group: str, required: bool) -> Decorator[Any]:
    """The flags that set up a session."""
    size: dict[str, Any] = {"type": click.IntRange(min=0), "required": required}
    return together(
        option(
            group,
            "--vertices",
            "num_vertices",
            metavar="N",
            help="The vertices are 0..N-1.",
            **size,
        ),
        options.flags_for("max_degree", group=group, **size),
        options.flags_for(
            "algorithm",
            help="A one-pass algorithm.  [default: robust"
            + ("]" if required else " with --vertices, and else dynamic]"),
        ),
        options.flags_for("beta", "seed", "hash", "offline", "contracts", "memory"),
        options.plugin_options,
    )


@click.command("live", cls=options.Command, epilog=_EXAMPLES)
@session_flags("Session", required=False)
@option(
    "Session",
    "--state",
    type=FILE,
    metavar="FILE",
    help="Go on from this file if it is there, and keep every update in it.",
)
@options.flags_for(
    "start", group="Session", help="The color that each vertex takes when it first appears."
)
@options.general
def command(state: str | None, quiet: bool, **flags: Any) -> int:
    """Keep a graph colored as its updates arrive on standard input.

    "a b" or "+ a b" adds an edge, and "- a b" removes it. "+ a" and "- a" add and remove a
    vertex. A label with spaces goes in quotes. "? a" prints one color, and "?" prints the
    colors that are new since the last "?", as JSON.

    With --vertices, the vertices are fixed numbers, and "?" prints every color on one line.
    A bad line is reported and skipped, and makes the exit status 2.
    """
    if state is not None and (state == "-" or os.path.isdir(state) or is_stream(state)):
        raise UsageError(f"{state}: --state must name a regular file.")
    if flags["start"] == "-":
        raise UsageError("--start must name a file, since the updates come on standard input.")
    check_outputs([state, "-"], ["-", flags["start"]])
    with showing_notices(quiet), contextlib.ExitStack() as stack:
        from streamcolor._session import session_file
        from streamcolor._session.journal import Journal
        from streamcolor._session.lines import LineProtocol

        if state is not None:
            stack.enter_context(session_file.locked(state))
        session, journal = _open(state, options.given(flags)), None
        if state is not None:
            journal = stack.enter_context(contextlib.closing(Journal(state, session)))
        protocol = LineProtocol(session, sys.stdout, lambda text: say(f"error: {text}"), journal)
        protocol.serve(sys.stdin.buffer)
        report = session.report
    if not quiet:
        print_contracts(report["contracts"], report.get("unchecked_contracts"))
        skipped = f", {count(protocol.bad_lines, 'bad line')}" if protocol.bad_lines else ""
        figures = [] if report["edges"] is None else [count(report["edges"], "edge")]
        if session.max_degree is None:
            figures.insert(0, count(report["vertices"], "vertex", "vertices"))
            report["queries"] = protocol.questions
        figures.append(count(report["queries"], "query", "queries"))
        say(f"{', '.join(figures)}{skipped}, by {report['algorithm']}.")
    return 2 if protocol.bad_lines else 0


def _open(state: str | None, given: dict[str, Any]) -> "Session":
    from streamcolor._session import Session
    from streamcolor._session.state import require_savable

    sizes = {"--vertices": given.pop("num_vertices", None)}
    sizes["--max-degree"] = given.pop("max_degree", None)
    if state is not None and os.path.exists(state):
        start = given.pop("start", None)
        session = Session.load(state, **given)
        has_sizes = session.max_degree is not None
        for (flag, value), saved in zip(
            sizes.items(), (session.num_vertices, session.max_degree), strict=True
        ):
            if value is not None and (value != saved or not has_sizes):
                has = f"{flag} {saved}, not {value}" if has_sizes else f"labels, and no {flag}"
                raise UsageError(
                    f"{state}: this session has {has}. Leave the flag out, or choose another file."
                )
        if start is not None:
            give_notice(f"--start is not read, since the session goes on from {state}.")
        return session
    for flag, value in sizes.items():
        if value is None and set(sizes.values()) != {None}:
            raise UsageError(f"a new session needs {flag}.")
    session = Session(*sizes.values(), **given)
    if state is not None:
        require_savable(session)
    return session
