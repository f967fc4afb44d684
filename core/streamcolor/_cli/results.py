"""Writing a coloring, its report and its summary."""

import contextlib
import sys
from collections.abc import Mapping
from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.signals import uninterrupted
from streamcolor._base.storage.files import StrPath, Writer, is_stream, write_whole
from streamcolor._base.wording import give_notice
from streamcolor._cli import options
from streamcolor._cli.console import count, print_contracts, say
from streamcolor._cli.options import FILE, option, together
from streamcolor._interface.coloring import Coloring
from streamcolor._text.overwriting import check_outputs

flags = together(
    option(
        "Output",
        "-o",
        "--output",
        type=FILE,
        metavar="FILE",
        help="A .tsv, .csv, .json or .parquet file.  [default: standard output]",
    ),
    options.report,
    option(
        "Output",
        "--raw-labels",
        is_flag=True,
        default=False,
        help="In .csv, leave labels that a spreadsheet would run as formulas.",
    ),
)


def check(output: str | None, report: str | None, files_read: list[str]) -> None:
    """Refuse, before any work, what could not be written after it."""
    from streamcolor._colorfiles.write import check_format

    if report == "-" and output in (None, "-"):
        raise UsageError("the report and the coloring cannot both go to standard output.")
    if output not in (None, "-"):
        check_format(output)
    check_outputs([output or "-", report], files_read)


def write(coloring: Coloring, output: str | None, report: str | None, raw_labels: bool) -> None:
    from streamcolor._colorfiles.write import coloring_writer

    path = None if output == "-" else output
    notice = give_notice
    terminal = path is None and sys.stdout.isatty()
    writers: dict[StrPath, Writer] = {
        path or "-": coloring_writer(coloring, path, raw_labels, notice, terminal)
    }
    if report is not None:
        writers[report] = options.report_writer(coloring.report)
    to_terminal = writers.pop("-", None)
    # A finished coloring is worth the moment that its file takes. A reader may take for ever.
    to_files_only = to_terminal is None and not any(map(is_stream, writers))
    with uninterrupted() if to_files_only else contextlib.nullcontext():
        write_whole(writers, before_publishing=lambda: _to_standard_output(to_terminal))


def _to_standard_output(writer: Writer | None) -> None:
    if writer is not None:
        sys.stdout.flush()
        writer(sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _bound(report: Mapping[str, Any]) -> str:
    if report["optimal"]:
        return " (optimal)" if report["colors"] else ""
    if (least := report["lower_bound"]) < 2:
        return ""
    only = " by any proper coloring; the bound leaves the rule out" if report.get("rule") else ""
    return f" (at least {least:,} are needed{only})"


def summarize(report: Mapping[str, Any]) -> None:
    print_contracts(report["contracts"], report.get("unchecked_contracts"))
    read_as = f" ({report['format']})" if report.get("format") else ""
    bound = _bound(report)
    passes = f" in {count(report['passes'], 'pass', 'passes')}" if report["passes"] else ""
    rule = f" that {report['rule']}" if report.get("rule") else ""
    size = f"{count(report['vertices'], 'vertex', 'vertices')}, {count(report['edges'], 'edge')}"
    if graph := report.get("edge_coloring"):
        size = f"{count(graph['edges'], 'edge')} to color"
    say(
        f"{size}{read_as}, maximum degree {(graph or report)['max_degree']:,}.\n"
        f"{count(report['colors'], 'color')}{bound}, by {report['algorithm']}{passes}. "
        f"Verified{rule}, {report['seconds']:.2f} s."
    )
    if (changed := report.get("changed")) is not None:
        recolored = count(changed, "edge") if graph else count(changed, "vertex", "vertices")
        say(f"{recolored} changed color.")
    if "shot_reduction" in report:
        say(
            f"Measuring by these groups takes {report['shot_reduction']:.2f} times fewer shots "
            "than term by term (R)."
        )
