"""The prover against brute force."""

import numpy as np
import pytest

from proof_support import (
    choices_of,
    dense_graph,
    draw_constraints,
    fewest_colors,
    mycielski,
    problem_of,
    queens,
)
from streamcolor import Problem, Refutation
from streamcolor._certificates.certificate import Certificate
from streamcolor._certificates.checking import check_claim, check_steps
from streamcolor._certificates.drup import Means
from streamcolor_plugins.bounds import growing
from streamcolor_plugins.bounds.prover import Prover
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.bounds.solver import Solver, SolverFailed
from streamcolor_plugins.kit.rows import adjacency
from support import assert_proper, clique


@pytest.fixture(scope="module")
def tools():
    solver = Solver()
    yield growing.Tools(solver, 1 << 30, lambda: None)
    solver.close()


def finish(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def question_for(count, edges, colors, problem=None):
    rows = adjacency(count, edges.astype(np.uint32))
    return Question.of(problem or Problem(), np.arange(count), rows, colors)


def check(refutation, count, edges, problem=None):
    check_claim(Certificate.of(refutation), problem or Problem(), count)
    check_steps(refutation, problem or Problem(), Means(lambda _: 0))
    used = np.sort(refutation.witness[refutation.edges]).tolist()
    assert set(map(tuple, used)) <= set(map(tuple, np.sort(edges).tolist()))


def test_every_mix_of_constraints_is_decided_as_by_brute_force(tools):
    outcomes = set()
    for seed in range(250):
        random = np.random.default_rng(seed)
        count = int(random.integers(1, 10))
        edges, options = (
            dense_graph(count, random.random(), random),
            draw_constraints(count, random),
        )
        problem, fewest = problem_of(count, options), fewest_colors(count, edges, options)
        presets = len(set(options.get("precolored", {}).values()))
        for limit in (
            [None] if fewest is None else [None, *range(max(presets, fewest - 1), fewest + 1)]
        ):
            question = question_for(count, edges, limit, problem)
            found = finish(growing.answer(question, tools))
            is_refuted = isinstance(found, Refutation)
            outcomes.add((is_refuted, limit is None, question.usable < question.width))
            assert is_refuted == (fewest is None or (limit is not None and limit < fewest)), seed
            if is_refuted:
                check(found, count, edges, problem)
                continue
            spares = np.setdiff1d(options.get("colors", range(100)), question.named)
            colors = np.append(question.named, spares)[found]
            assert_proper(edges, colors)
            assert limit is None or len(set(colors.tolist())) <= limit
            for vertex, color in enumerate(colors.tolist()):
                assert color in choices_of(vertex, 100, options) or 8 <= color < 100, seed
    assert len(outcomes) == 6


@pytest.mark.parametrize(("edges", "colors"), [(mycielski(5), 4), (queens(6), 6)])
def test_a_refutation_that_takes_search_is_accepted(tools, edges, colors):
    count = edges.max() + 1
    refutation = finish(growing.answer(question_for(count, edges, colors), tools))
    assert len(refutation.proof) > 100
    assert bool(len(refutation.full_cliques)) == (colors == 6)
    check(refutation, count, edges)


def test_shrinking_leaves_a_witness_that_needs_every_vertex(tools):
    random = np.random.default_rng(5)
    edges = dense_graph(40, 0.2, random)
    colors = fewest_colors(40, edges) - 1
    question = question_for(40, edges, colors)
    first = finish(growing.answer(question, tools, at_once=True))
    witness = (shrunk := finish(growing.shrink(question, first, tools))).witness.tolist()
    check(shrunk, 40, edges)
    assert len(witness) < len(first.witness)
    for vertex in witness:
        assert fewest_colors(40, edges, among=set(witness) - {vertex}) == colors


def test_the_same_work_gives_the_same_proof_however_it_is_cut():
    proofs = []
    for conflicts in (1, 10_000):
        prover = Prover(question_for(23, mycielski(5), 4), 1 << 30, lambda: None)
        while (found := prover.advance(conflicts)) is None:
            pass
        proofs.append((prover.conflicts, found.proof.tobytes()))
    assert proofs[0] == proofs[1]


def test_a_solver_that_dies_says_so():
    solver = Solver()
    solver.solve(np.array([1, 0], np.int32), 10, start_over=True)
    assert solver.reply(lambda: None).data.tolist() == [1]
    solver._process.kill()
    solver.solve(np.array([2, 0], np.int32), 10, start_over=False)
    with pytest.raises(SolverFailed, match="ended early"):
        solver.reply(lambda: None)
    solver.close()


def test_a_formula_beyond_the_room_is_not_built():
    prover = Prover(question_for(64, queens(8), 8), 100_000, lambda: None)
    with pytest.raises(growing.OutOfRoom) as raised:
        prover.advance(10**6)
    prover.close()
    assert raised.value.args[0] > 100_000


def test_a_clique_confined_to_too_few_colors_is_refuted_without_search(tools):
    edges = np.concatenate([clique(30), clique(21) + 30])
    options = {"colors": range(40), "barred": {v: list(range(20, 40)) for v in range(30, 51)}}
    problem = problem_of(51, options)
    found = finish(growing.answer(question_for(51, edges, None, problem), tools))
    assert (found.colors, sorted(found.witness), len(found.proof)) == (None, [*range(30, 51)], 0)
    check(found, 51, edges, problem)
