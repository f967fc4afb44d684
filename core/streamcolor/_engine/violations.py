"""Listing all that a coloring breaks, one a row, for `verify --violations`."""

import csv
import io
import os
import sys
from collections.abc import Iterator
from typing import IO

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._base.storage.files import StrPath, write_whole
from streamcolor._colorfiles.formulas import needs_escape
from streamcolor._engine.breaches import Breach, breaches, has_color
from streamcolor._engine.edge_check import CheckColors
from streamcolor._engine.runner import Runner
from streamcolor._interface.folds import State
from streamcolor._interface.problem import Problem

_HEADER = ("constraint", "vertex", "other", "color", "cause")
# Bytes for each edge that a pass keeps, while its key is merged with others.
_FOR_AN_EDGE = 64


class _ListBroken(CheckColors):
    """The vertices off their lists, and the `most` least keys of bad edges above `after`."""

    digest_key = "ListBroken"
    title = "Listing violations"

    def __init__(self, colors: Array, reads_lists: bool, after: int, most: int) -> None:
        super().__init__(colors, reads_lists)
        self.after, self.most = after, most

    def empty(self) -> State:
        off_list = np.zeros(len(self.colors) * self.reads_lists, np.bool_)
        return {"keys": np.empty(0, np.uint64), "off_list": off_list}

    def state_bytes(self) -> int:
        return _FOR_AN_EDGE * self.most + len(self.colors)

    def add_edges(self, state: State, edges: Array) -> None:
        ends = np.sort(edges[self.clashing_rows(edges)]).astype(np.uint64)
        keys = ends[:, 0] << np.uint64(32) | ends[:, 1]
        state["keys"] = np.concatenate([state["keys"], keys[keys > self.after]])
        if len(state["keys"]) > 2 * self.most:
            self.seal(state)

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        owners = np.repeat(vertices, np.diff(offsets))
        state["off_list"][vertices] = self.colors[vertices] >= 0
        state["off_list"][owners[self.colors[owners] == colors[offsets[0] : offsets[-1]]]] = False

    def seal(self, state: State) -> State:
        state["keys"] = np.unique(state["keys"])[: self.most]
        return state

    def merge(self, state: State, other: State) -> State:
        keys = np.concatenate([state["keys"], other["keys"]])
        return self.seal({"keys": keys, "off_list": state["off_list"] | other["off_list"]})


def write_violations(
    path: StrPath, colors: Array, problem: Problem, runner: Runner, room: int
) -> None:
    """Write a .csv file with commas, and any other with tabs. Passes work in `room` bytes."""
    is_csv = os.fspath(path).lower().endswith(".csv")

    def write(stream: IO[bytes]) -> None:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        table = csv.writer(text, delimiter="," if is_csv else "\t", lineterminator="\n")
        table.writerow(_HEADER)
        for row in _rows(colors, problem, runner, room):
            table.writerow("'" * (is_csv and needs_escape(cell)) + cell for cell in map(str, row))
        text.detach()

    if path == "-":
        write(sys.stdout.buffer)
    else:
        write_whole({path: write})


def _rows(
    colors: Array, problem: Problem, runner: Runner, room: int
) -> Iterator[tuple[object, ...]]:
    facts, labels = runner.facts, runner.facts.labels

    def off_list(vertex: int) -> str:
        return f"{has_color(vertex, colors, labels)}, which is not on its list."

    found = [Breach("uncolored", np.flatnonzero(colors < 0), lambda _vertex: "it has no color.")]
    by_structure = None if facts.structure is None else facts.structure.check(colors)
    fold = _ListBroken(colors, facts.has_lists, 0, max(1024, room // 2 // _FOR_AN_EDGE))
    fold.reads_edges = facts.structure is None or by_structure is not None
    while True:
        (state,) = runner.run_pass([fold], room // 2, None)
        found.append(Breach("list", np.flatnonzero(state["off_list"]), off_list))
        for one, other in (divmod(int(key), 1 << 32) for key in state["keys"]):
            yield "edge", labels[one], labels[other], colors[one], "both ends have this color."
        if len(state["keys"]) < fold.most:
            break
        fold = _ListBroken(colors, False, int(state["keys"][-1]), fold.most)
    if by_structure is not None and colors[by_structure[0]] != colors[by_structure[1]]:
        one, other, count = by_structure
        cause = f"it breaks the rule that {problem.rule}. Such edges in all: {count:,}."
        yield "rule", labels[one], labels[other], "", cause
    for constraint, culprits, describe in [*found, *breaches(colors, problem, labels)]:
        for culprit in map(int, culprits):
            if constraint == "capacity":
                yield constraint, "", "", culprit, describe(culprit)
            else:
                color = colors[culprit] if colors[culprit] >= 0 else ""
                yield constraint, labels[culprit], "", color, describe(culprit)
