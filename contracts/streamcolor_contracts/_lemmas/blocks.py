"""The integer steps of the one-pass algorithms, for all inputs."""

from streamcolor_plugins.algorithms._one_pass import arithmetic


def epochs_hold_the_stream(edges: int, capacity: int) -> bool:
    """Every edge falls in an epoch that has a sketch, and no sketch is for an empty epoch.

    pre: edges >= 1 and capacity >= 1
    post: _
    """
    epochs = arithmetic.epoch_count(edges, capacity)
    return (epochs - 1) * capacity < edges <= epochs * capacity


def level_holds_its_degree(degree: int, width: int) -> bool:
    """A degree is in the level ℓ with (ℓ − 1)·w < degree ≤ ℓ·w.

    pre: degree >= 0 and width >= 1
    post: _
    """
    level: int = arithmetic.level_of(degree, width)
    return (level - 1) * width < degree <= level * width


def sketch_is_fed_in_secret(degree: int, level: int, width: int) -> bool:
    """C[ℓ] takes an edge exactly while its ends are below level ℓ, where g[ℓ] is not yet used.

    pre: degree >= 1 and level >= 1 and width >= 1
    post: _
    """
    is_fed = arithmetic.is_below_level(degree, level, width)
    return bool(is_fed == (arithmetic.level_of(degree, width) < level))


def fast_vertex_was_below_its_level(earlier: int, gained: int, width: int) -> bool:
    """Every edge from before this epoch reached a fast vertex's sketch in time.

    pre: earlier >= 0 and gained >= 0 and width >= 1
    post: _
    """
    level = arithmetic.level_of(earlier + gained, width)
    if not arithmetic.is_fast(gained, width):
        return gained <= width
    return bool(level >= 2 and arithmetic.is_below_level(earlier, level, width))


def sketch_misses_few_edges(on_arrival: int, degree: int, width: int) -> bool:
    """The degeneracy bound: C[ℓ] misses only edges among the last w that a vertex gained.

    pre: 1 <= on_arrival <= degree and width >= 1
    post: _
    """
    level = arithmetic.level_of(degree, width)
    return bool(arithmetic.is_below_level(on_arrival, level, width) or degree - on_arrival < width)


def fast_blocks_never_overlap(
    level: int, hashed: int, higher_level: int, other_hashed: int, slow: int, fast: int
) -> bool:
    """A level's blocks come after the slow ones, and before those of any higher level.

    pre: 1 <= level < higher_level and 0 <= hashed < fast and 0 <= other_hashed < fast
    post: _
    """
    block = arithmetic.fast_block(level, hashed, slow, fast)
    return bool(slow <= block < arithmetic.fast_block(higher_level, other_hashed, slow, fast))


def palettes_never_overlap(block: int, color: int, other: int, other_color: int, size: int) -> bool:
    """Two vertices get one color only if they have one block and one color within it.

    pre: block >= 0 and other >= 0 and 0 <= color < size and 0 <= other_color < size
    post: _
    """
    mine = arithmetic.palette_color(block, color, size)
    theirs = arithmetic.palette_color(other, other_color, size)
    return bool(mine == theirs) == (block == other and color == other_color)


def copy_is_small(num_vertices: int, max_degree: int) -> bool:
    """Algorithm 3: a copy has room for 7n/Δ edges, and |D| ≤ 7n/Δ + 1.

    pre: num_vertices >= 1 and max_degree >= 1
    post: _
    """
    room = arithmetic.copy_capacity(num_vertices, max_degree) * max_degree
    return 7 * num_vertices <= room <= 7 * num_vertices + max_degree
