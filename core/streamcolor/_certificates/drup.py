"""Checking a DRUP proof that some clauses cannot all be satisfied.

The proof is a list of further clauses, the lemmas. A lemma follows from the clauses before it if
making all its literals false, and then propagating units, falsifies a clause. The proof succeeds
once propagation alone does so (Goldberg and Novikov, 2003).

The literals of variable v are 2v and, negated, 2v + 1, and clauses lie end to end, each closed by
a 0. The proof is read in batches, between which the clauses that it deletes are dropped. Dropping
a clause can only make a proof fail, so a hash is enough to find it. Threads share a batch: each
checks one stretch of it, on a copy of the clauses, and takes the stretches before on trust.
"""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from streamcolor._base.edges import earlier_copies
from streamcolor._base.intrinsics import lean, step
from streamcolor._base.kernel import Array, frozen
from streamcolor._certificates.certificate import WrongProof

_ADD, _DELETE = b"ad"
_LEAST_BATCH = 1 << 16
_WORK_AT_A_TIME = 1 << 23
_MOST_WORKERS, _WORTH_A_THREAD = 4, 1 << 12
# A literal and its watch, with room to copy the first and to count it. A clause's closing 0 pays
# for its hash.
_FOR_A_LITERAL = 24
_FOR_A_VARIABLE = 64
_GOING_ON, _REFUTED, _UNFOUNDED = range(3)
# The entries of a checker's counters.
_PLACE, _TRAIL, _WORK = range(3)
# A literal's span of the watches is filled from the start by long clauses, and from the end by
# clauses of two literals.
_LONG, _LONG_END, _PAIRS, _PAIRS_END = range(4)


class Means(NamedTuple):
    """What a check may use. Both functions may raise."""

    reserve: Callable[[int], int]
    """Is told of the bytes needed before they are taken, and returns how many more there are."""
    pause: Callable[[], None] = lambda: None
    """Is called several times a second."""
    workers: int = 1


def check_proof(clauses: Iterable[Array], num_variables: int, proof: Array, means: Means) -> None:
    """Raise `WrongProof` unless `proof` refutes the clauses, which come in uint32 batches."""
    means.reserve(_FOR_A_VARIABLE * num_variables)
    with ThreadPoolExecutor(_MOST_WORKERS) as threads:
        checker = _Checker(num_variables, means, threads)
        waiting: list[Array] = []
        for batch in clauses:
            waiting.append(batch)
            if sum(map(len, waiting)) > checker.batch_size and checker.add(waiting, True):
                return
        if checker.add(waiting, are_given=True):
            return
        place = 0
        while place < len(proof):
            lemmas, deleted, place = _read_batch(proof, place, checker.batch_size, num_variables)
            if checker.add([lemmas], are_given=False):
                return
            checker.delete(deleted)
    raise WrongProof(f"its proof ends after {checker.num_lemmas:,} steps with no contradiction")


def _read_batch(proof: Array, start: int, size: int, variables: int) -> tuple[Array, Array, int]:
    """The lemmas and the deleted clauses in about `size` bytes, and where the next ones start."""
    # A clause has each variable at most once, and a literal takes at most five bytes.
    longest = 5 * variables + 2
    ends = np.flatnonzero(proof[start : start + size] == 0)[-1:]
    if not len(ends):
        ends = np.flatnonzero(proof[start : start + size + longest] == 0)[:1]
    if not len(ends):
        raise WrongProof(f"the step at byte {start:,} of its proof has no end")
    stop = start + int(ends[0]) + 1
    clauses, lengths = np.empty((2, stop - start), np.uint32), np.zeros(2, np.int64)
    if (fault := _parse(frozen(proof[start:stop]), 2 * variables + 1, clauses, lengths)) >= 0:
        raise WrongProof(f"byte {start + fault:,} of its proof is no part of a step")
    return clauses[0, : lengths[0]], clauses[1, : lengths[1]], stop


@lean
def _parse(text: Array, highest: int, clauses: Array, lengths: Array) -> int:
    """Put lemmas in row 0 and deletions in row 1. Returns the place of a bad byte, or -1."""
    row, literal, shift = -1, 0, 0
    for place in range(len(text)):
        byte = int(text[place])
        if row < 0:
            if byte != _ADD and byte != _DELETE:
                return place
            row = int(byte == _DELETE)
            continue
        literal |= (byte & 127) << shift
        if literal > highest or shift > 28 or (shift and not byte):
            return place
        shift += 7
        if byte < 128:
            if literal == 1:
                return place
            clauses[row, lengths[row]] = literal
            lengths[row] += 1
            row, literal, shift = row if literal else -1, 0, 0
    return -1


class _Checker:
    def __init__(self, num_variables: int, means: Means, threads: ThreadPoolExecutor) -> None:
        self._num_variables, self._means, self._threads = num_variables, means, threads
        self._literals = np.empty(0, np.uint32)
        self._hashes = np.empty(0, np.uint64)
        self._is_live = np.empty(0, np.bool_)
        self._is_true = np.zeros(2 * num_variables + 2, np.bool_)
        self._trail = np.empty(num_variables + 1, np.uint32)
        self._counters = np.zeros(3, np.int64)
        self.num_lemmas = 0

    @property
    def batch_size(self) -> int:
        """Each batch sets up all watches anew, so batches grow with the clauses that are held."""
        return max(_LEAST_BATCH, len(self._literals) // 4, self._num_variables)

    def add(self, batches: list[Array], are_given: bool) -> bool:
        """Take clauses out of `batches`. Returns whether a contradiction has been reached."""
        old = _compact(self._literals, self._is_live, self._is_true)
        size = old + sum(map(len, batches))
        needed = _FOR_A_VARIABLE * self._num_variables + _FOR_A_LITERAL * size
        copies = min(self._means.reserve(needed) // max(1, needed), (size - old) // _WORTH_A_THREAD)
        if size >= 2**32:
            raise WrongProof("it has more clauses than can be checked")
        self._literals = literals = np.concatenate([self._literals[:old], *batches])
        batches.clear()
        hashes = _hashes_of(literals[old:])
        self._hashes = np.concatenate([self._hashes[self._is_live], hashes])
        self._is_live = np.ones(len(self._hashes), np.bool_)
        # A literal has room to watch every clause that it is in, so no list of watches overflows.
        room = np.bincount(literals, minlength=len(self._is_true))
        room[0] = 0
        ends = np.cumsum(room, dtype=np.uint32)
        spans = np.repeat(ends, 4).reshape(-1, 4)
        spans[1:, _LONG], spans[1:, _LONG_END] = ends[:-1], ends[:-1]
        self._counters[_PLACE] = 0
        own = literals, np.empty((ends[-1], 2), np.uint32), spans
        if are_given:
            return (
                self._check([(*own, self._is_true, self._trail, self._counters, size)])[0]
                == _REFUTED
            )
        copies = min(copies, self._means.workers - 1, _MOST_WORKERS - 1)
        starts = np.append(old, old + 1 + np.flatnonzero(literals[old:] == 0))
        cuts = starts[np.arange(copies + 1) * len(starts) // (copies + 1)].tolist()
        state = *own[1:], self._is_true, self._trail, self._counters
        stretches = [
            (literals[:stop].copy(), *map(np.copy, state), start)
            for start, stop in itertools.pairwise(cuts)
        ]
        outcome, place = self._check([*stretches, (literals, *state, cuts[-1])])
        self.num_lemmas += int(starts.searchsorted(place))
        if outcome == _UNFOUNDED:
            raise WrongProof(
                f"step {self.num_lemmas + 1:,} of its proof does not follow from those before it"
            )
        return outcome == _REFUTED

    def _check(self, stretches: list[tuple[Any, ...]]) -> tuple[int, int]:
        """The outcome and the place at which the first stretch to stop short does, or the last.

        Each stretch is the arguments of `_add_clauses`.
        """
        outcomes, places = [_GOING_ON] * len(stretches), [0] * len(stretches)
        spread = map if len(stretches) == 1 else self._threads.map
        while busy := [
            index
            for index, stretch in enumerate(stretches)
            if outcomes[index] == _GOING_ON and places[index] < len(stretch[0])
        ]:
            self._means.pause()
            ended = spread(lambda index: _add_clauses(*stretches[index]), busy)
            for index, outcome in zip(busy, ended, strict=True):
                outcomes[index], places[index] = outcome, int(stretches[index][-2][_PLACE])
        ends = zip(outcomes, places, strict=True)
        return next((end for end in ends if end[0] != _GOING_ON), (_GOING_ON, places[-1]))

    def delete(self, clauses: Array) -> None:
        """Drop one copy of each of these clauses, where there is one."""
        wanted, order = np.sort(_hashes_of(clauses)), np.argsort(self._hashes)
        held = self._hashes[order]
        places = held.searchsorted(wanted) + earlier_copies(wanted)
        self._is_live[order[places[places < held.searchsorted(wanted, "right")]]] = False


def _hashes_of(clauses: Array) -> Array:
    """A hash for each clause, which does not depend on the order of its literals."""
    hashes = np.zeros(len(clauses) - np.count_nonzero(clauses), np.uint64)
    _hash(clauses, hashes)
    return hashes


@lean
def _hash(clauses: Array, hashes: Array) -> None:
    clause = 0
    for place in range(len(clauses)):
        mixed = np.uint64(clauses[place]) * np.uint64(0x9E3779B97F4A7C15)
        hashes[clause] += (mixed ^ (mixed >> np.uint64(29))) * mixed
        clause += int(clauses[place] == 0)


@lean
def _compact(literals: Array, is_live: Array, is_true: Array) -> int:
    """Drop false literals, and clauses that are deleted or satisfied. Returns the new length."""
    length = start = clause = 0
    for place in range(len(literals)):
        literal = literals[place]
        if is_true[literal]:
            is_live[clause] = False
        if not is_true[literal ^ 1]:
            literals[length] = literal
            length += 1
        if not literal:
            length = start = length if is_live[clause] else start
            clause += 1
    return length


@lean
def _add_clauses(
    literals: Array,
    watches: Array,
    spans: Array,
    is_true: Array,
    trail: Array,
    counters: Array,
    first_lemma: int,
) -> int:
    """Go on through the clauses, checking those from `first_lemma` on, for a bounded time."""
    counters[_WORK] = 0
    while counters[_PLACE] < len(literals) and counters[_WORK] < _WORK_AT_A_TIME:
        start = stop = counters[_PLACE]
        settled, num_open, is_satisfied = counters[_TRAIL], 0, False
        while literals[stop]:
            literal = literals[stop]
            is_satisfied |= is_true[literal]
            if not is_true[literal ^ 1]:
                literals[stop], literals[start + num_open] = literals[start + num_open], literal
                num_open += 1
            stop += 1
        counters[_WORK] += stop + 1 - start
        if not is_satisfied:
            if start >= first_lemma:
                follows = False
                for place in range(start, start + num_open):
                    follows |= is_true[literals[place]]
                    if not is_true[literals[place]] and not is_true[literals[place] ^ 1]:
                        _make_true(literals[place] ^ 1, is_true, trail, counters)
                if not follows:
                    follows = _propagate(
                        literals, watches, spans, is_true, trail, counters, settled
                    )
                for place in range(settled, counters[_TRAIL]):
                    is_true[trail[place]] = False
                counters[_TRAIL] = settled
                if not follows:
                    return _UNFOUNDED
            if num_open == 0:
                return _REFUTED
            if num_open == 1:
                _make_true(literals[start], is_true, trail, counters)
                if _propagate(literals, watches, spans, is_true, trail, counters, settled):
                    return _REFUTED
            for side in range(2 * (num_open > 1)):
                literal, other = literals[start + side], literals[start + 1 - side]
                if num_open > 2:
                    _watch(literal, other, start, watches, spans)
                else:
                    spans[literal, _PAIRS] -= 1
                    watches[spans[literal, _PAIRS], 0] = other
        counters[_PLACE] = stop + 1
    return _GOING_ON


@step
def _make_true(literal: Any, is_true: Array, trail: Array, counters: Array) -> None:
    is_true[literal] = True
    trail[counters[_TRAIL]] = literal
    counters[_TRAIL] += 1


@step
def _watch(literal: Any, other: Any, clause: Any, watches: Array, spans: Array) -> None:
    """A watch is another literal of the clause, which may show it satisfied, and its place."""
    end = spans[literal, _LONG_END]
    watches[end, 0], watches[end, 1], spans[literal, _LONG_END] = other, clause, end + 1


@lean
def _propagate(
    literals: Array,
    watches: Array,
    spans: Array,
    is_true: Array,
    trail: Array,
    counters: Array,
    done: int,
) -> bool:
    """Draw the consequences of the trail from `done` on. Returns whether a clause is falsified.

    A clause is watched by its first two literals, and is looked at only when one becomes false.
    """
    one, pairs_done = np.uint64(1), done
    while done < counters[_TRAIL]:
        # Clauses of two literals are the cheapest to look at, and often find the conflict alone.
        while pairs_done < counters[_TRAIL]:
            false = trail[pairs_done] ^ one
            pairs_done += 1
            at, end = np.uint64(spans[false, _PAIRS]), np.uint64(spans[false, _PAIRS_END])
            counters[_WORK] += np.int64(end - at)
            while at < end:
                other = np.uint64(watches[at, 0])
                at += one
                if not is_true[other]:
                    if is_true[other ^ one]:
                        return True
                    _make_true(other, is_true, trail, counters)
        false = trail[done] ^ one
        done += 1
        at, end = np.uint64(spans[false, _LONG]), np.uint64(spans[false, _LONG_END])
        counters[_WORK] += np.int64(end - at)
        while at < end:
            at += one
            if is_true[watches[at - one, 0]]:
                continue
            clause = np.uint64(watches[at - one, 1])
            other = literals[clause] ^ literals[clause + one] ^ false
            watches[at - one, 0] = other
            if is_true[other]:
                continue
            place = clause + one + one
            while is_true[literals[place] ^ one]:
                place += one
            if literals[place]:
                literals[clause], literals[clause + one] = other, literals[place]
                _watch(np.uint64(literals[place]), other, clause, watches, spans)
                literals[place] = false
                at, end = at - one, end - one
                watches[at, 0], watches[at, 1] = watches[end, 0], watches[end, 1]
                spans[false, _LONG_END] = end
            elif is_true[other ^ one]:
                return True
            else:
                _make_true(other, is_true, trail, counters)
    return False
