"""The result of a run."""

import functools
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array, frozen
from streamcolor._labels.sequences import Labels

REPORT_VERSION = 1


def count_colors(colors: Array) -> int:
    ranked = np.sort(colors)
    return int(np.count_nonzero(ranked[1:] != ranked[:-1])) + min(len(ranked), 1)


class Coloring:
    """A color for each vertex: `colors[v]` (int64) belongs to `labels[v]`."""

    def __init__(self, colors: Array, labels: Labels, report: dict[str, Any]) -> None:
        self.colors = frozen(colors)
        self.labels = labels
        self.report = report

    @functools.cached_property
    def num_colors(self) -> int:
        """The number of distinct colors. There may be gaps between them."""
        return count_colors(self.colors)

    def to_dict(self) -> dict[Any, int]:
        """A dict from label to color, as `networkx.greedy_color` returns."""
        return dict(zip(self.labels, self.colors.tolist(), strict=True))

    def classes(self) -> list[list[Any]]:
        """The labels of each color in use, by rising color."""
        if not len(self.colors):
            return []
        by_color = np.argsort(self.colors, kind="stable")
        starts = np.flatnonzero(np.diff(self.colors[by_color])) + 1
        return [self.labels.take(vertices) for vertices in np.split(by_color, starts)]

    def __repr__(self) -> str:
        return (
            f"<Coloring of {len(self.colors):,} vertices with {self.num_colors:,} colors, "
            f"by {self.report.get('algorithm')}>"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came while an answer was being improved. `coloring` is the best one, verified."""

    def __init__(self, coloring: Coloring) -> None:
        super().__init__()
        self.coloring = coloring
