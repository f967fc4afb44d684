"""Answering a question on a growing subgraph.

A graph that needs another color nearly always has a small part that does. So the solver is given
only a clique of the reduced graph at first. Whenever it colors what it has, DSATUR tries to extend
that coloring. Success colors the graph. Failure shows where the difficulty lies, and those
vertices join the solver's. Once it finds no coloring, they are the witness.

The work is a generator, which yields while the solver is busy. What it yields is the work since
the last time, in conflicts, and work outside the solver is counted in the same unit.
"""

from collections.abc import Callable, Generator
from typing import TypeAlias, TypeVar

import attrs
import numpy as np

from streamcolor import Array, Refutation
from streamcolor_plugins.bounds import child
from streamcolor_plugins.bounds.clique import CliqueSearch, bytes_to_search
from streamcolor_plugins.bounds.crowding import crowded_clique
from streamcolor_plugins.bounds.encoding import Encoding
from streamcolor_plugins.bounds.extension import extend
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.bounds.reductions import reduce
from streamcolor_plugins.bounds.solver import FOR_A_CLAUSE, FOR_A_VARIABLE, Solver

_Result = TypeVar("_Result")
Working: TypeAlias = Generator[int, None, _Result]

CONFLICTS_AT_A_TIME = 2000
# These take about as long as one conflict.
_CLAUSES_FOR_A_CONFLICT, _NEIGHBORS_FOR_A_CONFLICT = 32, 4096
_FOR_A_REQUEST = 16
_WORK_FOR_A_CLIQUE = 1 << 26
_WORK_TO_SHRINK = 30_000
_FEW_CLAUSES, _STEPS_UNDER_CONSTRAINTS = 1 << 21, 4
_FOR_A_VERTEX = 96


class OutOfRoom(Exception):
    """Going on would take as many bytes as the argument says."""


@attrs.define
class Tools:
    solver: Solver
    room: int
    pause: Callable[[], None]
    """Called several times a second. It may raise."""
    held: int = 0
    """The bytes of `room` that the graph's core takes."""

    def require(self, needed: int) -> None:
        if self.held + needed > self.room:
            raise OutOfRoom(self.held + needed)


def bytes_to_reduce(question: Question) -> int:
    """For two copies of the graph and of its slots, and for work on them."""
    rows = question.rows
    copies = 8 * len(rows.values) + 4 * question.allowed.nbytes
    return copies + _FOR_A_VERTEX * rows.num_rows + bytes_to_search(rows)


def answer(question: Question, tools: Tools, at_once: bool = False) -> Working[Array | Refutation]:
    """A slot for each vertex, or a refutation. `at_once` gives the solver the whole core."""
    tools.held = question.allowed.nbytes
    tools.require(bytes_to_reduce(question))
    core, vertices, set_aside = reduce(question, tools.pause)
    yield len(question.rows.values) // _NEIGHBORS_FOR_A_CONFLICT
    tools.held += bytes_to_reduce(core) + 8 * question.rows.num_rows
    crowded = crowded_clique(core, tools.pause) if len(core.named) else None
    found = crowded or (yield from _grow(core, tools, at_once))
    if isinstance(found, Refutation):
        return attrs.evolve(found, witness=vertices[found.witness])
    colors = np.full(question.rows.num_rows, -1, np.int64)
    colors[vertices] = found
    extend(question, colors, _slots_to_use(question, found), tools.pause, set_aside)
    return colors


def _grow(core: Question, tools: Tools, at_once: bool) -> Working[Array | Refutation]:
    if not core.rows.num_rows:
        return np.empty(0, np.int64)
    search = CliqueSearch(core.rows, 0, tools.pause)
    search.advance(_WORK_FOR_A_CLIQUE // (1 + 15 * at_once), core.usable + 1)
    clique = search.clique
    del search
    joining = np.append(clique, np.setdiff1d(core.anchors, clique))
    if at_once and len(clique) <= core.usable:
        by_degree = np.argsort(-np.diff(core.rows.offsets), kind="stable")
        joining = np.concatenate([joining, by_degree[~np.isin(by_degree, joining)]])
    encoding, num_clauses, conflicts = Encoding(core, len(clique)), 0, 0
    # A tight problem, such as a Latin square, is hard only as a whole, and is best seen whole.
    whole = len(core.rows.values) // 2 * core.width
    is_small = whole <= min(_FEW_CLAUSES, (tools.room - tools.held) // FOR_A_CLAUSE)
    steps_left = _STEPS_UNDER_CONSTRAINTS if len(core.named) and is_small else -1
    while True:
        is_first = not len(encoding.witness)
        num_clauses += encoding.grow(joining)
        least = FOR_A_CLAUSE * num_clauses + FOR_A_VARIABLE * encoding.num_variables
        tools.require(least)
        clauses = encoding.new_clauses()
        work = len(clauses) // (3 * _CLAUSES_FOR_A_CONFLICT)
        work += len(core.rows.values) // _NEIGHBORS_FOR_A_CONFLICT
        outcome = child.UNDECIDED
        while outcome == child.UNDECIDED:
            tools.solver.solve(clauses, CONFLICTS_AT_A_TIME, start_over=is_first)
            clauses, is_first = np.empty(0, np.int32), False
            yield work + _FOR_A_REQUEST
            reply = tools.solver.reply(tools.pause)
            outcome, work, conflicts = reply.outcome, reply.conflicts - conflicts, reply.conflicts
            tools.require(max(least, reply.resident_bytes) + reply.proof_bytes)
        yield work
        if outcome == child.REFUTED:
            tools.solver.ask_for_proof()
            return Refutation(
                colors=core.colors,
                witness=encoding.witness,
                edges=encoding.edges,
                named=core.named,
                spare=core.spare,
                pinned=encoding.pinned,
                full_cliques=encoding.full_cliques,
                proof=tools.solver.reply(tools.pause).data,
            )
        colors = encoding.colors(reply.data)
        taken = extend(core, colors, _slots_to_use(core, colors), tools.pause)
        if not len(taken) or colors[taken[-1]] >= 0:
            return colors
        if not (steps_left := steps_left - 1):
            return (yield from _grow(core, tools, at_once=True))
        joining = _to_join(core, taken, encoding.witness)


def _to_join(core: Question, taken: Array, witness: Array) -> Array:
    """The vertex that found no color, and the most constrained of those before it.

    Under constraints DSATUR soon fails wherever it begins, so that vertex's neighbors join too.
    """
    most = len(witness) // 2 + 4
    count = max(min(len(taken) // 10, most), len(witness) // 256)
    joining = np.append(taken[:-1][:count], taken[-1])
    if not len(core.named):
        return joining
    around = np.setdiff1d(core.rows.row(taken[-1]), np.append(witness, joining))
    choices = np.bitwise_count(core.allowed[around]).sum(axis=1)
    return np.append(joining, around[np.argsort(choices, kind="stable")[: most + 2 * core.width]])


def _slots_to_use(question: Question, colors: Array) -> Array:
    """As many slots as may be used: those in `colors`, and then those that most vertices allow."""
    if question.usable == question.width:
        return np.ones(question.width, np.bool_)
    sample = np.arange(0, len(question.allowed), 1 + len(question.allowed) // 1024)
    merit = question.may_take(sample).sum(axis=0)
    merit[colors[colors >= 0]] = len(sample) + 1
    return np.argsort(np.argsort(-merit, kind="stable")) < question.usable


def shrink(question: Question, refutation: Refutation, tools: Tools) -> Working[Refutation]:
    """Leave out vertices of the witness, ever fewer at a time, for a bounded amount of work."""
    vertices = np.sort(refutation.witness)
    question = question.among(vertices)
    refutation = attrs.evolve(refutation, witness=vertices.searchsorted(refutation.witness))
    needed = set(question.anchors.tolist())
    spent, count = 0, len(refutation.witness) // 4
    while spent < _WORK_TO_SHRINK and refutation.pinned < len(refutation.witness):
        witness = refutation.witness
        degrees = np.bincount(refutation.edges.reshape(-1), minlength=len(witness))
        doubtful = witness[np.argsort(degrees, kind="stable")]
        doubtful = doubtful[~np.isin(doubtful, list(needed))][: max(1, count)]
        if not len(doubtful):
            break
        rest = np.setdiff1d(witness, doubtful)
        attempt = answer(question.among(rest), tools, at_once=True)
        try:
            while spent < _WORK_TO_SHRINK:
                spent += (work := next(attempt))
                yield work
        except StopIteration as end:
            if isinstance(end.value, Refutation):
                refutation = attrs.evolve(end.value, witness=rest[end.value.witness])
            elif count > 1:
                count //= 2
            else:
                needed.add(int(doubtful[0]))
    return attrs.evolve(refutation, witness=vertices[refutation.witness])
