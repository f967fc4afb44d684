"""A tournament among classes, so that the one with the least key is found without a scan.

Node 1 is the root, and the children of node i are 2i and 2i + 1. Each node has the class of least
key below it, and on a tie the lowest. The last key is `NEVER`, and fills the leaves that are left.
"""

import numpy as np

from streamcolor import Array, kernel

NEVER = np.iinfo(np.int64).max


def tournament(keys: Array) -> tuple[Array, Array]:
    """The tree, and a copy of the keys with `NEVER` at its end."""
    keys = np.append(keys, NEVER)
    leaves = 1 << (len(keys) - 1).bit_length()
    tree = np.full(2 * leaves, len(keys) - 1, np.int32)
    tree[leaves : leaves + len(keys)] = np.arange(len(keys), dtype=np.int32)
    while leaves > 1:
        left, right = tree[leaves : 2 * leaves].reshape(-1, 2).T
        tree[leaves // 2 : leaves] = np.where(keys[right] < keys[left], right, left)
        leaves //= 2
    return tree, keys


@kernel
def set_key(tree: Array, keys: Array, which: int, key: int) -> None:
    keys[which] = key
    node = (len(tree) // 2 + which) >> 1
    while node:
        left, right = tree[2 * node], tree[2 * node + 1]
        tree[node] = right if keys[right] < keys[left] else left
        node >>= 1


@kernel
def first_at_most(tree: Array, keys: Array, start: int, most: int) -> int:
    """The first class from `start` on whose key is at most `most`, or one past the last."""
    leaves = len(tree) // 2
    node = leaves + start
    while keys[tree[node]] > most:
        while node & 1:
            node >>= 1
        if not node:
            return len(keys) - 1
        node += 1
    while node < leaves:
        node = 2 * node + (keys[tree[2 * node]] > most)
    return node - leaves
