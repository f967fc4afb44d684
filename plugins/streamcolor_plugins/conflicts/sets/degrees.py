"""Exact degrees in the conflict graph of sets, without paying for the square of a large set.

An item's degree is the size of the union of its sets, less one. Sets are first packed into
blocks, each a mask of 32 neighboring items, which shortens the rows of most matrices.

Large sets are shared. Items are visited in an order that keeps together those whose largest
sets agree, and the union of those sets stays on a stack from one item to the next. So a dense
row is laid down once, and each item adds only what its small sets have beside it.
"""

import threading

import numpy as np

from streamcolor import Array, count_bits, each_on_a_thread, kernel
from streamcolor_plugins.conflicts.sets.family import Family
from streamcolor_plugins.kit.integers import HALF

_LARGE = 256
_WORK_A_CALL = 1 << 25
_MEMBERS_A_THREAD = 1 << 17


def _threads(family: Family, workers: int) -> int:
    return max(1, min(workers, len(family.members) // _MEMBERS_A_THREAD))


def _shared_members(family: Family) -> int:
    sizes = np.diff(family.set_starts)
    return int(sizes[sizes >= _LARGE].sum())


def bytes_for_degrees(family: Family, workers: int) -> int:
    """The most that `count_degrees` takes, beside its answer."""
    count, shared = family.num_items, _shared_members(family)
    blocks = 8 * len(family.members) + family.set_starts.nbytes
    return blocks + 16 * count + _threads(family, workers) * (count // 2 + 8 * min(count, shared))


def count_degrees(family: Family, workers: int = 1) -> Array:
    count, threads = family.num_items, _threads(family, workers)
    blocks, block_starts = np.empty(len(family.members), np.uint64), family.set_starts.copy()
    _pack(family.members, family.set_starts, blocks, block_starts)
    large = family.large_sets(_LARGE)
    order, logged = _sharing_order(family, large), min(count, _shared_members(family))
    degrees, stop = np.empty(count, np.int64), threading.Event()

    def work(items: Array) -> None:
        unions = np.zeros((3, count // 32 + 2), np.uint32)
        stack, log = np.zeros((len(large) + 1, 3), np.int64), np.empty(logged + 1, np.uint64)
        depth = 0
        while len(items) and not stop.is_set():
            done, depth = _count(
                items, *family[1:], blocks, block_starts, unions, stack, log, depth, degrees
            )
            items = items[done:]

    each_on_a_thread(work, np.array_split(order, threads), stop)
    return degrees


def _sharing_order(family: Family, large: Array) -> Array:
    """The items, sorted by their largest set, then by the next largest, and so on."""
    if not len(large):
        return np.arange(family.num_items)
    ranks, top = np.zeros(family.num_items, np.int64), 1
    for which in large[::-1].tolist():
        members = family.members_of(which)
        ranks[members[np.argsort(ranks[members], kind="stable")]] = top + np.arange(len(members))
        top += len(members)
    return np.argsort(ranks, kind="stable")


@kernel
def _pack(members: Array, set_starts: Array, blocks: Array, block_starts: Array) -> None:
    """A block is `word << 32 | mask`, for the items from `32 * word` on."""
    size = 0
    for which in range(len(set_starts) - 1):
        block, last = np.uint64(0), ~np.uint64(0)
        for item in members[set_starts[which] : set_starts[which + 1]]:
            word = np.uint64(item >> 5)
            size += word != last
            block = (block if word == last else word << HALF) | np.uint64(1 << (item & 31))
            blocks[np.uint64(size - 1)], last = block, word
        block_starts[which + 1] = size


@kernel
def _count(
    items: Array,
    set_starts: Array,
    item_sets: Array,
    item_starts: Array,
    blocks: Array,
    block_starts: Array,
    unions: Array,
    stack: Array,
    log: Array,
    depth: int,
    degrees: Array,
) -> tuple[int, int]:
    """Count for the first few items. Return how many, and the depth of the stack.

    Level d of the stack has the set that was added last, the length of the log and the size of
    the union. The log has each block of the union as it was before it grew.
    """
    shared, own, touched = unions[0], unions[1], unions[2]
    work = 0
    for done in range(len(items)):
        if work > _WORK_A_CALL:
            return done, depth
        item = items[done]
        entry, last = item_starts[item], item_starts[item + 1]
        kept = 0
        while kept < depth and entry < last and stack[kept + 1, 0] == item_sets[entry]:
            kept, entry = kept + 1, entry + 1
        for place in range(stack[depth, 1] - 1, stack[kept, 1] - 1, -1):
            shared[log[place] >> HALF] = np.uint32(log[place])
        depth, logged, size = kept, stack[kept, 1], stack[kept, 2]
        while entry < last:
            which = item_sets[entry]
            if set_starts[which + 1] - set_starts[which] < _LARGE:
                break
            for block in blocks[block_starts[which] : block_starts[which + 1]]:
                word = block >> HALF
                fresh = np.uint32(block) & ~shared[word]
                if fresh:
                    log[logged] = word << HALF | np.uint64(shared[word])
                    logged += 1
                    shared[word] |= fresh
                    size += count_bits(np.uint64(fresh))
            work += block_starts[which + 1] - block_starts[which]
            depth, entry = depth + 1, entry + 1
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = which, logged, size
        # Unsigned indices spare Numba its test for negative ones.
        words = np.uint64(0)
        for index in range(entry, last):
            which = item_sets[np.uint64(index)]
            for at in range(block_starts[which], block_starts[which + np.uint64(1)]):
                block = blocks[np.uint64(at)]
                before = own[block >> HALF]
                own[block >> HALF] = before | np.uint32(block)
                touched[words] = block >> HALF
                words += np.uint64(before == 0)
        for place in range(np.int64(words)):
            home = touched[np.uint64(place)]
            size += count_bits(np.uint64(own[home] & ~shared[home]))
            own[home] = 0
        work += 16 * (last - entry + 1) + kept
        degrees[item] = max(0, size - 1)
    return len(items), depth
