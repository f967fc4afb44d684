"""What the constraints alone say: the colors that vertices may take, and bounds by counting."""

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._certificates.certificate import CAPACITY, PRESETS, Certificate
from streamcolor._interface.problem import Problem


def allowed_colors(problem: Problem, vertex: int) -> Array | None:
    """The colors that a vertex may take by itself, or None if there is no end to them."""
    weight = 1 if problem.weights is None else int(problem.weights[vertex])
    if problem.max_class_size is not None and weight > problem.max_class_size:
        return np.empty(0, np.int64)
    if problem.precolored is not None and problem.precolored[vertex] >= 0:
        return problem.precolored[vertex : vertex + 1]
    colors = problem.colors
    if problem.lists is not None and problem.has_list is not None and problem.has_list[vertex]:
        listed = problem.lists.row(vertex)
        colors = listed if colors is None else listed[np.isin(listed, colors)]
    if colors is None:
        return None
    if problem.barred is not None:
        colors = colors[~np.isin(colors, problem.barred.row(vertex))]
    capacities = _capacities(problem, colors)
    return colors if capacities is None else colors[capacities >= weight]


def _capacities(problem: Problem, colors: Array) -> Array | None:
    """The capacities of some colors that may be used, if there are any."""
    if problem.capacities is not None and problem.colors is not None:
        capacities: Array = problem.capacities[problem.colors.searchsorted(colors)]
        return capacities
    cap = problem.max_class_size
    return None if cap is None else np.full(len(colors), min(cap, 2**62))


def colors_between(problem: Problem, vertices: Array) -> int:
    """How many colors some vertices may take between them, but no more than one for each."""
    between: set[int] = set()
    for vertex in vertices.tolist():
        if (allowed := allowed_colors(problem, vertex)) is None or len(between) >= len(vertices):
            return len(vertices)
        between.update(allowed[: len(vertices)].tolist())
    return min(len(between), len(vertices))


def by_presets(problem: Problem) -> Certificate:
    """The bound that the preset colors give, with the first vertex of each as the witness."""
    if (presets := problem.precolored) is None:
        return Certificate(0, PRESETS, np.empty(0, np.int64))
    vertices = np.flatnonzero(presets >= 0)
    witness = np.sort(vertices[np.unique(presets[vertices], return_index=True)[1]])
    return Certificate(len(witness), PRESETS, witness)


def by_capacity(problem: Problem, num_vertices: int) -> Certificate:
    """The fewest colors that have room for all the weight."""
    total = total_weight(problem, num_vertices)
    bound: int | None = 0
    if total and (capacities := _all_capacities(problem)) is not None:
        room = np.cumsum(np.sort(capacities)[::-1], dtype=object)
        bound = int(room.searchsorted(total)) + 1 if len(room) and room[-1] >= total else None
    elif total and problem.max_class_size is not None:
        bound = -(-total // problem.max_class_size)
    return Certificate(bound, CAPACITY, np.empty(0, np.int64))


def total_weight(problem: Problem, num_vertices: int) -> int:
    return num_vertices if problem.weights is None else int(problem.weights.sum())


def total_room(problem: Problem) -> int | None:
    capacities = _all_capacities(problem)
    return None if capacities is None else sum(capacities.tolist())


def _all_capacities(problem: Problem) -> Array | None:
    """Those of all colors that some vertex may take, unless the room has no end."""
    colors = problem.colors
    if problem.max_class_size is None and problem.capacities is None:
        return None
    if colors is None and problem.lists is not None and np.all(problem.has_list):
        colors = np.unique(problem.lists.values)
    return None if colors is None else _capacities(problem, colors)
