"""Checking what a certificate says, but for whether its edges are the graph's."""

import numpy as np

from streamcolor._certificates.certificate import (
    CAPACITY,
    CLIQUE,
    PRESETS,
    REFUTATION,
    Certificate,
    WrongProof,
)
from streamcolor._certificates.clauses import Choices, Formula
from streamcolor._certificates.counting import by_capacity, colors_between
from streamcolor._certificates.drup import Means, check_proof
from streamcolor._certificates.edges import FOR_AN_EDGE
from streamcolor._interface.problem import Problem
from streamcolor._interface.refutation import Refutation

_MOST_VARIABLES = 2**30


def check_claim(certificate: Certificate, problem: Problem, num_vertices: int) -> None:
    """Raise `WrongProof` unless the evidence is well formed and, if true, gives the bound."""
    bound, evidence, witness, refutation = certificate
    if witness.dtype != np.int64 or witness.ndim != 1:
        raise WrongProof("its witness is no row of vertices")
    if len(np.unique(witness[(witness >= 0) & (witness < num_vertices)])) < len(witness):
        raise WrongProof("its witness has a vertex twice, or one outside the graph")
    shown: int | None = len(witness)
    if evidence == REFUTATION and refutation is not None:
        _require_shapes(refutation)
        return
    if evidence == CLIQUE and bound != shown and colors_between(problem, witness) < len(witness):
        shown = None
    elif evidence == CAPACITY:
        shown = by_capacity(problem, num_vertices).lower_bound
    elif evidence == PRESETS:
        presets = np.empty(0) if problem.precolored is None else problem.precolored[witness]
        shown = len(np.unique(presets[presets >= 0]))
    if shown is not None and (bound is None or shown < bound):
        what = {CLIQUE: "its clique", PRESETS: "the presets", CAPACITY: "the capacities"}[evidence]
        raise WrongProof(f"by {what}, the bound is only {shown:,}")


def _require_shapes(refutation: Refutation) -> None:
    size, named, proof = len(refutation.witness), refutation.named, refutation.proof
    tables = refutation.edges, refutation.full_cliques
    is_sound = (
        all(table.dtype == np.uint32 and table.ndim == 2 for table in tables)
        and all((table < size).all() for table in tables)
        and refutation.edges.shape[1] == 2
        and (refutation.edges[:, 0] != refutation.edges[:, 1]).all()
        and named.dtype == np.int64
        and proof.dtype == np.uint8
        and named.ndim == proof.ndim == 1
        and (named[1:] > named[:-1]).all()
        and 0 <= refutation.pinned <= size
        and min(refutation.spare, refutation.colors or 0) >= 0
    )
    if not is_sound:
        raise WrongProof("its parts do not fit together")


def check_steps(refutation: Refutation, problem: Problem, means: Means) -> None:
    """Raise `WrongProof` unless a well-formed refutation holds for a graph with its edges."""
    held = FOR_AN_EDGE * len(refutation.edges) + 3 * len(refutation.witness) * len(refutation.named)
    means.reserve(held)
    formula = Formula(refutation, Choices.of(problem, refutation.witness, refutation.named))
    if formula.num_variables > _MOST_VARIABLES:
        raise WrongProof("it has more variables than can be checked")
    beside = means._replace(reserve=lambda more: means.reserve(held + more))
    check_proof(formula.clauses(), formula.num_variables, refutation.proof, beside)
