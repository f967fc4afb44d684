"""The kernels of the label table.

Small integers are their own ids, and a bitmap says which were seen. Any other label is a code in
`keys` (an integer, or a span of `pool`), found through the open-addressed `slots`, which hold an
index plus one. Its id is `INTERNED` plus that index.
"""

import numpy as np

from streamcolor._base.intrinsics import (
    byte_at,
    count_bits,
    lean,
    plain_integer,
    prefetch,
    step,
    word_at,
)
from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK, MAX_LABEL_BYTES

INTERNED = 1 << 31
PADDING = 24
DONE, NEEDS_BITS, NEEDS_KEYS, NEEDS_POOL, NEW_LABEL = range(5)
_AHEAD = 8
_ONE, _SIX, _LOW_SIX = np.uint64(1), np.uint64(6), np.uint64(63)
_KEEP = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_SPREAD = np.uint64(0x9E3779B97F4A7C15)


@lean
def mark_direct(codes: Array, ids: Array, bits: Array, closed: bool) -> int:
    """Number codes for as long as they lie within the bitmap. Returns how many did."""
    size = np.uint64(64 * len(bits))
    # Where ids have no gaps, soon all have been seen, and there is nothing left to mark.
    least, most = size, np.uint64(0)
    for at in range(len(codes)):
        value = np.uint64(codes[at])
        ids[at], least, most = value, min(least, value), max(most, value)
    if least <= most < size and (most - least) >> _SIX < np.uint64(len(codes)):
        word, last = least >> _SIX, most >> _SIX
        missing = ~bits[word] >> (least & _LOW_SIX)
        while word + _ONE < last and not missing:
            word += _ONE
            missing = ~bits[word]
        if not missing and not ~bits[last] << (_LOW_SIX - (most & _LOW_SIX)):
            return len(codes)
    for at in range(len(codes)):
        value = np.uint64(codes[at])
        if value >= size:
            return at
        bit = _ONE << (value & _LOW_SIX)
        if not bits[value >> _SIX] & bit:
            if closed:
                return at
            bits[value >> _SIX] |= bit
        ids[at] = value
    return len(codes)


@step
def _part(text: Array, start: int, length: int) -> np.uint64:
    """The first word of a span, with zeros past its end. The length may be negative."""
    word: np.uint64 = word_at(text, start) & _KEEP[np.uint64(min(max(length, 0), 8))]
    return word


@step
def _mix(state: np.uint64, word: np.uint64) -> np.uint64:
    state = (state ^ word) * _SPREAD
    return state ^ state >> np.uint64(32)


@step
def _hash(code: int, text: Array, seed: np.uint64) -> np.uint64:
    if code >= 0:
        return _mix(seed, np.uint64(code)) * _SPREAD >> np.uint64(32)
    start, length = ~code >> LENGTH_BITS, ~code & LENGTH_MASK
    state, done = seed + np.uint64(length), 0
    # Three words a turn: a loop that ends at a different turn for each label is slower.
    while done < length:
        for word in range(3):
            skip = done + 8 * word
            state = _mix(state, _part(text, start + skip, length - skip))
        done += PADDING
    return state * _SPREAD >> np.uint64(32)


@lean
def prepare(codes: Array, text: Array, seed: np.uint64, hashes: Array) -> int:
    """Hash each code, after making an integer of any text that is a plain one.

    Returns how many were sound: it stops at a span that is too long or outside the text.
    """
    for at in range(len(codes)):
        code = codes[at]
        if code < 0:
            start, length = ~code >> LENGTH_BITS, ~code & LENGTH_MASK
            if length > MAX_LABEL_BYTES or start + length + PADDING > len(text):
                return at
            if length < 20 and 48 <= byte_at(text, start) <= 57:
                value, digits = plain_integer(
                    _part(text, start, length),
                    _part(text, start + 8, length - 8),
                    _part(text, start + 16, length - 16),
                )
                if value >= 0 and digits == length:
                    code = codes[at] = value
        hashes[at] = _hash(code, text, seed)
    return len(codes)


@lean
def intern(
    codes: Array,
    start_at: int,
    text: Array,
    ids: Array,
    bits: Array,
    limit: int,
    slots: Array,
    keys: Array,
    pool: Array,
    used: Array,
    closed: bool,
) -> tuple[int, int, int]:
    """Turn the hashes in `ids` into ids, until room runs out.

    Returns the status, the position and the size wanted. `used` holds the number of keys and
    that of the bytes in the pool.
    """
    mask = np.uint64(len(slots) - 1)
    for at in range(start_at, len(codes)):
        # A lookup is three cache misses in a row, so each is asked for well before the next.
        if at + 3 * _AHEAD < len(codes):
            prefetch(slots, ids[at + 3 * _AHEAD] & mask)
            prefetch(keys, np.int64(slots[ids[at + 2 * _AHEAD] & mask]) - 1)
            held = slots[ids[at + _AHEAD] & mask]
            if held:
                place = max(~keys[np.uint64(held) - _ONE] >> LENGTH_BITS, 0)
                prefetch(pool, place)
                prefetch(pool, place + PADDING - 1)
        code = codes[at]
        start, length = ~code >> LENGTH_BITS, ~code & LENGTH_MASK
        if 0 <= code < limit:
            bit = _ONE << np.uint64(code & 63)
            if code >> 6 >= len(bits):
                return NEW_LABEL if closed else NEEDS_BITS, at, code + 1
            if closed and not bits[code >> 6] & bit:
                return NEW_LABEL, at, 0
            bits[code >> 6] |= bit
            ids[at] = code
            continue
        slot = ids[at] & mask
        while slots[slot]:
            key = keys[np.uint64(slots[slot]) - _ONE]
            if code >= 0:
                if key == code:
                    break
            elif key < 0 and ~key & LENGTH_MASK == length:
                other, differing, done = ~key >> LENGTH_BITS, np.uint64(0), 0
                while done < length:
                    for word in range(3):
                        skip = done + 8 * word
                        ours = _part(text, start + skip, length - skip)
                        differing |= ours ^ _part(pool, other + skip, length - skip)
                    done += PADDING
                if not differing:
                    break
            slot = (slot + _ONE) & mask
        if not slots[slot]:
            if closed:
                return NEW_LABEL, at, 0
            if used[0] == len(keys):
                return NEEDS_KEYS, at, used[0] + 1
            if code < 0:
                if used[1] + length + PADDING > len(pool):
                    return NEEDS_POOL, at, used[1] + length + PADDING
                for done in range(length):
                    pool[used[1] + done] = byte_at(text, start + done)
                code = ~(used[1] << LENGTH_BITS | length)
                used[1] += length
            keys[used[0]] = code
            used[0] += 1
            slots[slot] = used[0]
        ids[at] = INTERNED - 1 + slots[slot]
    return DONE, len(codes), 0


@lean
def fill_slots(slots: Array, keys: Array, pool: Array, seed: np.uint64) -> None:
    mask = np.uint64(len(slots) - 1)
    for index in range(len(keys)):
        slot = _hash(keys[index], pool, seed) & mask
        while slots[slot]:
            slot = (slot + _ONE) & mask
        slots[slot] = index + 1


@lean
def renumber(ids: Array, bits: Array, ranks: Array, direct: Array, interned: Array) -> None:
    """A direct id becomes its rank, and then `direct[rank]` unless `direct` is empty."""
    for at in range(len(ids)):
        value = np.uint64(ids[at])
        if value >= INTERNED:
            ids[at] = interned[value - np.uint64(INTERNED)]
        else:
            below = bits[value >> _SIX] & ((_ONE << (value & _LOW_SIX)) - _ONE)
            rank = np.uint64(ranks[value >> _SIX] + count_bits(below))
            ids[at] = direct[rank] if len(direct) else rank
