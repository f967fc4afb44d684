"""From labels to provisional ids while reading, and from those to vertices afterwards."""

import os

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.errors import InputError, PluginError
from streamcolor._base.kernel import Array
from streamcolor._labels import few
from streamcolor._labels.codes import MAX_LABEL_BYTES, NO_TEXT, decode_label
from streamcolor._labels.sequences import (
    MAX_VERTICES,
    IntegerLabels,
    Labels,
    RangeLabels,
    TextLabels,
    quote,
)

# No job needs fewer bytes, so a count that is too large is refused before any memory is taken.
_LEAST_FOR_A_VERTEX = 26
_NO_IDS = np.zeros(0, np.uint32)
_POWERS_OF_TEN = 10 ** np.arange(1, 19)


class LabelError(InputError):
    """A fault that the table found. It does not know the file, so its callers name that."""


def direct_limit(budget: int) -> int:
    """Integers below this are their own ids, at a bit each."""
    return min(max(budget // 4, 1 << 16), 1 << 31) // 64 * 64


class LabelTable:
    """Numbers labels as they come, and at the end gives their vertex order.

    That order is numeric if every label is a plain integer, and else by code point.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._limit = direct_limit(budget.total)
        self._bits = np.zeros(0, np.uint64)
        self._slots = np.zeros(1, np.uint32)
        self._keys = np.zeros(0, np.int64)
        self._pool = np.zeros(8, np.uint8)
        self._used = np.zeros(2, np.int64)
        self._seed = np.uint64(int.from_bytes(os.urandom(8)))
        self._labels: Labels | None = None
        self._shift: int | None = None
        self._num_integers = 0
        self._ranks = self._direct = self._interned = _NO_IDS

    @property
    def nbytes(self) -> int:
        """The memory that it holds, apart from the labels that `finish` returns."""
        table = (self._bits, self._slots, self._keys, self._pool)
        return sum(array.nbytes for array in (*table, self._ranks, self._direct, self._interned))

    @property
    def _headroom(self) -> int:
        """About how much more it takes for a moment, to grow or to sort its interned labels."""
        return 0 if self._labels is not None else int(2 * self._used[1] + 32 * self._used[0])

    def __len__(self) -> int:
        return int(np.bitwise_count(self._bits).sum(dtype=np.int64) + self._used[0])

    def ids(self, codes: Array, text: Array = NO_TEXT) -> Array:
        """A new uint32 array of the same shape, with each label's provisional id.

        After `finish`, a new label is an `InputError`.
        """
        from streamcolor._labels import interning

        flat = np.require(codes, np.int64, ["C", "W"]).reshape(-1)
        ids = np.empty(len(flat), np.uint32)
        if (census := self._budget.census) is not None:
            census.add(self._prepared(flat, text, ids)[0], ids)
            return ids.reshape(np.shape(codes))
        closed = self._labels is not None
        at = interning.mark_direct(flat, ids, self._bits, closed) if len(self._bits) else 0
        if at < len(flat) and not closed and 0 <= flat[at] < self._limit and flat[at:].min() >= 0:
            largest = int(flat[at:].max())
            if largest < self._limit:
                self._grow_bits(largest + 1)
                at += interning.mark_direct(flat[at:], ids[at:], self._bits, closed)
        if at < len(flat) and (closed or not self._intern_few(flat[at:], text, ids[at:])):
            self._intern(flat, at, text, ids)
        return ids.reshape(np.shape(codes))

    def has(self, codes: Array, text: Array = NO_TEXT) -> Array:
        """Which of these flat codes are labels that it has seen."""
        ids = np.empty(len(codes), np.uint32)
        known = np.ones(len(codes), bool)
        self._intern(np.asarray(codes, np.int64), 0, text, ids, known)
        return known

    def _prepared(self, codes: Array, text: Array, ids: Array) -> tuple[Array, Array]:
        """The codes and text as the kernels take them. `ids` gets the hash of each label."""
        from streamcolor._labels import interning

        codes, text = codes.copy(), np.require(text, np.uint8, ["C", "W"])
        # The parser's own text has room to spare, and need not be copied.
        if (at := interning.prepare(codes, text, self._seed, ids)) < len(codes):
            text = np.concatenate([text, np.zeros(interning.PADDING, np.uint8)])
            at += interning.prepare(codes[at:], text, self._seed, ids[at:])
        if at < len(codes):
            label = str(decode_label(codes[at], text))
            if len(label.encode("utf-8", "surrogatepass")) <= MAX_LABEL_BYTES:
                raise PluginError("a format gave a label that lies outside its record's text.")
            raise LabelError(
                f"the label {quote(label)} is longer than the limit of {MAX_LABEL_BYTES:,} bytes."
            )
        return codes, text

    def _intern_few(self, codes: Array, text: Array, ids: Array) -> bool:
        """Whether these are the first labels to intern, and so few that it was done here."""
        from streamcolor._labels.interning import INTERNED, PADDING

        if self._used[0] or len(codes) > few.MOST_CODES:
            return False
        if (found := few.intern(codes, np.ascontiguousarray(text, np.uint8), PADDING)) is None:
            return False
        indices, self._keys, self._pool = found
        self._used[:] = len(self._keys), len(self._pool) - PADDING
        ids[:] = indices + np.uint32(INTERNED)
        # The kernels fill the slots, should they be needed after all.
        self._slots = _NO_IDS
        return True

    def _intern(
        self, codes: Array, at: int, text: Array, ids: Array, known: Array | None = None
    ) -> None:
        from streamcolor._labels import interning

        ids = ids[at:]
        codes, text = self._prepared(codes[at:], text, ids)
        if len(self._slots) < 2 * len(self._keys):
            self._rehash()
        closed, at = self._labels is not None or known is not None, 0
        while True:
            table = self._bits, self._limit, self._slots, self._keys, self._pool, self._used
            status, at, wanted = interning.intern(codes, at, text, ids, *table, closed)
            if status == interning.DONE:
                return
            if known is not None:
                known[at] = False
                at += 1
            elif status == interning.NEEDS_BITS:
                self._grow_bits(wanted)
            elif status == interning.NEEDS_KEYS:
                self._grow_keys()
            elif status == interning.NEEDS_POOL:
                self._pool = self._grown(self._pool, max(wanted * 5 // 4, 1 << 12))
            else:
                shown = quote(decode_label(codes[at], text))
                raise LabelError(f"it changed between passes: {shown} was not a vertex before.")

    def _grown(self, array: Array, length: int, besides: int = 0) -> Array:
        needed = self.nbytes + (length - len(array)) * array.itemsize + besides
        if 2 * needed > self._budget.total:
            self._budget.require_so_far(2 * needed, f"the first {len(self):,} labels")
        grown = np.zeros(length, array.dtype)
        grown[: len(array)] = array
        return grown

    def _grow_bits(self, size: int) -> None:
        if (words := -(-size // 64)) > len(self._bits):
            words = min(max(words, 2 * len(self._bits)), self._limit // 64)
            self._bits = self._grown(self._bits, words)

    def _grow_keys(self) -> None:
        if len(self._keys) == MAX_VERTICES:
            raise _too_many()
        length = min(max(2 * len(self._keys), 1 << 10), MAX_VERTICES)
        self._slots = _NO_IDS
        self._keys = self._grown(self._keys, length, besides=8 * length)
        self._rehash()

    def _rehash(self) -> None:
        from streamcolor._labels import interning

        # Probes are the cost of a lookup, so a table that is small anyway is kept sparse.
        size = 1 << (2 * len(self._keys) - 1).bit_length()
        self._slots = np.zeros(2 * size if 128 * size <= self._budget.total else size, np.uint32)
        if self._used[0]:
            interning.fill_slots(self._slots, self._keys[: self._used[0]], self._pool, self._seed)

    def add_range(self, start: int, stop: int) -> None:
        """Make the integers from `start` to `stop - 1` vertices."""
        if stop - start > MAX_VERTICES:
            raise _too_many(stop - start)
        if self._labels is not None or stop <= start:
            return
        if self._budget.census is not None:
            self._budget.census.add_range(start, stop)
            return
        self._budget.require_so_far(
            _LEAST_FOR_A_VERTEX * (stop - start), f"{stop - start:,} vertices"
        )
        if start <= 1 and not self._used[0]:
            self._limit = max(self._limit, -(-stop // 64) * 64)
        if (direct := min(stop, self._limit)) > start:
            self._grow_bits(direct)
            first, last = -(-start // 64), direct // 64
            self._bits[first:last] = ~np.uint64(0)
            self.ids(np.r_[start : min(64 * first, direct), max(64 * last, start) : direct])
        for chunk in range(max(start, self._limit), stop, 1 << 16):
            self.ids(np.arange(chunk, min(chunk + (1 << 16), stop)))

    def _integers(self) -> Array:
        """The labels so far that are codes of their own."""
        keys = self._keys[: self._used[0]]
        return np.concatenate([self._direct_values(), keys[keys >= 0]])

    def _direct_values(self) -> Array:
        words = np.flatnonzero(self._bits)
        values = [np.zeros(0, np.int64)]
        for start in range(0, len(words), 1 << 12):
            some = words[start : start + (1 << 12)]
            places = np.flatnonzero(np.unpackbits(self._bits[some].view("u1"), bitorder="little"))
            values.append(some[places >> 6] * 64 + (places & 63))
        return np.concatenate(values)

    def finish(self) -> Labels:
        """Every label, in vertex order: ints if all are plain integers, and else strings."""
        if self._budget.census is not None:
            from streamcolor._labels.census import Counted

            raise Counted
        if self._labels is None:
            if len(self) > MAX_VERTICES:
                raise _too_many(len(self))
            self._slots = np.zeros(1, np.uint32)
            self._labels = self._as_range() or self._in_order()
        return self._labels

    def _remarks(self) -> list[str]:
        """After `finish`: what to tell the user about labels that look like mistakes."""
        if not isinstance(self._labels, TextLabels):
            return []
        from streamcolor._labels.lookalikes import remarks

        return list(remarks(self._labels, self._num_integers))

    def _as_range(self) -> Labels | None:
        words = np.flatnonzero(self._bits)
        if self._used[0] or not len(words):
            return None
        lowest, highest = int(self._bits[words[0]]), int(self._bits[words[-1]])
        start = 64 * int(words[0]) + (lowest & -lowest).bit_length() - 1
        if 64 * int(words[-1]) + highest.bit_length() - start != len(self):
            return None
        self._shift = start
        return RangeLabels(len(self), start)

    def _in_order(self) -> Labels:
        count, keys = len(self), self._keys[: self._used[0]]
        is_text = bool(len(keys) and keys.min() < 0)
        num_direct = count - len(keys)
        self._num_integers = num_direct + int(np.count_nonzero(keys >= 0))
        peak = self._headroom + 16 * num_direct + 40 * self._num_integers * is_text
        self._budget.require_so_far(self.nbytes + peak, f"sorting {count:,} labels")
        self._ranks = np.zeros(len(self._bits), np.uint32)
        np.cumsum(np.bitwise_count(self._bits[:-1]), dtype=np.uint32, out=self._ranks[1:])
        if is_text:
            labels, order = _sort_as_text(
                np.concatenate([self._direct_values(), keys]), self._pool, int(self._used[1])
            )
            vertices = np.empty(count, np.uint32)
            vertices[order] = np.arange(count, dtype=np.uint32)
            self._direct, self._interned = vertices[:num_direct], vertices[num_direct:]
            return labels
        order = np.argsort(keys)
        self._interned = np.empty(len(keys), np.uint32)
        self._interned[order] = np.arange(num_direct, count, dtype=np.uint32)
        values = np.concatenate([self._direct_values(), keys[order]])
        if not count or int(values[-1] - values[0]) == count - 1:
            return RangeLabels(count, int(values[0]) if count else 0)
        return IntegerLabels(values)

    def renumber(self, ids: Array) -> None:
        """After `finish`: turn a flat uint32 array of provisional ids into vertices, in place."""
        if self._shift is None:
            from streamcolor._labels import interning

            if len(ids) <= few.MOST_CODES and not len(self._bits):
                ids[:] = self._interned[ids - np.uint32(interning.INTERNED)]
            else:
                interning.renumber(ids, self._bits, self._ranks, self._direct, self._interned)
        elif self._shift:
            ids -= np.uint32(self._shift)


def _sort_as_text(codes: Array, pool: Array, used: int) -> tuple[Labels, Array]:
    """Integers are spelled out past the `used` bytes of the pool, in a copy if it lacks room."""
    if len(codes) <= few.MOST_CODES:
        return few.sort_as_text(codes, pool)
    from streamcolor._labels import ordering

    integers = codes[codes >= 0]
    digits = len(integers) + int(np.searchsorted(_POWERS_OF_TEN, integers, "right").sum())
    del integers
    size = used + digits + 8
    spelled = pool[:size] if size <= len(pool) else ordering.padded(pool[:used], size - used)
    numeric = ordering.spell_out(codes, spelled, used)
    order = np.arange(len(codes), dtype=np.uint32)
    spare = np.empty_like(order)
    if ordering.sort_spans(codes, spelled, numeric, order, spare):
        order = spare
    text, offsets = np.zeros_like(spelled), np.empty(len(codes) + 1, np.int64)
    ordering.gather(codes, spelled, order, text, offsets)
    return TextLabels(text, offsets, numeric), order


def _too_many(count: int | None = None) -> LabelError:
    how_many = "there are more vertices" if count is None else f"{count:,} vertices are more"
    return LabelError(f"{how_many} than the limit of {MAX_VERTICES:,}.")
