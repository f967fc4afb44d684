"""What a graph of sets will take, from counts alone, so that one refusal can name a budget.

The figures are upper bounds, for one thread. Repeated memberships and sets of one item, which
are dropped later, still count here.
"""

from streamcolor.formats import SourceSize
from streamcolor_plugins.conflicts.derivatives import star

BYTES_A_MEMBERSHIP = BYTES_AN_ITEM = 24
"""The most that it takes to gather the memberships, and to make a `Family` of them."""
_FOR_ANY_GRAPH = 1 << 10


def bytes_to_gather(memberships: int, items: int) -> int:
    return BYTES_A_MEMBERSHIP * memberships + BYTES_AN_ITEM * items


def _family_bytes(memberships: int, items: int, sets: int) -> int:
    return 8 * (memberships + sets + items) + _FOR_ANY_GRAPH


def size_of_sets(memberships: int, items: int, sets: int, largest_set: int) -> SourceSize:
    """It follows `SetGraph`: its `bytes_to_build`, and its `nbytes`."""
    sets = min(sets, memberships // 2)
    held = _family_bytes(memberships, items, sets) + 8 * items
    for_degrees = 8 * (memberships + sets) + 17 * items + 8 * min(items, memberships)
    for_first_fit = memberships + 12 * sets + 13 * items
    # The edges are as many as there would be if the sets had one size and shared no pair.
    pairs = memberships * (memberships - sets) // (2 * max(sets, 1))
    return SourceSize(
        items,
        max(bytes_to_gather(memberships, items), held + for_degrees),
        held + for_first_fit,
        min(pairs, items * (items - 1) // 2),
        clique=min(largest_set, items),
    )


def size_of_hessian(memberships: int, on_diagonal: int, items: int) -> SourceSize:
    """It follows `HessianGraph`. The memberships include both triangles and the diagonal."""
    entries = max(0, memberships - max(on_diagonal, items))
    kept = _family_bytes(entries + items, items, min(items, entries))
    kept += (4 + star.BYTES_AN_ENTRY) * entries + (8 + star.BYTES_A_VERTEX) * items
    building = bytes_to_gather(memberships, items)
    return SourceSize(items, building, kept, entries // 2)
