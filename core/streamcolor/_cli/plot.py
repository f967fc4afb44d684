"""`streamcolor plot`."""

import functools
from pathlib import Path
from typing import Any

import click

from streamcolor._base.errors import UsageError, import_extra
from streamcolor._base.options import table
from streamcolor._base.storage.files import write_whole
from streamcolor._base.wording import give_notice
from streamcolor._cli import inputs, options
from streamcolor._cli.console import showing_notices
from streamcolor._cli.options import FILE, option
from streamcolor._text.overwriting import check_outputs

_EXAMPLES = """\b
Examples:
  streamcolor plot report.json -o run.png
  streamcolor plot table.csv --against vertices -o table.png
  streamcolor plot graph.txt --coloring colors.tsv -o graph.svg
  streamcolor plot graph.txt --certificate bound.cert -o witness.svg
"""


@click.command("plot", cls=options.Command, epilog=_EXAMPLES)
@click.argument("paths", metavar="REPORT | TABLE | INPUT...", nargs=-1, required=True, type=FILE)
@option(
    "Output",
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    required=True,
    help="A .png or .svg file.",
)
@option(
    "Output",
    "--against",
    type=click.Choice(["max-degree", "vertices"]),
    help="The horizontal axis for a table of compare.  [default: the one that varies more]",
)
@option("Input", "--coloring", type=FILE, metavar="FILE", help="Draw INPUT in these colors.")
@options.flags_for("certificate", group="Input", help="Draw only its witness, out of INPUT.")
@options.flags_in(table.INPUT, table.IMPLIED)
@options.plugin_options
@options.general
def command(
    paths: tuple[str, ...], output: str, quiet: bool, against: str | None, **flags: Any
) -> None:
    """Draw a run or a comparison against its bounds, or a small graph in its colors."""
    given = options.given(flags)
    format = Path(output).suffix[1:].lower()
    if format not in ("png", "svg"):
        raise UsageError(f"{output}: the name of a picture ends in .png or .svg.")
    draws_graph = "coloring" in given or "certificate" in given
    if not draws_graph and (given or len(paths) > 1):
        raise UsageError(
            "plot takes one report, or a graph with --coloring FILE or --certificate FILE."
        )
    check_outputs([output], [*inputs.files_read(paths, given), given.get("certificate")])
    import_extra("matplotlib", "plot", "plotting")
    from streamcolor._plot.canvas import picture_writer

    with showing_notices(quiet):
        if draws_graph:
            from streamcolor._plot.graphs import draw_graph, read_colored
            from streamcolor._plot.witnesses import draw_witness, read_witness
            from streamcolor._text.context import InputOptions, ReadContext

            coloring, certificate = given.pop("coloring", None), given.pop("certificate", None)
            notice = give_notice
            context = ReadContext(options=InputOptions.of(given), notice=notice)
            if certificate is None:
                graph = read_colored(inputs.source(paths), coloring, context)
                draw = functools.partial(draw_graph, graph=graph)
            else:
                graph, bound = read_witness(inputs.source(paths), certificate, coloring, context)
                draw = functools.partial(draw_witness, graph=graph, bound=bound)
        else:
            from streamcolor._plot.reports import draw_report, load_report
            from streamcolor._plot.tables import draw_table

            name = "standard input" if paths[0] == "-" else paths[0]
            if isinstance(loaded := load_report(paths[0], name), list):
                size = against and against.replace("-", "_")
                draw, against = functools.partial(draw_table, table=loaded, against=size), None
            else:
                draw = functools.partial(draw_report, report=loaded, name=name)
        if against is not None:
            raise UsageError("--against is for a table that compare has written.")
        write_whole({output: picture_writer(draw, format)})
