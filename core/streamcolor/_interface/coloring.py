"""The result of a run."""

import functools
from typing import Any

import numpy as np

from streamcolor._base.edges import is_first
from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._labels.edges import EdgeLabels, words_for
from streamcolor._labels.sequences import Labels, quote

REPORT_VERSION = 1
_SHOWN = 6


def count_colors(colors: Array) -> int:
    return int(np.count_nonzero(is_first(np.sort(colors))))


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

    def to_pandas(self) -> Any:
        """A pandas Series named "color", whose index holds the labels."""
        try:
            import pandas
        except ImportError as error:
            raise UsageError("to_pandas needs pandas. Run: pip install pandas") from error
        if isinstance(self.labels, EdgeLabels):
            names = ["source", "target", "key"][: 2 + self.labels.keeps_repeats]
            index = pandas.MultiIndex.from_tuples(self.labels.tolist(), names=names)
        else:
            index = pandas.Index(self.labels.tolist(), name="vertex", tupleize_cols=False)
        return pandas.Series(self.colors, index, name="color", copy=True)

    def classes(self) -> list[list[Any]]:
        """The labels of each color in use, by rising color."""
        if not len(self.colors):
            return []
        by_color = np.argsort(self.colors, kind="stable")
        starts = np.flatnonzero(np.diff(self.colors[by_color])) + 1
        return [self.labels.take(vertices) for vertices in np.split(by_color, starts)]

    @property
    def _what(self) -> str:
        return words_for(self.labels).many

    def __repr__(self) -> str:
        return (
            f"<Coloring of {len(self.colors):,} {self._what} with {self.num_colors:,} colors, "
            f"by {self.report.get('algorithm')}>"
        )

    def _repr_html_(self) -> str:
        """What a notebook shows: a summary, and the first members of the first classes."""
        import html

        used, sizes = np.unique(self.colors, return_counts=True)
        heads = f"<th>color</th><th>{self._what}</th><th style='text-align:left'>labels</th>"
        rows = [f"<tr>{heads}</tr>"]
        for color, size in zip(used[:_SHOWN].tolist(), sizes.tolist(), strict=False):
            some = self.labels.take(np.flatnonzero(self.colors == color)[:_SHOWN])
            names = html.escape(", ".join(map(quote, some))) + ", …" * (size > _SHOWN)
            cells = f"<td>{color}</td><td>{size:,}</td><td style='text-align:left'>{names}</td>"
            rows.append(f"<tr>{cells}</tr>")
        if len(used) > _SHOWN:
            rows.append(f"<tr><td colspan='3'>and {len(used) - _SHOWN:,} more</td></tr>")
        verified = ", verified" * bool(self.report.get("verified"))
        return f"<p>{html.escape(repr(self)[1:-1])}{verified}.</p><table>{''.join(rows)}</table>"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came while an answer was being improved. `coloring` is the best one, verified."""

    def __init__(self, coloring: Coloring) -> None:
        super().__init__()
        self.coloring = coloring
