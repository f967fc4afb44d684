"""`streamcolor compare`."""

import csv
import io
import itertools
import json
import re
import sys
from pathlib import Path
from typing import IO, Any

import click

from streamcolor._base.errors import UsageError
from streamcolor._base.options import table
from streamcolor._base.storage.files import write_whole
from streamcolor._cli import inputs, options
from streamcolor._cli.console import print_table, printable, say, showing_notices
from streamcolor._cli.options import FILE, option
from streamcolor._text.overwriting import check_outputs

_EXAMPLES = """\b
Examples:
  streamcolor compare graph.txt --algorithms deterministic,linear,two-pass
  streamcolor compare small.txt large.txt --algorithms 'robust,robust beta=0.5' -o table.csv
  streamcolor plot table.csv -o table.png
"""
_BOUND_OF = {
    "colors": "color_bound",
    "passes": "pass_bound",
    "stored_edges": "stored_edges_bound",
    "peak_bytes": "memory_needed",
}


@click.command("compare", cls=options.Command, epilog=_EXAMPLES)
@inputs.argument
@option(
    table.ALGORITHM,
    "--algorithms",
    metavar="A,B",
    required=True,
    help="The algorithms. A name may be followed by options, as in 'robust beta=0.5'.",
)
@options.flags_for("contracts", "seed", "beta", "failure_probability", "blocks", "hash", "offline")
@option("Output", "-o", "--output", type=FILE, metavar="FILE", help="A .csv or .json file.")
@options.flags_in(table.DETERMINISTIC, table.INPUT, table.IMPLIED)
@options.flags_for("lists", "precolored", "memory", "workers", "scratch", "spool")
@options.plugin_options
@options.general
def command(algorithms: str, output: str | None, quiet: bool, **flags: Any) -> int:
    """Run algorithms side by side, and show each figure beside its declared bound.

    Each input is a graph of its own. An algorithm that fails gets a row with the reason, and the
    exit status is 1 only if all fail.
    """
    paths = flags.pop("inputs")
    given, format = options.given(flags), Path(output or "").suffix.lower()
    if output is not None and format not in (".csv", ".json"):
        raise UsageError(f"{output}: the name of a table ends in .csv or .json.")
    check_outputs([output], inputs.files_read(paths, given))
    chosen = [_parsed(text) for text in algorithms.split(",") if text.strip()]
    if not chosen:
        raise UsageError("--algorithms names no algorithm. `streamcolor plugins` lists them.")
    with showing_notices(quiet):
        from streamcolor._compare import compare

        rows = compare(list(paths), chosen, **given)
    if output is not None:
        text = _as_csv(rows) if format == ".csv" else json.dumps(rows, indent=2) + "\n"
        write_whole({output: lambda stream: stream.write(text.encode(errors="backslashreplace"))})
    if output is None or not quiet:
        _show(rows, sys.stdout if output is None else sys.stderr)
    if all(row["error"] for row in rows):
        say("error: every run failed." + (f" The first: {rows[0]['error']}" if quiet else ""))
        return 1
    return 0


def _parsed(text: str) -> tuple[str, dict[str, Any]]:
    name, *words = text.split()
    if not all("=" in word for word in words):
        raise UsageError(
            f"--algorithms cannot take {text.strip()!r}. Put commas between the algorithms, and "
            "write each option as NAME=VALUE."
        )
    own = options.given({"plugin_options": words})
    for key, value in own.items():
        if ratio := re.fullmatch(r"(\d+)/([1-9]\d*)", str(value)):
            own[key] = int(ratio[1]) / int(ratio[2])
    return name, own


def _spelled(own: dict[str, Any]) -> str:
    return " ".join(f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in own.items())


def _as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"options": _spelled(row["options"])} for row in rows)
    return text.getvalue()


def _show(rows: list[dict[str, Any]], file: IO[str]) -> None:
    """A table for each graph, with the notes and the reasons for failures below it."""
    header = ["algorithm", *(f"{key.replace('_', ' ')} / bound" for key in _BOUND_OF), "seconds"]
    header[-2] = "peak bytes / asked for"
    for source, group in itertools.groupby(rows, lambda row: row["source"]):
        own = list(group)
        vertices, edges, degree = (_number(own[0][k]) for k in ("vertices", "edges", "max_degree"))
        title = f"{source}: {vertices} vertices, {edges} edges, maximum degree {degree}."
        print(printable(title), file=file)
        print_table(header, map(_cells, own), file)
        for row in own:
            if remark := row["error"] or row["note"]:
                outcome = " failed" if row["error"] else ""
                print(printable(f"{_cells(row)[0]}{outcome}: {remark}"), file=file)
        print(file=file)


def _cells(row: dict[str, Any]) -> list[str]:
    name = f"{row['algorithm']} {_spelled(row['options'])}".strip()
    if row["error"]:
        return [name, "failed"]
    figures = (f"{_number(row[key])} / {_number(row[bound])}" for key, bound in _BOUND_OF.items())
    return [name, *figures, f"{row['seconds']:.2f}"]


def _number(value: int | None) -> str:
    return "-" if value is None else f"{value:,}"
