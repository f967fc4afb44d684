"""The space that each published algorithm may take, from n, Δ and the user's options.

Nothing here calls an algorithm's own code, so no bound moves with a fault in that code. The
constants are those of the proofs, and for bytes a few words for each vertex and stored edge.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor import Graph
from streamcolor_contracts.runtime._robust_sketches import sizes_of

# The Python objects around one sketch.
_BYTES_PER_SKETCH = 600
# One copy's key, and the header of its array.
_BYTES_PER_COPY = 176


@attrs.frozen
class Setting:
    """What the formulas may depend on."""

    graph: Graph
    options: Mapping[str, Any]
    report: Mapping[str, Any]
    """It is read only for what the user left to the budget."""

    @property
    def count(self) -> int:
        return max(self.graph.num_vertices, 1)

    @property
    def degree(self) -> int:
        return max(self.graph.max_degree, 1)

    @property
    def edges(self) -> int:
        known = self.graph.num_edges
        most, promised = self.count * self.degree // 2, self.options.get("max_edges")
        return known if known is not None else most if promised is None else min(most, promised)

    @property
    def log_count(self) -> int:
        return max(1, math.ceil(math.log2(self.count)))

    def likely(self, mean: float, variance: float) -> float:
        """Chebyshev's limit for a sum."""
        failure = self.options.get("failure_probability")
        trials = max(self.count, 1 << 16) if failure is None else 4 / failure
        return mean + math.sqrt(trials * variance) + 2


class Space(NamedTuple):
    edges: float
    fixed_bytes: float
    """The bytes beside those of the edges that it has stored."""
    bytes_per_edge: int = 8
    sizes: Mapping[str, float] = {}
    """The parameters that set the space, each under the name that it is announced by."""


def _epochs(setting: Setting) -> Space:
    extra, count = setting.options.get("extra_bits", 0), setting.count
    patterns = min(2 << extra, 4 ** setting.degree.bit_length())
    precision = max(setting.log_count, 2 * setting.degree.bit_length() + 1)
    prime = 16 * precision * max(count, setting.degree + 1)
    if setting.options.get("search") != "exhaustive":
        # The default search falls back on the paper's only for small primes.
        prime = min(prime, 1 << 17)
    return Space(count, count * (176 + 32 * patterns) + 8 * prime, sizes={"extra_bits": extra})


def _linear(setting: Setting) -> Space:
    table = 32 * max(setting.count, 6 * setting.degree)
    is_exhaustive = setting.options.get("search") == "exhaustive"
    return Space(setting.count, 112 * setting.count + table * is_exhaustive)


def _two_pass(setting: Setting) -> Space:
    blocks = setting.options.get("blocks")
    if blocks == "most":
        blocks = 2 ** (setting.degree.bit_length() - 1)
    sizes = {} if blocks is None else {"blocks": blocks}
    return Space(setting.edges / (blocks or 1), 64 * setting.count, 16, sizes)


def _oblivious_edges(setting: Setting, chance: float) -> float:
    mean = setting.edges * min(chance, 1)
    return min(setting.edges, mean + math.sqrt(setting.count * mean) + setting.count + 2)


def _partition(setting: Setting) -> Space:
    blocks = setting.options.get("blocks") or max(1, setting.degree // setting.log_count)
    edges = _oblivious_edges(setting, 1 / blocks)
    return Space(edges, 32 * setting.count + 8 * edges, sizes={"blocks": blocks})


def _palette(setting: Setting) -> Space:
    graph, logarithm = setting.graph, math.log(setting.graph.num_vertices + 1)
    samples = math.ceil(2 * logarithm) + 2
    if graph.has_list is None or not graph.has_list.any() or graph.degrees is None:
        colors = min(graph.max_degree + 1, setting.count)
        samples, width = min(samples, colors), 4
        edges = _oblivious_edges(setting, samples**2 / colors)
    else:
        samples, width = min(graph.max_degree + 1, max(samples, math.ceil(logarithm**2 / 4))), 24
        charged = samples**2 + max(3 * samples**2, 2 * max(setting.log_count, 10)) + 1
        edges = int(np.minimum(graph.degrees, charged).sum())
    fixed = (32 + width * samples) * setting.count + 8 * edges
    return Space(edges, fixed, sizes={"list_size": samples})


def _robust(setting: Setting) -> Space:
    beta, kept = setting.options.get("beta"), 0
    given = {} if beta is None else {"beta": float(beta)}
    if beta is None:
        beta = setting.report.get("sketch_beta", setting.report.get("beta", 0))
        kept = setting.report.get("keeps_up_to", 0)
    sizes = sizes_of(setting.graph, float(beta), setting.options.get("failure_probability"))
    buffer = min(sizes.capacity, setting.edges)
    mean = sizes.capacity * math.comb(sizes.epochs, 2) / sizes.slow_blocks
    mean += setting.edges * (sizes.levels - 1) / sizes.fast_blocks
    by_degrees = setting.count * (sizes.slow_limit + sizes.fast_limit) / 2
    edges = kept + buffer + min(setting.likely(mean, mean), by_degrees)
    objects = _BYTES_PER_SKETCH * (sizes.epochs + sizes.levels)
    return Space(edges, 80 * setting.count + 14 * buffer + 8 * kept + objects, sizes=given)


def _lowrandom(setting: Setting) -> Space:
    count, degree = setting.count, setting.degree
    epochs = max(1, -(-setting.edges // count))
    copies = max(1, (count**10 - 1).bit_length())
    if (failure := setting.options.get("failure_probability")) is not None:
        copies = math.ceil(math.log2(2 * epochs / failure))
    per_epoch = copies * (7 * count / degree + 1)
    mean = 9 / 8 * copies * math.comb(epochs, 2) * count / 4 ** (degree.bit_length() - 1)
    edges = count + min(epochs * per_epoch, setting.likely(mean, 5 * mean))
    if degree >= count:
        # Only repeats make Δ this large, and then it may keep the distinct edges instead.
        edges += per_epoch + math.comb(count, 2)
    fixed = 80 * count + _BYTES_PER_COPY * epochs * copies
    return Space(edges, fixed, 8 + 24 * (degree >= count), {"copies": copies})


def _cubic(setting: Setting) -> Space:
    count, degree = setting.count, setting.degree
    numbers = min(2 * degree**2, 1 << 61)
    size = math.ceil(math.log(count * degree * max(count, 1 << 20), numbers / degree))
    mean = setting.edges * min(1, degree * size**2 / numbers)
    return Space(count + setting.likely(mean, mean), 112 * count, 16, {"list_size": size})


def _switching(setting: Setting) -> Space:
    count, updates = setting.count, setting.options.get("max_updates")
    if updates is None:
        most = setting.graph.num_vertices * setting.graph.max_degree
        updates = most if setting.graph.num_edges is None else setting.edges
    chunk, blocks = math.isqrt(count * updates) + 1, max(1, setting.degree // setting.log_count)
    chunks = updates // chunk + 1
    mean = chunks * min(setting.edges, updates) / blocks
    fixed = 32 * count + 32 * chunk + _BYTES_PER_SKETCH * chunks
    sizes = {"blocks": blocks, "max_updates": updates}
    return Space(chunk + setting.likely(mean, mean), fixed, 24, sizes)


FORMULAS: dict[str, Callable[[Setting], Space]] = {
    "deterministic": _epochs,
    "list": _epochs,
    "linear": _linear,
    "two-pass": _two_pass,
    "partition": _partition,
    "palette": _palette,
    "robust": _robust,
    "robust-lowrandom": _lowrandom,
    "robust-cubic": _cubic,
    "sketch-switching": _switching,
}
