"""`streamcolor color`."""

import sys
from typing import Any

import click

from streamcolor._base.options import table
from streamcolor._base.progress import showing_progress
from streamcolor._cli import inputs, options, results
from streamcolor._cli.console import say, showing_notices
from streamcolor._interface.coloring import Coloring, Interrupted
from streamcolor._text.overwriting import check_outputs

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
@options.flags_for("certificate")
@options.flags_in(table.ALGORITHM, table.GREEDY, table.DETERMINISTIC)
@options.flags_in(table.INPUT, table.IMPLIED, table.CONSTRAINTS, table.RESOURCES)
@options.plugin_options
@options.general
def command(
    output: str | None, report: str | None, raw_labels: bool, quiet: bool, **flags: Any
) -> int:
    """Color a graph, and verify the result.

    Several inputs are shards of one graph, and - is standard input.
    """
    paths = flags.pop("inputs")
    given = options.given(flags)
    certificate = given.get("certificate")
    check_outputs([report, certificate], inputs.files_read(paths, given))
    check_outputs([certificate, output or "-"] if certificate else [], [])
    # The start is read whole before anything is written, so the output may replace it.
    results.check(output, report, inputs.files_read(paths, {**given, "start": None}))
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
