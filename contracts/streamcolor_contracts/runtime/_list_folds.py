"""Recounts from the lists, one color at a time."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor import Array, Fold, State, frozen, kernel
from streamcolor_contracts.runtime._epoch_folds import RecountStage
from streamcolor_plugins.events.epochs import ColorsSplit

_IMPLICIT = np.zeros(0, np.int64)
_MOST_KNOWN = 1 << 13


class Palettes(NamedTuple):
    degrees: Array
    unlisted: Array
    """The vertices that matter here and have no list (uint32). They may take `0..deg`."""


@attrs.frozen(eq=False)
class RecountLists(RecountStage):
    """Also counts each list's colors in its proposed set, and in each pattern of that."""

    digest_key = "RecountLists"
    reads_lists = True
    palettes: Palettes
    depth: int
    """How many partitions came before this stage."""
    numbers: Array
    products: Array
    """Those partitions, then this stage's if it has one, from `tabulate`."""

    def empty(self) -> State:
        sizes = {"sizes": len(self.stage.reach), "allowed": self.stage.offsets[-1]}
        return super().empty() | {name: np.zeros(size, np.int32) for name, size in sizes.items()}

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        stage = self.stage
        batch = vertices, offsets, colors, self.palettes.degrees, self.numbers, self.products
        described = stage.slots, stage.sets, stage.reach, stage.offsets, stage.names
        inputs = map(frozen, (*batch, *described))
        _recount_lists(state["sizes"], state["allowed"], self.depth, *inputs)

    def finish(self, state: State) -> State:
        self.add_lists(state, self.palettes.unlisted, _IMPLICIT, _IMPLICIT)
        return state


@attrs.frozen(eq=False)
class FindOnLists(Fold):
    """How often each vertex's color is among the deg + 1 least of its list."""

    digest_key = "FindOnLists"
    reads_edges = False
    reads_lists = True
    colors: Array
    palettes: Palettes

    def empty(self) -> State:
        return {"found": np.zeros(len(self.colors), np.int32)}

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        inputs = vertices, offsets, colors, self.palettes.degrees, self.colors
        _find_on_lists(state["found"], *map(frozen, inputs))

    def finish(self, state: State) -> Array:
        degrees, unlisted = self.palettes
        state["found"][unlisted] = self.colors[unlisted] <= degrees[unlisted]
        return state["found"]


def tabulate(partitions: Sequence[ColorsSplit]) -> tuple[Array, Array]:
    """A row (offset, prime, bits) for each partition, and its table of products.

    The table has the multiplier's product with every value of every byte of a color, made
    with Python's exact integers, so a kernel has only to add. A partition by parities has 0
    for its prime, and its table has the pattern of every value of every byte.
    """
    numbers = [
        (split.offset, 0 if split.masks else split.prime, split.bits) for split in partitions
    ]
    products = np.concatenate([_IMPLICIT, *map(_products, partitions)])
    return np.array(numbers, np.int64).reshape(-1, 3), products


@functools.lru_cache(maxsize=16)
def _products(split: ColorsSplit) -> Array:
    images = (_image(split, byte * 256**place) for place in range(8) for byte in range(256))
    return np.fromiter(images, np.int64)


def _image(split: ColorsSplit, color: int) -> int:
    if split.masks:
        return sum((color & mask).bit_count() % 2 << bit for bit, mask in enumerate(split.masks))
    return split.multiplier * color % split.prime


def patterns_of(colors: Array, split: ColorsSplit) -> Array:
    """Each color's pattern, or -1."""
    return _patterns_of(split.prime, *map(frozen, (colors, *tabulate([split]))))


@kernel
def _patterns_of(limit: int, colors: Array, numbers: Array, products: Array) -> Array:
    patterns = np.full(len(colors), -1, np.int64)
    for index in range(len(colors)):
        if 0 <= colors[index] < limit:
            patterns[index] = _pattern(colors[index], numbers, products, np.int64(0))
    return patterns


@kernel
def _pattern(color: int, numbers: Array, products: Array, level: Any) -> int:
    image, prime, start = numbers[level, 0], numbers[level, 1], level * 8 * 256
    digits = prime
    while color and not prime:
        image ^= products[start + (color & 255)]
        color, start = color >> 8, start + 256
    while digits:
        image += products[start + (color & 255)] - prime
        image += prime & image >> 63
        color, digits, start = color >> 8, digits >> 8, start + 256
    return image & ((1 << numbers[level, 2]) - 1)  # type: ignore[no-any-return]


@kernel
def _path(color: int, numbers: Array, products: Array, depth: int) -> int:
    """A color's patterns under the first `depth` partitions, as the number of a proposed set."""
    path = 0
    for level in range(depth - 1, -1, -1):
        path = path << numbers[level, 2] | _pattern(color, numbers, products, level)
    return path


@kernel
def _recount_lists(
    sizes: Array,
    allowed: Array,
    depth: int,
    vertices: Array,
    starts: Array,
    lists: Array,
    degrees: Array,
    numbers: Array,
    products: Array,
    slots: Array,
    sets: Array,
    reach: Array,
    offsets: Array,
    names: Array,
) -> None:
    """With no `starts`, the list of each vertex is `0..deg`."""
    # Where the same small colors come again and again, each one's patterns are worked out once.
    known = min(len(lists) // 8 if len(starts) else len(vertices), _MOST_KNOWN)
    paths, patterns = np.empty(known, np.int64), np.zeros(known, np.int64)
    for color in range(known):
        paths[color] = _path(color, numbers, products, depth)
        if len(names) == 0:
            patterns[color] = _pattern(color, numbers, products, depth)
    for index in range(len(vertices)):
        vertex = vertices[index]
        row, length = slots[vertex], degrees[vertex] + 1
        if len(starts):
            length = min(length, starts[index + 1] - starts[index])
        for position in range(length if row >= 0 else 0):
            color = lists[starts[index] + position] if len(starts) else position
            inside, path = color < reach[row], sets[vertex]
            if color < known:
                inside &= paths[color] == path
            for level in range(depth * (color >= known)):
                bits = numbers[level, 2]
                if _pattern(color, numbers, products, level) != path & ((1 << bits) - 1):
                    inside = False
                    break
                path >>= bits
            if not inside:
                continue
            sizes[row] += 1
            if len(names) == 0 and color < known:
                allowed[offsets[row] + patterns[color]] += 1
            elif len(names) == 0:
                allowed[offsets[row] + _pattern(color, numbers, products, depth)] += 1
            else:
                held = names[offsets[row] : offsets[row + 1]]
                place = np.searchsorted(held, color)
                if place < len(held) and held[place] == color:
                    allowed[offsets[row] + place] += 1


@kernel
def _find_on_lists(
    found: Array, vertices: Array, starts: Array, lists: Array, degrees: Array, colors: Array
) -> None:
    for index in range(len(vertices)):
        vertex = vertices[index]
        stop = min(starts[index + 1], starts[index] + degrees[vertex] + 1)
        for place in range(starts[index], stop):
            found[vertex] += lists[place] == colors[vertex]
