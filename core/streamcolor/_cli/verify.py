"""`streamcolor verify`."""

import sys
from typing import Any

import click

from streamcolor._base.options import table
from streamcolor._base.progress import showing_progress
from streamcolor._cli import inputs, options
from streamcolor._cli.console import count, say, showing_notices
from streamcolor._cli.options import FILE, option
from streamcolor._text.overwriting import check_outputs

_EXAMPLES = """\b
Examples:
  streamcolor verify graph.txt --coloring colors.tsv
  streamcolor verify graph.txt --coloring colors.json --lists lists.txt
  streamcolor verify graph.txt --coloring colors.tsv --certificate bound.cert
"""


@click.command("verify", cls=options.Command, epilog=_EXAMPLES)
@inputs.argument
@option("Input", "--coloring", type=FILE, metavar="FILE", help="The coloring to check.")
@options.flags_for("certificate", group="Input", help="The evidence for a lower bound, to check.")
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
    """Check a coloring against every edge and constraint, or a certificate, or both.

    The exit status is 1 if the coloring breaks one, or the certificate is false.
    """
    paths = flags.pop("inputs")
    given = options.given(flags)
    if "coloring" not in given and ("certificate" not in given or "violations" in given):
        other = " or '--certificate'" * ("violations" not in given)
        raise click.UsageError(f"Missing option '--coloring'{other}.")
    read = [*inputs.files_read(paths, given), given.get("certificate")]
    check_outputs([given.get("violations")], read)
    with showing_notices(quiet), showing_progress(sys.stderr.isatty() and not quiet) as progress:
        from streamcolor._jobs import verify_job

        found = verify_job(inputs.source(paths), given.pop("coloring", None), given, progress)
    if not quiet and "colors" in found:
        size = (
            f"{count(found['vertices'], 'vertex', 'vertices')} and {count(found['edges'], 'edge')}"
        )
        if given.get("conflicts") == "edges":
            size = count(found["vertices"], "edge")
        say(f"The coloring is proper: {count(found['colors'], 'color')} on {size}.")
    if not quiet and "lower_bound" in found:
        say(f"The certificate holds: {_claim(found)}")


def _claim(found: dict[str, Any]) -> str:
    bound, witness = found["lower_bound"], count(found["witness"], "vertex", "vertices")
    evidence = f"by a witness of {witness}" if found["witness"] else "by counting"
    if bound is None:
        return f"no coloring keeps the constraints, {evidence}."
    claim = f"{'proper' if found['rule'] else 'valid'} colorings need {count(bound, 'color')}"
    optimal = " So the coloring is optimal." * (found.get("colors") == bound)
    return f"{claim}, {evidence}.{optimal}"
