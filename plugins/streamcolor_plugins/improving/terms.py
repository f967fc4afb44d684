"""The problem in the terms that the stages use: classes 0, 1, ... in place of colors.

Classes are numbered by preference. The colors of an earlier coloring come first, and then the
others, rising. So first-fit prefers colors in use, and emptying the highest class drops the color
that is wanted least. A vertex's home is its class in the earlier coloring.
"""

from typing import Any, NamedTuple

import numpy as np

from streamcolor import Array, Graph, Problem, Rows, frozen
from streamcolor_plugins.improving.numbering import Numbering, distinct, least_unused

UNLIMITED = 2**62
_NO_COLORS = np.empty(0, np.int64)


class Limits(NamedTuple):
    """What kernels know of each vertex. An array is empty where it would say nothing."""

    starts: Array = frozen(np.empty(0, np.int64))
    classes: Array = frozen(np.empty(0, np.int32))
    """A rising row for each vertex, which `starts` bounds."""
    is_listed: Array = frozen(np.empty(0, np.bool_))
    """Whether that row has the classes that it may take. If not, it has those that it must not."""
    ceilings: Array = frozen(np.empty(0, np.int32))
    """The classes of a vertex that is not listed are below this one."""
    weights: Array = frozen(_NO_COLORS)
    homes: Array = frozen(np.empty(0, np.int32))
    """Each vertex's home, or -1."""
    num_homes: int = 0
    """The classes below this one are in use in the earlier coloring."""

    def owners(self) -> Array:
        """The vertex of each entry of `classes`."""
        return np.repeat(np.arange(len(self.is_listed), dtype=np.int32), np.diff(self.starts))

    def among(self, vertices: Array) -> "Limits":
        """The limits of some rising vertices, which are numbered anew."""
        parts: dict[str, Any] = {}
        for name in ("is_listed", "ceilings", "weights", "homes"):
            if len(array := getattr(self, name)):
                parts[name] = frozen(array[vertices])
        if len(self.starts):
            parts["starts"] = frozen(np.append(0, np.diff(self.starts)[vertices].cumsum()))
            parts["classes"] = frozen(self.classes[np.isin(self.owners(), vertices)])
        return self._replace(**parts)


def are_interchangeable(problem: Problem) -> bool:
    """Whether any proper coloring can be made valid by renaming colors and cutting classes."""
    weighs = problem.weights is not None and problem.max_class_size is not None
    by_color = (problem.has_list, problem.barred, problem.capacities)
    return not weighs and all(constraint is None for constraint in by_color)


class Terms:
    def __init__(self, graph: Graph, start: Array | None) -> None:
        problem, presets = graph.problem, graph.precolored
        self._graph, self.start, self.weights = graph, start, problem.weights
        self.total_weight = graph.num_vertices if self.weights is None else int(self.weights.sum())
        self.cap = problem.max_class_size and min(problem.max_class_size, UNLIMITED)
        self.has_capacities = self.cap is not None or problem.capacities is not None
        self.are_interchangeable = are_interchangeable(problem)
        self.is_limited = problem.colors is not None or problem.lists is not None
        """Whether the user has said which colors there are."""
        self._preset_colors = _NO_COLORS if presets is None else distinct(presets)
        self._in_use = _NO_COLORS if start is None else distinct(start)
        self.numbering = self._number()
        """None if each class is the color of the same number."""
        self.usable: int | None = None
        """The number of classes, if there is an end to them."""
        self.presets, self.homes = presets, start
        if self.numbering is not None:
            self.presets = None if presets is None else frozen(self.numbering.classes(presets))
            self.homes = None if start is None else self.numbering.classes(start)
            if self.is_limited or not self.are_interchangeable:
                self.usable = len(self.numbering.first)
        self.limits = self._limits()
        self.num_preset_colors = len(self._preset_colors)
        self.fewest_by_weight = self._fewest_by_weight()

    def _number(self) -> Numbering | None:
        graph, problem, presets = self._graph, self._graph.problem, self._preset_colors
        in_use = self._in_use
        least = int(in_use[0]) if len(in_use) and in_use[0] < UNLIMITED else 0
        if (pool := problem.colors) is None:
            # First-fit takes any presets as they are, but a search has a slot for each class.
            searches = self.start is not None or self.has_capacities
            has_large_presets = searches and presets.max(initial=0) > graph.max_degree
            is_plain = in_use.max(initial=-1) < len(in_use) and not has_large_presets
            if is_plain and self.are_interchangeable:
                return None
            listed = _NO_COLORS if problem.lists is None else distinct(problem.lists.values)
            pool = np.union1d(listed, presets)
            if problem.has_list is None or not problem.has_list.all():
                fresh = least_unused(in_use, self._classes_for_first_fit(), least)
                pool = np.union1d(pool, np.concatenate([in_use, fresh]))
                if problem.barred is not None:
                    # The fewest colors may all be ones that are barred to no vertex.
                    taken = np.union1d(pool, distinct(problem.barred.values))
                    pool = np.union1d(pool, least_unused(taken, graph.max_degree + 1, least))
        is_in_use = np.isin(pool, in_use)
        self._in_use = pool[is_in_use]
        is_low = (pool < least) & ~np.isin(pool, presets)
        return Numbering(pool[np.lexsort((is_low, ~is_in_use))], least)

    def _classes_for_first_fit(self) -> int:
        """Enough that first-fit cannot fail for want of a further class."""
        graph, barred = self._graph, self._graph.problem.barred
        refused = 0 if barred is None else int(np.diff(barred.offsets).max(initial=0))
        enough = graph.max_degree + 1 + refused
        if self.cap is not None and not self.are_interchangeable:
            # A class that is at most half full was refused for a neighbor or a barred color.
            enough += min(graph.num_vertices, 2 * self.total_weight // self.cap + 1) + refused
        return enough

    def _limits(self) -> Limits:
        problem, limits = self._graph.problem, Limits()
        if self.weights is not None:
            limits = limits._replace(weights=frozen(self.weights))
        if self.homes is not None:
            homes = frozen(self.homes.astype(np.int32))
            limits = limits._replace(homes=homes, num_homes=len(self._in_use))
        if problem.lists is None and problem.barred is None:
            return limits
        assert self.numbering is not None
        assert self._graph.degrees is not None
        count, names = self._graph.num_vertices, self.numbering.first
        is_listed = np.zeros(count, np.bool_) if problem.has_list is None else problem.has_list
        listed, barred = self._keys(problem.lists), self._keys(problem.barred)
        keys = np.concatenate([listed[~np.isin(listed, barred)], barred[~is_listed[barred >> 32]]])
        keys.sort()
        starts = keys.searchsorted(np.arange(count + 1) << 32)
        ceilings = np.full(count, len(names))
        only_lists = problem.colors is None and self.start is None and not self.has_capacities
        if problem.lists is not None and only_lists:
            # As under the list algorithm, a vertex with no list needs no color above its degree.
            ceilings = names.searchsorted(self._graph.degrees + np.diff(starts), "right")
        return limits._replace(
            starts=frozen(starts),
            classes=frozen(keys.astype(np.int32)),
            is_listed=frozen(is_listed),
            ceilings=frozen(ceilings.astype(np.int32)),
        )

    def _keys(self, rows: Rows | None) -> Array:
        """`vertex << 32 | class` for each entry that is a class."""
        if rows is None or self.numbering is None:
            return _NO_COLORS
        classes = self.numbering.classes(rows.values)
        keys = np.repeat(np.arange(rows.num_rows) << 32, np.diff(rows.offsets)) | classes
        kept: Array = keys[classes >= 0]
        return kept

    def colors(self, classes: Array) -> Array:
        """The user's colors for a whole coloring."""
        return classes if self.numbering is None else self.numbering.colors(classes)

    def capacities(self, count: int) -> Array:
        """The most weight in each of the first `count` classes."""
        problem = self._graph.problem
        capacities = np.full(count, self.cap or UNLIMITED)
        if problem.capacities is not None and problem.colors is not None:
            own = problem.capacities[problem.colors.searchsorted(self.colors(np.arange(count)))]
            np.minimum(capacities, own, out=capacities)
        return capacities

    def _fewest_by_weight(self) -> int:
        """The fewest classes with room for all the weight: more than there are, if none will do."""
        if self._graph.problem.capacities is None:
            return 0 if self.cap is None else -(-self.total_weight // self.cap)
        largest_first = -np.sort(-self.capacities(self.usable or 0))
        rooms = np.cumsum(largest_first.astype(object))
        return int(np.count_nonzero(rooms < self.total_weight)) + (self.total_weight > 0)

    def choices(self, capacities: Array) -> Array:
        """How many classes each vertex could take by itself. A closed class has capacity -1."""
        limits, count = self.limits, self._graph.num_vertices
        weights = np.ones(count, np.int64) if self.weights is None else self.weights
        choices: Array = len(capacities) - np.sort(capacities).searchsorted(weights)
        if len(limits.starts):
            choices = np.minimum(choices, np.append(0, np.cumsum(capacities >= 0))[limits.ceilings])
            owners = limits.owners()
            counts = capacities[limits.classes] >= weights[owners]
            counts &= limits.is_listed[owners] | (limits.classes < limits.ceilings[owners])
            in_row = np.bincount(owners[counts], minlength=count)
            choices = np.where(limits.is_listed, in_row, choices - in_row)
        if self.presets is not None:
            is_preset = self.presets >= 0
            choices[is_preset] = capacities[self.presets[is_preset]] >= weights[is_preset]
        return choices

    def weights_allowed(self, count: int) -> Array:
        """For each class, the weight (float64) of the vertices that lists and bars leave it to."""
        limits = self.limits
        if not len(limits.starts):
            return np.full(count, float(self.total_weight))
        weights = np.ones(len(limits.is_listed)) if self.weights is None else self.weights
        signed = np.where(limits.is_listed, weights, -weights)[limits.owners()]
        allowed: Array = np.bincount(limits.classes, signed, count)
        return allowed + float(weights[~limits.is_listed].sum())

    def allows(self, classes: Array) -> Array:
        """Whether each vertex may take its class, by its list and its barred colors."""
        limits = self.limits
        if not len(limits.starts):
            return classes >= 0
        owners, in_row = limits.owners(), np.zeros(len(classes), np.bool_)
        in_row[owners[classes[owners] == limits.classes]] = True
        allowed: Array = (in_row == limits.is_listed) & (classes >= 0)
        return allowed

    def are_hopeless(self, clique: Array) -> bool:
        """Whether counting shows that no coloring is valid."""
        if self.usable is None:
            return False
        if max(self.fewest_by_weight, len(clique)) > self.usable:
            return True
        members = self.limits.among(np.sort(clique))
        are_listed = len(members.is_listed) and members.is_listed.all()
        if are_listed and len(distinct(members.classes)) < len(clique):
            return True
        return not self.choices(self.capacities(self.usable)).all()
