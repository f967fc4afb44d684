"""The flags of every command that reads a graph."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from streamcolor._cli import options
from streamcolor._cli.options import FILE, option, plugin_option, together

argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=FILE)

how_to_read = together(
    plugin_option("Input", "--format", "formats", help="The format.  [default: detected]"),
    option(
        "Input",
        "--member",
        metavar="NAME",
        help="The file in an archive, or the sheet in a workbook.",
    ),
    option("Input", "--delimiter", metavar="CHAR", help="What splits the columns."),
    option("Input", "--header/--no-header", help="Whether the first row names the columns."),
    option("Input", "--columns", metavar="A,B", help="The two columns, by name or number."),
    option("Input", "--comment", metavar="MARK", help="What starts a comment; '' for nothing."),
    option("Input", "--encoding", metavar="NAME", help="The text encoding.  [default: detected]"),
    option("Input", "--ignore-counts", is_flag=True, help="Accept fewer edges than declared."),
)
implied = together(
    option(
        "Input",
        "--pauli",
        type=click.Choice(["qubitwise", "commuting", "anticommuting"]),
        help="Group Pauli strings so that this holds within each color.",
    ),
    option(
        "Input",
        "--conflicts",
        type=click.Choice(["columns", "rows", "hessian"]),
        help="Color a matrix's columns or rows so that no two of a color overlap; or a Hessian.",
    ),
    option(
        "Input",
        "--distance",
        type=int,
        metavar="1|2",
        help="At 2, vertices with a common neighbor differ too.",
    ),
)
constraints = together(
    option("Input", "--lists", type=FILE, metavar="FILE", help="Each vertex's allowed colors."),
    option("Input", "--precolored", type=FILE, metavar="FILE", help="Colors that must be kept."),
)
workers = option("Resources", "--workers", type=int, metavar="N", help="Threads.  [default: cores]")
scratch = option(
    "Resources", "--scratch", type=FILE, metavar="DIR", help="Where the scratch file goes."
)
resources = together(
    options.memory,
    workers,
    scratch,
    option(
        "Resources",
        "--no-spool",
        "spool",
        flag_value=False,
        type=bool,
        help="Re-read the input each pass, and write nothing.",
    ),
    option(
        "Resources",
        "--scheduler",
        metavar="ADDRESS",
        help="Run on a Dask cluster; 'local' starts one.",
    ),
)


def source(inputs: Sequence[str]) -> str | list[str]:
    return inputs[0] if len(inputs) == 1 else list(inputs)


def files_read(inputs: Sequence[str], flags: Mapping[str, Any]) -> list[str]:
    """Every file that a command reads. Only one of them can be standard input."""
    named = [flags.get(name) for name in ("lists", "precolored", "order", "start", "coloring")]
    files = [*inputs, *(name for name in named if isinstance(name, str))]
    if files.count("-") > 1:
        raise click.UsageError("standard input (-) can be read only once.")
    return files
