"""Wrong provers, each run on a graph where its fault leads to a false bound."""

import attrs
import numpy as np
import pytest

import streamcolor
from proof_support import (
    mycielski,
    prove,
)
from streamcolor import AlgorithmError, Refutation
from streamcolor_plugins.bounds import encoding, growing, reductions
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.rows import adjacency
from support import (
    as_edges,
    clique,
)


def invents_edges_while_reducing(monkeypatch):
    among = Question.among

    def with_every_edge(question, vertices):
        core = among(question, vertices)
        count = core.rows.num_rows
        return core._replace(rows=adjacency(count, clique(count).astype(np.uint32)))

    monkeypatch.setattr(Question, "among", with_every_edge)


def forgets_which_vertices_were_kept(monkeypatch):
    def reduce(question, pause):
        core, vertices, set_aside = reductions.reduce(question, pause)
        return core, np.roll(vertices, 1), set_aside

    monkeypatch.setattr(growing, "reduce", reduce)


def loses_a_color(monkeypatch):
    of = Question.of.__func__

    def one_fewer(cls, problem, vertices, rows, colors):
        return of(cls, problem, vertices, rows, colors - 1)._replace(colors=colors)

    monkeypatch.setattr(Question, "of", classmethod(one_fewer))
    monkeypatch.setattr(Question, "usable", property(lambda question: question.colors))


def adds_a_clause(monkeypatch):
    new_clauses = encoding.Encoding.new_clauses

    def with_last_slots_barred(self):
        last = np.arange(1, len(self.witness) + 1) * self._question.width
        return np.append(new_clauses(self), encoding._closed(-last[:, None]))

    monkeypatch.setattr(encoding.Encoding, "new_clauses", with_last_slots_barred)


def orders_colors_too_strictly(monkeypatch):
    def by_the_vertex_before(self, variables):
        return [encoding._closed(np.column_stack([-variables[1:, -1], variables[:-1, -1]]))]

    monkeypatch.setattr(encoding.Encoding, "_symmetry_breaking", by_the_vertex_before)


def pins_what_is_no_clique(monkeypatch):
    grow = encoding.Encoding.grow

    def pinning_all(self, vertices):
        self.pinned = len(self.witness) + len(vertices)
        return grow(self, vertices)

    monkeypatch.setattr(encoding.Encoding, "grow", pinning_all)


@pytest.mark.parametrize(
    ("mutate", "cause"),
    [
        (invents_edges_while_reducing, "clique are none"),
        (forgets_which_vertices_were_kept, "has no edge"),
        (loses_a_color, "leaves out colors"),
        (adds_a_clause, "its proof"),
        (orders_colors_too_strictly, "its proof"),
        (pins_what_is_no_clique, "clique are none"),
    ],
)
def test_a_mutant_of_the_prover_is_caught_by_the_checker(monkeypatch, mutate, cause):
    mutate(monkeypatch)
    with pytest.raises(AlgorithmError, match=cause):
        prove(mycielski(5))


def test_the_refutation_of_any_algorithm_is_checked():
    cycle = as_edges((n, (n + 1) % 5) for n in range(5))
    true = Refutation(
        colors=2, witness=np.arange(5), edges=cycle.astype(np.uint32), spare=2, pinned=2
    )

    class Claims(streamcolor.Algorithm):
        @streamcolor.hookimpl
        def on_query(self):
            return np.array([0, 1, 0, 1, 2])

    algorithm = Claims()
    algorithm.refutation = true
    assert streamcolor.color(cycle, algorithm).report["optimal"]
    algorithm.refutation = attrs.evolve(true, colors=3, spare=3)
    with pytest.raises(AlgorithmError, match="no contradiction"):
        streamcolor.color(cycle, algorithm)
