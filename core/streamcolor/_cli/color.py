"""`streamcolor color`."""

import sys
from typing import Any

import click

from streamcolor._base.display import showing_progress
from streamcolor._cli import inputs, options, results
from streamcolor._cli.console import say, showing_notices
from streamcolor._cli.options import FILE, option, plugin_option
from streamcolor._interface.coloring import Coloring, Interrupted

_EXAMPLES = """\b
Examples:
  streamcolor color graph.txt -o colors.tsv
  streamcolor color part-*.csv.gz --memory 64MB --report report.json -o colors.parquet
  streamcolor color graph.col --effort 100
  streamcolor color graph.txt --algorithm deterministic --contracts
"""


@click.command("color", cls=options.Command, epilog=_EXAMPLES)
@inputs.argument
@results.flags
@plugin_option("Algorithm", "--algorithm", "algorithms", help="The algorithm.  [default: auto]")
@options.contracts
@options.seed
@options.beta
@option(
    "Algorithm",
    "--blocks",
    type=int,
    metavar="N",
    help="two-pass and partition: more blocks store fewer edges, and use more colors.",
)
@options.backends
@option(
    "Greedy (the default)",
    "--order",
    metavar="NAME|FILE",
    help="largest-first, smallest-last, dsatur, natural, random, or a file of labels.  "
    "[default: largest-first]",
)
@option(
    "Greedy (the default)",
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Look for fewer colors for this long.",
)
@option(
    "Greedy (the default)",
    "--start",
    type=FILE,
    metavar="FILE",
    help="Repair this earlier coloring, changing as little as possible.",
)
@option(
    "Greedy (the default)",
    "--balance",
    is_flag=True,
    help="Even out the class sizes, adding no color.",
)
@option(
    "Greedy (the default)",
    "--max-class-size",
    type=int,
    metavar="N",
    help="At most N vertices of any color.",
)
@option(
    "Greedy (the default)",
    "--minimize",
    type=click.Choice(["groups", "shots"]),
    help="For Pauli strings with coefficients.  [default: groups]",
)
@option("Greedy (the default)", "--effort", type=int, metavar="N", help="Up to N more rounds.")
@option(
    "Greedy (the default)",
    "--max-colors",
    type=int,
    metavar="K",
    help="Stop at K colors, and fail without them. "
    "Implies --effort 100, unless --time-limit is given.",
)
@option(
    "Greedy (the default)",
    "--greedy-passes",
    type=int,
    metavar="N",
    help="Hand over to deterministic after N passes.",
)
@option(
    "Deterministic",
    "--search",
    type=click.Choice(["batched", "exhaustive", "parity"]),
    help="How a hash is found.  [default: batched]",
)
@options.palette_size
@option("Deterministic", "--extra-bits", type=int, metavar="N", help="More memory, fewer passes.")
@inputs.how_to_read
@inputs.implied
@inputs.constraints
@inputs.resources
@option(
    "Resources",
    "--checkpoint",
    type=FILE,
    metavar="DIR",
    help="Save between passes; the same command goes on from there.",
)
@options.general
def command(
    output: str | None, report: str | None, raw_labels: bool, quiet: bool, **flags: Any
) -> int:
    """Color a graph, and check the result against every edge.

    Several inputs are shards of one graph, and - is standard input.
    """
    paths = flags.pop("inputs")
    given = options.given(flags)
    results.check(output, report, inputs.files_read(paths, given))
    algorithm, contracts = given.pop("algorithm", "auto"), given.pop("contracts", False)
    status = 0
    with showing_notices(quiet), showing_progress(sys.stderr.isatty() and not quiet) as progress:
        from streamcolor._jobs import color_job

        def deliver(coloring: Coloring) -> None:
            progress.close()
            results.write(coloring, output, report, raw_labels)

        try:
            coloring = color_job(
                inputs.source(paths), algorithm, contracts, given, progress, deliver
            )
        except Interrupted as interruption:
            coloring, status = interruption.coloring, 130
    if not quiet:
        if status:
            say("Interrupted. The best coloring so far was written.")
        results.summarize(coloring.report)
    return status
