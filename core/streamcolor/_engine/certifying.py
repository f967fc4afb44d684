"""`verify --certificate`: holding a certificate's file to a graph and its constraints."""

import os
from collections.abc import Callable

import attrs
import numpy as np

from streamcolor._base.budget import format_size, with_buffers
from streamcolor._base.errors import ImproperColoringError, UsageError
from streamcolor._base.storage.files import StrPath
from streamcolor._base.wording import flag
from streamcolor._certificates.certificate import CLIQUE, Certificate, WrongProof
from streamcolor._certificates.checking import check_claim, check_steps
from streamcolor._certificates.drup import Means
from streamcolor._certificates.edges import FOR_AN_EDGE, FindEdges
from streamcolor._certificates.files import read_certificate
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._engine.stating import CollectLists
from streamcolor._engine.survey import CountDegrees
from streamcolor._engine.verifier import Verifier
from streamcolor._interface.problem import Problem


def verify_certificate(
    path: StrPath, runner: Runner, settings: Settings, problem: Problem, held: int
) -> Certificate:
    """Raise unless the file proves its bound. The caller holds `held` bytes of the budget."""
    facts, budget, name = runner.facts, settings.budget, os.fspath(path)
    problem = _with_lists(problem, runner, settings, held)
    held += sum(array.nbytes for array in (*(problem.lists or ()), *(problem.barred or ())))

    def reserve(needed: int) -> int:
        """A default budget does not grow either, since a certificate may ask for any amount."""
        # A runner gives up its memory in two steps.
        for _ in range(2):
            if not budget.leaves_room(runner.nbytes + held + needed):
                runner.release()
        if not budget.leaves_room(least := runner.nbytes + held + needed):
            raise UsageError(
                f"{name}: this certificate is too large for "
                f"{flag('memory', format_size(budget.total))}. Checking it takes at least "
                f"{format_size(least := with_buffers(least))}. "
                f"Try {flag('memory', format_size(2 * least))}."
            )
        return budget.total - budget.buffers - least

    stored = read_certificate(path, reserve)
    held += stored.nbytes
    settings.progress.start(FindEdges.title, facts.num_edges, "edges")
    try:
        certificate = stored.for_graph(facts.labels)
        check_claim(certificate, problem, len(facts.labels))
        if certificate.evidence == CLIQUE:
            _require_clique(certificate, runner, reserve)
        elif (refutation := certificate.refutation) is not None:
            reserve(FOR_AN_EDGE * len(refutation.edges))
            fold = FindEdges(refutation, len(facts.labels))
            fold.require_all(runner.run_pass([fold], 0, None).pop(), facts.labels)
            check_steps(refutation, problem, Means(reserve, workers=settings.workers))
    except WrongProof as fault:
        raise ImproperColoringError(
            f"{name}: this certificate is false, or is for another graph or other constraints: "
            f"{fault}."
        ) from None
    return certificate


def _with_lists(problem: Problem, runner: Runner, settings: Settings, held: int) -> Problem:
    if not runner.facts.has_lists:
        return problem
    count = CountDegrees(len(runner.facts.labels), reads_edges=False, reads_lists=True)
    sizes = runner.run_pass([count], 0, None).pop()["list_sizes"]
    fold = CollectLists((sizes - 1).clip(0))
    runner.make_room(settings.budget, held, fold.state_bytes(), "the lists")
    lists = fold.finish(runner.run_pass([fold], 0, None).pop())
    return attrs.evolve(problem, has_list=sizes > 0, lists=lists)


def _require_clique(
    certificate: Certificate, runner: Runner, reserve: Callable[[int], int]
) -> None:
    facts, clique = runner.facts, np.sort(certificate.witness)
    verifier = Verifier(np.full(len(facts.labels), -1, np.int64), facts, Problem(), clique)
    # Where edges may repeat, a second fold has a bit for each pair.
    reserve((len(verifier.folds) - 1) * len(clique) ** 2 // 16)
    if not verifier.verdict(runner.run_pass(verifier.folds, 0, None)).clique_is_whole:
        raise WrongProof(f"its {len(clique):,} vertices do not form a clique")
