"""`streamcolor live`."""

import contextlib
import os
import sys
from typing import TYPE_CHECKING, Any

import click

from streamcolor._base.errors import UsageError
from streamcolor._base.storage.files import is_stream
from streamcolor._cli import options
from streamcolor._cli.console import count, print_contracts, say, showing_notices
from streamcolor._cli.options import FILE, Decorator, option, together

if TYPE_CHECKING:
    from streamcolor._session import Session

_EXAMPLES = """\b
Examples:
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
            help="robust, robust-lowrandom, palette, partition, or a one-pass plugin.  "
            "[default: robust]",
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
    help="Go on from this file if it is there, and keep every edge in it.",
)
@options.general
def command(state: str | None, quiet: bool, **flags: Any) -> int:
    """Color a graph as its edges arrive on standard input.

    A line "u v" adds an edge, and "?" prints every vertex's color on one line. A bad line
    is reported and skipped, and makes the exit status 2.
    """
    if state is not None and (state == "-" or os.path.isdir(state) or is_stream(state)):
        raise UsageError(f"{state}: --state must name a regular file.")
    options.check_outputs([state, "-"], ["-"])
    with showing_notices(quiet), contextlib.ExitStack() as stack:
        from streamcolor._session import saved
        from streamcolor._session.journal import Journal
        from streamcolor._session.lines import LineProtocol

        if state is not None:
            stack.enter_context(saved.locked(state))
        session, journal = _open(state, options.given(flags)), None
        if state is not None:
            journal = stack.enter_context(contextlib.closing(Journal(state, session)))
        protocol = LineProtocol(session, sys.stdout, lambda text: say(f"error: {text}"), journal)
        protocol.serve(sys.stdin.buffer)
        report = session.report
    if not quiet:
        print_contracts(report["contracts"], report.get("unchecked_contracts"))
        skipped = f", {count(protocol.bad_lines, 'bad line')}" if protocol.bad_lines else ""
        say(
            f"{count(report['edges'], 'edge')}, {count(report['queries'], 'query', 'queries')}"
            f"{skipped}, by {report['algorithm']}."
        )
    return 2 if protocol.bad_lines else 0


def _open(state: str | None, given: dict[str, Any]) -> "Session":
    from streamcolor._session import Session

    sizes = {"--vertices": given.pop("num_vertices", None)}
    sizes["--max-degree"] = given.pop("max_degree", None)
    if state is not None and os.path.exists(state):
        session = Session.load(state, **given)
        for (flag, value), saved in zip(
            sizes.items(), (session.num_vertices, session.max_degree), strict=True
        ):
            if value not in (None, saved):
                raise UsageError(
                    f"{state}: this session has {flag} {saved}, not {value}. "
                    "Leave the flag out, or choose another file."
                )
        return session
    for flag, value in sizes.items():
        if value is None:
            raise UsageError(f"a new session needs {flag}.")
    session = Session(*sizes.values(), **given)
    if state is not None:
        session._require_savable()
    return session
