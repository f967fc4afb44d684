"""A record for each option. It gives the flag, the check of a value, and the name in messages.

The records are in the order of `--help`. An option's keyword is also in the signature of
`streamcolor.color`, where it has its type.
"""

from typing import NamedTuple

from streamcolor._base.options.kinds import (
    Choice,
    Fraction,
    Kind,
    Path,
    PluginName,
    Seconds,
    Switch,
    Whole,
    WholeOrPath,
)


class Option(NamedTuple):
    name: str
    """The keyword. The flag has hyphens for its underscores."""
    takes: Kind
    help: str


ALGORITHM, GREEDY, DETERMINISTIC = "Algorithm", "Greedy (the default)", "Deterministic"
INPUT, IMPLIED, CONSTRAINTS, RESOURCES = "Input", "Implied graphs", "Constraints", "Resources"
OUTPUT, SESSION = "Output", "Session"

GROUPS: dict[str, list[Option]] = {
    ALGORITHM: [
        Option("algorithm", PluginName(group="algorithms"), "The algorithm.  [default: auto]"),
        Option("contracts", Switch(), "Check the paper's invariants during the run."),
        Option("seed", Whole(), "Make random choices repeatable."),
        Option("beta", Fraction(), "robust: store more edges to use fewer colors."),
        Option(
            "failure_probability",
            Fraction("P"),
            "robust and robust-lowrandom: the chance that a bound fails, such as 1e-9.",
        ),
        Option(
            "blocks",
            Whole(),
            "two-pass and partition: more blocks store fewer edges, and use more colors.",
        ),
        Option("hash", PluginName(group="hashes"), "The hash backend."),
        Option("offline", PluginName(group="offline"), "The offline-coloring backend."),
    ],
    GREEDY: [
        Option(
            "order",
            Path("NAME|FILE"),
            "largest-first, smallest-last, dsatur, natural, random, or a file of labels.  "
            "[default: largest-first]",
        ),
        Option("time_limit", Seconds(), "Look for fewer colors for this long."),
        Option("effort", Whole(least=0), "Up to N more rounds."),
        Option(
            "max_colors",
            Whole("K", least=0),
            "Stop at K colors, and fail without them. "
            "Implies --effort 100, unless --time-limit is given.",
        ),
        Option(
            "prove",
            Switch(),
            "Raise the lower bound too, until it meets the colors, --max-colors is met or "
            "refuted, or a limit ends the run.",
        ),
        Option("start", Path(), "Repair this earlier coloring, changing as little as possible."),
        Option("balance", Switch(), "Even out the class sizes, adding no color."),
        Option(
            "minimize",
            Choice(names=("groups", "shots")),
            "For Pauli strings with coefficients.  [default: groups]",
        ),
        Option("greedy_passes", Whole(least=0), "Hand over to deterministic after N passes."),
    ],
    DETERMINISTIC: [
        Option(
            "search",
            Choice(names=("batched", "exhaustive", "parity")),
            "How a hash is found.  [default: batched]",
        ),
        Option(
            "palette_size",
            Choice(names=("degree", "max-degree")),
            "Each vertex's highest color.  [default: degree]",
        ),
        Option("extra_bits", Whole(), "More memory, fewer passes."),
    ],
    INPUT: [
        Option("format", PluginName(group="formats"), "The format.  [default: detected]"),
        Option("member", Kind("NAME"), "The file in an archive, or the sheet in a workbook."),
        Option("delimiter", Kind("CHAR"), "What splits the columns."),
        Option("header", Switch(states=(True, False)), "Whether the first row names the columns."),
        Option("columns", Kind("A,B"), "The two columns, by name or number."),
        Option("comment", Kind("MARK"), "What starts a comment; '' for nothing."),
        Option("encoding", Kind("NAME"), "The text encoding.  [default: detected]"),
        Option("ignore_counts", Switch(), "Accept fewer edges than declared."),
    ],
    IMPLIED: [
        Option(
            "pauli",
            Choice(names=("qubitwise", "commuting", "anticommuting")),
            "Group Pauli strings so that this holds within each color.",
        ),
        Option(
            "conflicts",
            Choice(names=("columns", "rows", "hessian", "edges", "cells", "nodes")),
            "What to color: the columns or rows of a matrix or of a table of pairs, a Hessian, "
            "the edges of a graph, or the cells or nodes of a mesh.",
        ),
        Option("keep_repeats", Switch(), "Of edges: each repeat gets a color of its own."),
        Option("bipartite", Switch(), "Of edges: the two columns name different things."),
        Option("distance", Whole("1|2", 1, 2), "At 2, vertices with a common neighbor differ too."),
    ],
    CONSTRAINTS: [
        Option("lists", Path(), "Each vertex's allowed colors."),
        Option("precolored", Path(), "Colors that must be kept."),
        Option("colors", Kind("LIST"), "The only colors to use, such as 1-21 or 36,40,44."),
        Option("barred", Path(), "The colors that each vertex must not take."),
        Option(
            "weights",
            Path("FILE|memberships"),
            "What each vertex adds to the size of its class.  [default: 1]",
        ),
        Option(
            "max_class_size",
            WholeOrPath(least=1),
            "The most weight in any class, or a file with a capacity for each color.",
        ),
    ],
    RESOURCES: [
        Option(
            "memory",
            Kind("SIZE"),
            "Bounds all that grows with the input.  [default: 256MB, or what the vertices need]",
        ),
        Option("workers", Whole(least=1, most=4096), "Threads.  [default: cores]"),
        Option("scratch", Path("DIR", is_read=False), "Where the scratch file goes."),
        Option("spool", Switch(states=(False,)), "Re-read the input each pass, and write nothing."),
        Option("scheduler", Kind("ADDRESS"), "Run on a Dask cluster; 'local' starts one."),
        Option(
            "checkpoint",
            Path("DIR", is_read=False),
            "Save between passes; the same command goes on from there.",
        ),
    ],
    OUTPUT: [
        Option(
            "certificate",
            Path(is_read=False),
            "Write the evidence for the lower bound, which verify checks.",
        ),
    ],
    SESSION: [
        Option("max_degree", Whole("D", 0), "The most edges at any vertex, repeats included."),
    ],
}
OPTIONS = {option.name: option for group in GROUPS.values() for option in group}


def names_in(*groups: str) -> list[str]:
    return [option.name for group in groups for option in GROUPS[group]]
