"""Union-find. Each item has a parent with a number no higher than its own, at first itself."""

from streamcolor import Array, lean


@lean
def root(parents: Array, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@lean
def join(parents: Array, one: int, other: int) -> None:
    one, other = root(parents, one), root(parents, other)
    parents[max(one, other)] = min(one, other)
