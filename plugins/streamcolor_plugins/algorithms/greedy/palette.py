"""Colors as small indices. Presets may be any colors, however large, and take the first indices."""

import numpy as np

from streamcolor import Array


def distinct(colors: Array) -> Array:
    """The colors that occur, rising."""
    if colors.max(initial=0) > len(colors):
        return np.unique(colors)
    return np.flatnonzero(np.bincount(colors))


def least_unused(taken: Array, count: int) -> Array:
    return np.setdiff1d(np.arange(len(taken) + count), taken)[:count]


class Palette:
    def __init__(self, presets: Array | None) -> None:
        self._presets = presets
        self._taken = np.empty(0, np.int64) if presets is None else distinct(presets[presets >= 0])
        self.num_presets = len(self._taken)
        """The distinct colors of the presets."""
        self.is_plain = self._taken.max(initial=-1) < self.num_presets
        """Whether each index stands for the color of the same number."""

    def indices(self, colors: Array) -> Array:
        """The same classes, with no index left out."""
        others = np.setdiff1d(distinct(colors), self._taken)
        names = np.concatenate([self._taken, others])
        rising = np.argsort(names)
        indices: Array = rising[names[rising].searchsorted(colors)]
        return indices

    def preset_indices(self) -> Array | None:
        if self._presets is None or self.is_plain:
            return self._presets
        indices: Array = self._taken.searchsorted(self._presets)
        indices[self._presets < 0] = -1
        return indices

    def colors(self, indices: Array) -> Array:
        """The presets' own colors, and the least of the others."""
        others = least_unused(self._taken, int(indices.max(initial=0)) + 1)
        colors: Array = np.concatenate([self._taken, others])[indices]
        return colors
