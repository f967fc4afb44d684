"""The checker, on proofs and clauses that no prover made."""

import itertools

import numpy as np
import pytest
from pysat.solvers import Glucose4

from proof_support import PALETTE, dense_graph, draw_constraints, fewest_colors, problem_of
from streamcolor import Refutation
from streamcolor._certificates import drup
from streamcolor._certificates.certificate import WrongProof
from streamcolor._certificates.clauses import Choices, Formula
from streamcolor._certificates.drup import Means, check_proof

SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def code(literal):
    return 2 * abs(literal) + (literal < 0)


def binary(steps):
    """A proof from clauses, of which those that start with "d" are deletions."""
    text = bytearray()
    for step in steps:
        text += b"d" if step[:1] == ["d"] else b"a"
        for number in (code(literal) for literal in step if literal != "d"):
            while number > 127:
                text.append(number & 127 | 128)
                number >>= 7
            text.append(number)
        text.append(0)
    return bytes(text)


def check(clauses, proof, variables=200, reserve=lambda _: None, workers=1):
    flat = np.array([n for clause in clauses for n in [*map(code, clause), 0]], np.uint32)
    text = np.frombuffer(proof if isinstance(proof, bytes) else binary(proof), np.uint8)
    check_proof(
        [flat], variables, text, Means(lambda size: reserve(size) or 1 << 30, workers=workers)
    )


def accepts(clauses, steps, workers=1):
    try:
        check(clauses, steps, workers=workers)
    except WrongProof:
        return False
    return True


def propagates_to_conflict(clauses, true):
    while True:
        left = [{n for n in c if -n not in true} for c in clauses if not true.intersection(c)]
        if not all(left) or any(-n in true for n in true):
            return True
        if not (units := [min(clause) for clause in left if len(clause) == 1]):
            return False
        true = true | {units[0]}


def by_definition(clauses, steps):
    for place, step in enumerate(steps):
        if not propagates_to_conflict(clauses + steps[:place], {-n for n in step}):
            return False
    return propagates_to_conflict(clauses + steps, set())


@pytest.mark.parametrize(("batch", "workers"), [(8, 1), (1 << 16, 1), (1 << 16, 3)])
def test_random_proofs_are_judged_as_by_the_definition(monkeypatch, batch, workers):
    monkeypatch.setattr(drup, "_WORTH_A_THREAD", 1)
    monkeypatch.setattr(drup, "_LEAST_BATCH", batch)
    random, verdicts = np.random.default_rng(0), []

    def clause(size):
        return (
            random.choice([1, 2, 3, 4, 70, 130], size, False) * random.choice([-1, 1], size)
        ).tolist()

    for _ in range(150):
        clauses, steps = [clause(random.integers(2, 5)) for _ in range(random.integers(15, 40))], []
        for _ in range(30):
            step = clause(random.integers(1, 5))
            if random.random() < 0.03 or propagates_to_conflict(
                clauses + steps, {-n for n in step}
            ):
                steps.append(step)
        verdicts.append(by_definition(clauses, steps))
        assert accepts(clauses, steps, workers) == verdicts[-1]
    assert 30 < sum(verdicts) < 120


@pytest.mark.parametrize("place", range(9))
def test_a_step_that_other_threads_trust_is_still_checked(monkeypatch, place):
    monkeypatch.setattr(drup, "_WORTH_A_THREAD", 1)
    steps = [[1, 2, other] for other in range(10, 18)]
    with pytest.raises(WrongProof, match=f"step {place + 1} of its proof does not follow"):
        check(SQUARE[:3], [*steps[:place], [-1], *steps[place:]], workers=4)


def test_repeated_literals_prove_nothing_false():
    assert not accepts([[1, 1, 2], [-2, -2, -2], [3, -3], [-1, -1, 4, 4]], [[1, 1], [4, -4], [-4]])


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        ([], "ends after 0 steps"),
        ([[]], "step 1 of its proof does not follow"),
        ([[1, 3], [4]], "step 2 of its proof does not follow"),
        ([[1, 3]], "ends after 1 steps"),
        ([[201]], "byte 2 of its proof is no part"),
        (b"a\x02", "has no end"),
        (b"x\x02\x00", "byte 0"),
        (b"a\x01\x00", "byte 1"),
        (b"a\x82\x00", "byte 2"),
        (b"a" + b"\x80" * 12 + b"\x01\x00", "byte 6"),
    ],
)
def test_a_wrong_proof_is_refused_with_its_cause(proof, cause):
    check(SQUARE, [[1]])
    with pytest.raises(WrongProof, match=cause):
        check(SQUARE, proof)


def test_deleted_clauses_give_their_memory_back(monkeypatch):
    monkeypatch.setattr(drup, "_LEAST_BATCH", 64)
    lemmas = [[1, 2, *others] for others in itertools.combinations(range(3, 40), 2)]
    peaks = []
    for steps in (lemmas, [s for lemma in lemmas for s in (lemma, ["d", *lemma[::-1]])]):
        needs = []
        check(SQUARE, [*steps, [1]], 40, needs.append)
        peaks.append(max(needs))
    assert peaks[1] < peaks[0] / 10


def test_deleting_one_copy_of_a_clause_leaves_the_other(monkeypatch):
    monkeypatch.setattr(drup, "_LEAST_BATCH", 1)
    padding = [[1, -1, 3]] * 100
    assert accepts([*SQUARE, [2, 1]], [["d", 1, 2], *padding, [1]])
    assert not accepts(SQUARE, [["d", 1, 2], *padding, [1]])


def test_no_choice_of_a_certificates_fields_refutes_what_can_be_colored():
    """A proof exists only for clauses that cannot be satisfied, and another solver says if so."""
    formulas = refused = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        count = int(random.integers(1, 8))
        edges, options = (
            dense_graph(count, random.random(), random),
            draw_constraints(count, random),
        )
        if (fewest := fewest_colors(count, edges, options)) is None:
            continue
        for _ in range(12):
            witness = random.permutation(count)
            named = np.array(PALETTE)[random.random(5) < random.choice([0, 0.5, 1])]
            spare = int(random.integers(0, fewest + 2))
            width = len(named) + spare
            refutation = Refutation(
                colors=fewest if random.random() < 0.8 else None,
                witness=witness,
                edges=np.argsort(witness)[edges].astype(np.uint32),
                named=named,
                spare=spare,
                pinned=int(random.choice([0, 0, 1, 2, 3])) % (count + 1),
                full_cliques=random.integers(0, count, (int(random.random() < 0.2), width), "u4"),
            )
            try:
                formula = Formula(
                    refutation, Choices.of(problem_of(count, options), witness, named)
                )
            except WrongProof:
                refused += 1
                continue
            flat = np.concatenate(list(formula.clauses())).astype(int)
            signed = np.where(flat & 1, -(flat >> 1), flat >> 1)
            clauses = [
                c[:-1].tolist() for c in np.split(signed, np.flatnonzero(flat == 0) + 1)[:-1]
            ]
            assert all(clauses), seed
            with Glucose4(clauses) as solver:
                assert solver.solve(), seed
            formulas += 1
    assert min(formulas, refused) > 500
