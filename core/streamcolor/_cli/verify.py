"""`streamcolor verify`."""

import sys
from typing import Any

import click

from streamcolor._base.options import table
from streamcolor._base.progress import showing_progress
from streamcolor._cli import inputs, options
from streamcolor._cli.console import count, say, showing_notices
from streamcolor._cli.options import FILE, option

_EXAMPLES = """\b
Examples:
  streamcolor verify graph.txt --coloring colors.tsv
  streamcolor verify graph.txt --coloring colors.json --lists lists.txt
"""


@click.command("verify", cls=options.Command, epilog=_EXAMPLES)
@inputs.argument
@option(
    "Input",
    "--coloring",
    type=FILE,
    metavar="FILE",
    required=True,
    help="The coloring to check.",
)
@option(
    "Output",
    "--violations",
    type=FILE,
    metavar="FILE",
    help="List every broken edge and constraint in a .tsv or .csv file.",
)
@options.flags_in(table.INPUT, table.IMPLIED, table.CONSTRAINTS)
@options.flags_for("memory", "workers", "scratch", "spool", "scheduler")
@options.plugin_options
@options.general
def command(quiet: bool, **flags: Any) -> None:
    """Check a coloring against every edge and constraint. The exit status is 1 if it breaks one."""
    paths = flags.pop("inputs")
    given = options.given(flags)
    options.check_outputs([given.get("violations")], inputs.files_read(paths, given))
    with showing_notices(quiet), showing_progress(sys.stderr.isatty() and not quiet) as progress:
        from streamcolor._jobs import verify_job

        found = verify_job(inputs.source(paths), given.pop("coloring"), given, progress)
    if not quiet:
        say(
            f"The coloring is proper: {count(found['colors'], 'color')} on "
            f"{count(found['vertices'], 'vertex', 'vertices')} and {count(found['edges'], 'edge')}."
        )
