"""What the tests of sessions without sizes share."""

import runpy

import numpy as np

from streamcolor import Algorithm, distinct_edges, hookimpl
from streamcolor_plugins.algorithms.dynamic import Dynamic
from support import ROOT

_EXAMPLE = ROOT / "examples" / "plugin_package" / "src" / "streamcolor_example" / "changing.py"
FirstFree = runpy.run_path(str(_EXAMPLE))["FirstFree"]


class Cramped(Dynamic):
    """Has room for a few dozen edges, so that small graphs are split."""

    def _slots_allowed(self, rows, classes):
        return 96


class Recounting(Algorithm):
    """Takes removals, and has neither growth nor `on_changes`."""

    one_pass = takes_removals = True

    @hookimpl
    def on_pass_start(self, graph):
        self.counts = np.zeros((graph.num_vertices,) * 2, np.int64)

    @hookimpl
    def on_edge(self, edges):
        np.add.at(self.counts, tuple(edges.T), 1)

    @hookimpl
    def on_edge_removed(self, edges):
        np.subtract.at(self.counts, tuple(edges.T), 1)

    @hookimpl
    def on_query(self):
        colors = []
        for row in self.counts + self.counts.T:
            taken = {color for color, count in zip(colors, row, strict=False) if count}
            colors.append(min(set(range(len(taken) + 1)) - taken))
        return colors

    def save_state(self):
        return {}, {"counts": self.counts}

    def load_state(self, fields, arrays):
        self.counts = arrays["counts"]


def random_edges(count, draws, seed=0):
    random = np.random.default_rng(seed)
    return random.permutation(distinct_edges(random.integers(0, count, (draws, 2), np.uint32)))


def assert_colored(session, edges):
    colors = session.query().to_dict()
    pairs = edges.tolist() if isinstance(edges, np.ndarray) else edges
    assert [(u, v) for u, v in pairs if colors[u] == colors[v]] == []
    return colors
