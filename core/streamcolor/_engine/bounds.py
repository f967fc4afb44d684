"""Lower bounds as the engine checks them, and the evidence that constraints cannot be kept."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from streamcolor._base.errors import AlgorithmError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.digests import digest_of
from streamcolor._base.wording import flag
from streamcolor._certificates.certificate import CLIQUE, Certificate, WrongProof
from streamcolor._certificates.counting import (
    allowed_colors,
    by_capacity,
    by_presets,
    colors_between,
    total_room,
    total_weight,
)
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.graph import Graph
from streamcolor._interface.problem import Problem
from streamcolor._interface.refutation import Refutation
from streamcolor._labels.edges import words_for
from streamcolor._labels.sequences import Labels, quote

OnePass: TypeAlias = Callable[[Sequence[Fold], str], list[State]]
_NAMED, _NAMED_IN_A_WITNESS = 12, 100


def largest_clique(graph: Graph, algorithm: object) -> Array | None:
    """The largest that is on offer, sorted. It is not yet checked against the edges."""
    offers = (graph.clique, declared(algorithm, "clique"))
    cliques = [np.sort(np.asarray(one, np.int64)) for one in offers if one is not None]
    for clique in cliques:
        if len(clique) and not 0 <= clique[0] <= clique[-1] < graph.num_vertices:
            raise AlgorithmError("a clique was given that has a vertex outside the graph.")
    return max(cliques, key=len, default=None)


class Bounds:
    """The lower bound of one run. `reserve` refuses more bytes than the budget has for a check."""

    def __init__(
        self,
        graph: Graph,
        problem: Problem,
        one_pass: OnePass,
        reserve: Callable[[int], int],
        workers: int,
    ) -> None:
        self._graph, self._problem, self._one_pass = graph, problem, one_pass
        self._reserve, self._workers = reserve, workers
        self._checked: set[str | None] = set()

    def check_steps(
        self, refutation: Refutation, reserve: Callable[[int], int], pause: Callable[[], None]
    ) -> None:
        """All of the check that needs no pass. It is done once for each refutation."""
        from streamcolor._certificates.checking import check_claim, check_steps
        from streamcolor._certificates.drup import Means

        if (digest := digest_of(attrs.astuple(refutation))) is None or digest not in self._checked:
            try:
                check_claim(Certificate.of(refutation), self._problem, self._graph.num_vertices)
                check_steps(refutation, self._problem, Means(reserve, pause, self._workers))
            except WrongProof as fault:
                raise _false_bound(fault) from None
            self._checked.add(digest)

    def strongest(self, clique: Array, algorithm: object) -> Certificate:
        """The highest bound on offer, checked. `clique` has been checked already."""
        offers = [Certificate(len(clique), CLIQUE, clique), by_presets(self._problem)]
        if isinstance(refutation := declared(algorithm, "refutation"), Refutation):
            offers.append(Certificate.of(refutation))
        offers.append(by_capacity(self._problem, self._graph.num_vertices))
        best = max(offers, key=lambda one: np.inf if one.lower_bound is None else one.lower_bound)
        self._check_refutation(best)
        return best

    def _check_refutation(self, bound: Certificate) -> None:
        if bound.refutation is not None:
            from streamcolor._certificates.edges import FindEdges

            self.check_steps(bound.refutation, self._reserve, lambda: None)
            fold = FindEdges(bound.refutation, self._graph.num_vertices)
            try:
                fold.require_all(self._one_pass([fold], fold.title).pop(), self._graph.labels)
            except WrongProof as fault:
                raise _false_bound(fault) from None

    def failure(self, clique: Array, algorithm: object) -> tuple[AlgorithmError, Certificate]:
        """The error for an algorithm that declares `unplaced`, and the best evidence there is."""
        labels, unplaced = self._graph.labels, np.asarray(declared(algorithm, "unplaced"), np.int64)
        words = words_for(labels)
        noun = words.one if len(unplaced) == 1 else words.many
        left = f"{len(unplaced):,} {noun} found no place: {_named(unplaced, labels)}."
        if (colors := self._problem.colors) is not None and len(colors) == 1 and colors[0] > 1:
            left += (
                f" The only color allowed is {colors[0]}. For that many, pass "
                f"{flag('colors', f'1-{colors[0]}')}."
            )
        bound = self.strongest(clique, algorithm)
        reasons = self._impossibilities(unplaced, clique, bound, declared(algorithm, "refutation"))
        if (found := next(reasons, None)) is not None:
            reason, bound = found
            error = AlgorithmError(f"it is impossible to keep the constraints: {reason}. {left}")
        else:
            advice = declared(algorithm, "missed_goal") or ""
            error = AlgorithmError(
                f"no coloring that keeps the constraints was found. {left} {advice}"
            )
        error.unplaced, error.witness = labels.take(unplaced), bound.labels_of_witness(labels)
        return error, bound

    def _impossibilities(
        self, unplaced: Array, clique: Array, bound: Certificate, refutation: object
    ) -> Iterator[tuple[str, Certificate]]:
        problem, labels, count = self._problem, self._graph.labels, self._graph.num_vertices
        _, many, the = words_for(labels)
        # A vertex that may take no color is among those that found none.
        if problem.barred is not None or problem.lists is not None or problem.weights is not None:
            for vertex in unplaced.tolist():
                if (allowed := allowed_colors(problem, vertex)) is not None and not len(allowed):
                    name = quote(labels[vertex])
                    if problem.weights is not None:
                        name += f", of weight {problem.weights[vertex]:,},"
                    alone = Certificate(None, CLIQUE, np.array([vertex]))
                    yield f"{the} {name} has no color that it may take", alone
        if (counted := by_capacity(problem, count)).lower_bound is None:
            total = total_weight(problem, count)
            load = f"there are {total:,} {many}"
            load = load if problem.weights is None else f"the {many} weigh {total:,} in all"
            yield f"{load}, and the colors have room for {total_room(problem):,}", counted
        only = "the colors that they may take number only"
        if (between := colors_between(problem, clique)) < len(clique):
            members = f"{len(clique):,} {many} form a clique ({_named(clique, labels)})"
            yield f"{members}, and {only} {between:,}", Certificate(None, CLIQUE, clique)
        if isinstance(refutation, Refutation):
            # A higher bound elsewhere in the graph may say nothing of the vertices that have lists.
            if bound.refutation is None:
                self._check_refutation(bound := Certificate.of(refutation))
            witness = np.sort(bound.witness)
            these = f"these {len(witness):,} {many} alone"
            names = _named(witness, labels, _NAMED_IN_A_WITNESS)
            if bound.lower_bound is None:
                yield f"{these} have no valid coloring: {names}", bound
            elif (between := colors_between(problem, witness)) < bound.lower_bound:
                need = f"need {bound.lower_bound:,} colors"
                yield f"{these} {need}, and {only} {between:,}: {names}", bound


def _false_bound(fault: WrongProof) -> AlgorithmError:
    return AlgorithmError(f"the refutation that was given for a lower bound is false: {fault}.")


def _named(vertices: Array, labels: Labels, most: int = _NAMED) -> str:
    more = f" and {len(vertices) - most:,} more" * (len(vertices) > most)
    return ", ".join(map(quote, labels.take(vertices[:most]))) + more
