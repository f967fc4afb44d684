"""Small problems, and their answers by brute force, for the tests of lower bounds."""

import itertools

import numpy as np

import streamcolor
from streamcolor import Problem, Rows
from support import as_edges

PALETTE = [0, 1, 3, 4, 7]


def mycielski(colors):
    """A graph with no triangle that needs this many colors."""
    count, edges = 2, [(0, 1)]
    for _ in range(colors - 2):
        edges += [pair for u, v in edges for pair in ((u, count + v), (v, count + u))]
        edges += [(count + v, 2 * count) for v in range(count)]
        count = 2 * count + 1
    return as_edges(edges)


def queens(side):
    squares = list(itertools.product(range(side), repeat=2))
    return as_edges(
        (a * side + b, c * side + d)
        for (a, b), (c, d) in itertools.combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    )


def dense_graph(count, density, random):
    pairs = as_edges(itertools.combinations(range(count), 2))
    return pairs[random.random(len(pairs)) < density]


def draw_constraints(count, random):
    """Any mix of constraints, as the keywords of `color`, with presets that keep the others."""

    def some(least, most):
        return sorted(random.choice(PALETTE, random.integers(least, most + 1), False).tolist())

    options = {}
    if random.random() < 0.5:
        options["colors"] = some(2, 5)
    if random.random() < 0.5:
        share = random.choice([0.6, 1])
        options["lists"] = {v: some(1, 4) for v in range(count) if random.random() < share}
    if random.random() < 0.5:
        options["barred"] = {v: some(1, 2) for v in range(count) if random.random() < 0.5}
    if random.random() < 0.4:
        choices = {v: choices_of(v, count, options) for v in range(count) if random.random() < 0.3}
        options["precolored"] = {v: int(random.choice(c[:5])) for v, c in choices.items() if c}
    return {name: value for name, value in options.items() if value}


def choices_of(vertex, count, options):
    if vertex in options.get("precolored", {}):
        return [options["precolored"][vertex]]
    colors = options.get("colors", [*range(8), *range(100, 100 + count)])
    listed = options.get("lists", {}).get(vertex, colors)
    barred = options.get("barred", {}).get(vertex, [])
    return [color for color in colors if color in listed and color not in barred]


def fewest_colors(count, edges, options=None, among=None):
    """The least number of distinct colors on the vertices `among`, or None if none will do."""
    vertices = list(range(count) if among is None else among)
    choices = {v: choices_of(v, count, options or {}) for v in vertices}
    if not options:
        choices = {v: list(range(100, 100 + count)) for v in vertices}
    neighbors = {v: set() for v in range(count)}
    for u, v in np.asarray(edges).tolist():
        neighbors[u].add(v), neighbors[v].add(u)
    vertices.sort(key=lambda v: (len(choices[v]), -len(neighbors[v])))

    def suffices(limit, colors):
        if len(colors) == len(vertices):
            return True
        vertex, used = vertices[len(colors)], set(colors.values())
        taken = {colors.get(other) for other in neighbors[vertex]}
        # Colors from 100 on are all alike, so only the first unused one is tried.
        unused = 100 + sum(color >= 100 for color in used)
        return any(
            suffices(limit, colors | {vertex: color})
            for color in choices[vertex]
            if color not in taken and color <= unused and len(used | {color}) <= limit
        )

    if not suffices(len(vertices), {}):
        return None
    return next(limit for limit in itertools.count() if suffices(limit, {}))


def problem_of(count, options):
    def rows(name):
        if name not in options:
            return None
        lists = [options[name].get(v, []) for v in range(count)]
        return Rows(np.cumsum([0, *map(len, lists)]), np.fromiter(itertools.chain(*lists), int))

    presets, lists = options.get("precolored"), options.get("lists")
    return Problem(
        precolored=presets and np.array([presets.get(v, -1) for v in range(count)]),
        colors=np.array(options["colors"]) if "colors" in options else None,
        has_list=lists and np.array([v in lists for v in range(count)]),
        lists=rows("lists"),
        barred=rows("barred"),
    )


def latin_square(order, holes, seed=1):
    """The edges among the cells, and the presets of a random square with that share left out."""
    random = np.random.default_rng(seed)
    square = (np.arange(order)[:, None] + np.arange(order)) % order
    for _ in range(60 * order):
        square = square.T.copy() if random.random() < 0.5 else np.argsort(square, axis=1)
        one, other = random.choice(order, 2, False)
        column_of, cycle = np.argsort(square[one]), [random.integers(order)]
        while (column := column_of[square[other, cycle[-1]]]) != cycle[0]:
            cycle.append(column)
        square[one, cycle], square[other, cycle] = square[other, cycle], square[one, cycle]
    cells = np.arange(order * order).reshape(order, order)
    edges = as_edges(p for line in (*cells, *cells.T) for p in itertools.combinations(line, 2))
    given = cells[random.random(cells.shape) >= holes].tolist()
    return edges, {cell: int(square.flat[cell]) for cell in given}


def prove(edges, count=None, **options):
    count = int(np.max(edges)) + 1 if count is None else count
    return streamcolor.color(edges, num_vertices=count, prove=True, **options).report


def with_spokes(edges):
    """The graph beside a large one that peels away."""
    leaves = np.arange(200, 10_000)
    spokes = [np.column_stack([leaves, 100 + (leaves + turn) % 100]) for turn in range(3)]
    return np.concatenate([edges, *spokes])
