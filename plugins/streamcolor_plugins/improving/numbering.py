"""Colors as small numbers. The user's colors may be any, however large, and a table has a slot
only for each class.
"""

import numpy as np

from streamcolor import Array


def distinct(colors: Array) -> Array:
    """The colors that occur, rising. A negative one is none."""
    if colors.max(initial=0) > len(colors):
        return np.unique(colors[colors >= 0])
    return np.flatnonzero(np.bincount(colors + 1)[1:])


def class_sizes(colors: Array) -> Array:
    """The sizes of the classes that are not empty, by rising color."""
    if colors.min(initial=0) < 0:
        colors = colors[colors >= 0]
    if colors.max(initial=0) > len(colors):
        return np.unique(colors, return_counts=True)[1]
    sizes = np.bincount(colors)
    return sizes[sizes > 0]


def class_loads(classes: Array, weights: Array | None, count: int) -> Array:
    """The weight in each of `count` classes. A negative class is none."""
    if weights is None:
        return np.bincount(classes + 1, minlength=count + 1)[1:]
    loads = np.zeros(count + 1, np.int64)
    np.add.at(loads, classes, weights)
    return loads[:-1]


def least_unused(taken: Array, count: int, least: int = 0) -> Array:
    """The `count` least colors from `least` on that are not taken."""
    is_free = np.ones(len(taken) + count, np.bool_)
    is_free[taken[(taken >= least) & (taken - least < len(is_free))] - least] = False
    return np.flatnonzero(is_free)[:count] + least


class Numbering:
    """Class i has the color `first[i]`. Further classes get the unused colors from `least` on."""

    def __init__(self, first: Array, least: int = 0) -> None:
        self.first, self._least = first, least

    @property
    def is_plain(self) -> bool:
        """Whether each class has the color of its own number."""
        return not self._least and np.array_equal(self.first, np.arange(len(self.first)))

    def classes(self, colors: Array) -> Array:
        """The class of each color, or -1 for one that is not among the first."""
        if not len(self.first):
            return np.full(len(colors), -1)
        rising = np.argsort(self.first)
        classes: Array = rising.take(self.first[rising].searchsorted(colors), mode="clip")
        classes[self.first[classes] != colors] = -1
        return classes

    def dense_classes(self, colors: Array) -> Array:
        """As `classes`, with the next numbers for all other colors that occur."""
        others = np.setdiff1d(distinct(colors), self.first, assume_unique=True)
        return Numbering(np.concatenate([self.first, others])).classes(colors)

    def colors(self, classes: Array) -> Array:
        further = max(0, int(classes.max(initial=0)) + 1 - len(self.first))
        names = np.concatenate([self.first, least_unused(self.first, further, self._least)])
        colors: Array = names[classes]
        return colors
