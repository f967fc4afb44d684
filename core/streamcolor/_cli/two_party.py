"""`streamcolor two-party`."""

import sys
from typing import Any

import click

from streamcolor._base.options import table
from streamcolor._base.progress import showing_progress
from streamcolor._cli import options, results
from streamcolor._cli.console import count, say, showing_notices
from streamcolor._cli.options import FILE, option
from streamcolor._runners.two_party.options import (
    DEFAULT_TIMEOUT,
    LONGEST_TIMEOUT,
    SHORTEST_TIMEOUT,
)

_EXAMPLES = """\b
Examples:
  streamcolor two-party mine.txt yours.txt -o colors.tsv --report report.json
  streamcolor two-party mine.txt data/yours.txt --remote "ssh host" -o colors.tsv
"""


def _serve(context: click.Context, _parameter: object, given: bool) -> None:
    if given and not context.resilient_parsing:
        from streamcolor._runners.two_party.second import run_second

        context.exit(run_second())


def _seconds(_context: object, _parameter: object, seconds: float) -> float:
    if not SHORTEST_TIMEOUT <= seconds <= LONGEST_TIMEOUT:
        raise click.BadParameter(f"give {SHORTEST_TIMEOUT} to {LONGEST_TIMEOUT:,.0f} seconds.")
    return seconds


@click.command("two-party", cls=options.Command, epilog=_EXAMPLES)
@click.argument("alice", type=FILE)
@click.argument("bob", type=FILE)
@results.flags
@option("Second party", "--remote", metavar="COMMAND", help='Start it through this: "ssh host".')
@option(
    "Second party",
    "--remote-program",
    metavar="PATH",
    help="What to run there.  [default: streamcolor]",
)
@option(
    "Second party",
    "--timeout",
    type=float,
    default=DEFAULT_TIMEOUT,
    callback=_seconds,
    metavar="SECONDS",
    help=f"Give up after this long with no sign of life.  [default: {DEFAULT_TIMEOUT:g}]",
)
@click.option(
    "--second-party", is_flag=True, hidden=True, is_eager=True, expose_value=False, callback=_serve
)
@options.flags_for("contracts", "palette_size")
@options.flags_for("extra_bits", help="More bytes, fewer rounds.")
@options.flags_in(table.INPUT)
@options.flags_for("memory", "workers", "scratch")
@options.general
def command(
    alice: str,
    bob: str,
    output: str | None,
    report: str | None,
    raw_labels: bool,
    remote: str | None,
    remote_program: str | None,
    timeout: float,
    quiet: bool,
    **flags: Any,
) -> None:
    """Color two parties' edges without shipping them.

    This process reads only ALICE, and a second one reads only BOB. The coloring is that of
    --algorithm deterministic on both files, if they share no edge.
    """
    from streamcolor._runners.two_party.first import run_first, second_party_command

    start = second_party_command(remote, remote_program)
    # BOB counts as an input even with --remote, since both machines may share a disk.
    results.check(output, report, [alice, bob])
    with showing_notices(quiet), showing_progress(sys.stderr.isatty() and not quiet) as progress:
        coloring = run_first(alice, bob, options.given(flags), start, timeout, progress)
        progress.close()
        results.write(coloring, output, report, raw_labels)
    if not quiet:
        results.summarize(coloring.report)
        sent, rounds = coloring.report["bytes_sent"], coloring.report["rounds"]
        say(f"The parties exchanged {count(sent, 'byte')} in {count(rounds, 'round')}.")
