"""`streamcolor duel`."""

import sys
from typing import Any

import click

from streamcolor._base.files import write_whole
from streamcolor._cli import options
from streamcolor._cli.console import count, print_contracts, printable, say, showing_notices
from streamcolor._cli.live import session_flags

_EXAMPLES = """\b
Examples:
  streamcolor duel --algorithm robust --adversary like-colored --vertices 1000 --max-degree 64
  streamcolor duel --algorithm partition --adversary like-colored --vertices 1000 --max-degree 64
"""


@click.command("duel", cls=options.Command, epilog=_EXAMPLES)
@options.plugin_option(
    "Game",
    "--adversary",
    "adversaries",
    default="like-colored",
    help="random, like-colored, hub, or a plugin.  [default: like-colored]",
)
@session_flags("Game", required=True)
@options.report
@options.general
def command(report: str | None, quiet: bool, **flags: Any) -> int:
    """Play an algorithm against an adaptive adversary.

    The adversary adds edges and sees each answer, and every answer is checked against the
    true graph. The exit status is 1 if the adversary wins. Here --beta is 0 by default,
    since at 1 nothing is sketched.
    """
    options.check_outputs([report], [])
    with showing_notices(quiet):
        from streamcolor._session.duel import SURVIVED, duel

        result = duel(**{"algorithm": "robust", **options.given(flags)})
    if report == "-":
        options.report_writer(result)(sys.stdout.buffer)
    elif report is not None:
        write_whole({report: options.report_writer(result)})

    survived = result["outcome"] == SURVIVED
    if not quiet:
        print_contracts(result["contracts"])
        stored = result["stored_edges"]
        say(
            f"{count(result['edges'], 'edge')}, {count(result['queries'], 'query', 'queries')}, "
            f"at most {count(result['max_colors'], 'color')}"
            + ("." if stored is None else f" and {count(stored, 'stored edge')}.")
        )
    if report != "-":
        verdict = "survived" if survived else f"lost ({result['outcome']}) to"
        print(printable(f"{result['algorithm']} {verdict} {result['adversary']}."))
    if not survived:
        say(result["reason"])
    return 0 if survived else 1
