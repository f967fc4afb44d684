"""Estimating the memory of labels that are too many to hold, so that a refusal can name a size.

The labels with the smallest hashes are a uniform sample of the distinct ones. How small those
hashes are tells how many labels there are, to about a hundredth.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_MASK

_SAMPLE = 1 << 13
_HASHES = 1 << 32
# Four standard deviations of the estimate.
_MARGIN = 1 + 4 / math.sqrt(_SAMPLE)
_WIDEST_INTEGER = 19


class Counted(Exception):
    """All labels are counted. They were not kept, so nothing can be built from them."""


class Census:
    """Takes the place of a `LabelTable`'s contents, while an input is read only to be sized."""

    def __init__(self) -> None:
        self._hashes, self._codes = np.empty(0, np.uint32), np.empty(0, np.int64)
        self._threshold = _HASHES - 1
        self._range = range(0)
        self._lowest, self._highest = 2**63, -1
        self.object_bytes = 0
        """What a label takes while it is read, if the labels are Python objects."""
        self.source_size: Callable[[int], Any] | None = None
        """The `SourceSize` for so many labels, if a format generates its graph from them."""

    def add(self, codes: Array, hashes: Array) -> None:
        """Take labels, with a uint32 hash of each."""
        if len(codes):
            self._lowest = min(self._lowest, int(codes.min()))
            self._highest = max(self._highest, int(codes.max()))
        keep = hashes <= self._threshold
        keep &= (codes < self._range.start) | (codes >= self._range.stop)
        if keep.any():
            hashes, first = np.unique(np.append(self._hashes, hashes[keep]), return_index=True)
            self._hashes = hashes[:_SAMPLE]
            self._codes = np.append(self._codes, codes[keep])[first[:_SAMPLE]]
            if len(self._hashes) == _SAMPLE:
                self._threshold = int(self._hashes[-1])

    def add_objects(self, labels: list[object], bytes_each: int = 0) -> Array:
        """Take hashable objects, and return a uint32 hash of each."""
        self.object_bytes = bytes_each
        mixed = np.fromiter(map(hash, zip(labels)), np.int64, len(labels)).view(np.uint64)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
        hashes: Array = (mixed >> np.uint64(32)).astype(np.uint32)
        self.add(np.full(len(labels), -1), hashes)
        return hashes

    def add_range(self, start: int, stop: int) -> None:
        known = self._range or range(start, stop)
        self._range = range(min(start, known.start), max(stop, known.stop))

    def _weight(self) -> float:
        """The labels that each one in the sample stands for, at most."""
        if len(self._hashes) < _SAMPLE:
            # A few of them may have shared a hash.
            return 1.001
        # Distinct labels share hashes more and more often as they fill the hashes' range.
        filled = min(_SAMPLE / (self._threshold + 1), 0.99)
        return _MARGIN * -math.log1p(-filled) * _HASHES / _SAMPLE

    def _sample(self) -> Array:
        codes = self._codes
        outside: Array = codes[(codes < self._range.start) | (codes >= self._range.stop)]
        return outside

    @property
    def count(self) -> int:
        """The number of distinct labels, or a little more."""
        others = math.ceil(len(self._sample()) * self._weight())
        if self._lowest >= 0:
            others = min(others, max(0, self._highest - self._lowest + 1))
        return len(self._range) + others

    def table_bytes(self, direct_limit: int) -> tuple[int, int]:
        """The budget that reading the labels takes, and the bytes that they keep afterwards.

        It follows `LabelTable`, in which integers below `direct_limit` take a bit each.
        """
        codes, weight, count = self._sample(), self._weight(), self.count
        if self.object_bytes:
            return count * self.object_bytes, 8 * count
        if not len(codes):
            return self._range.stop // 4, 0
        texts = codes[codes < 0]
        pool = math.ceil(weight * int((~texts & LENGTH_MASK).sum()))
        interned = math.ceil(weight * (len(texts) + int((codes >= direct_limit).sum())))
        keys = 1 << (interned - 1).bit_length() if interned else 0
        bits = min(2 * max(self._highest, self._range.stop), direct_limit) // 8
        table = bits + 16 * keys + pool * 5 // 4
        integers = max(0, count - int(weight * len(texts)))
        sorting = table + 2 * pool + 32 * interned + 16 * max(0, count - interned)
        if not len(texts):
            return max(2 * table, sorting), 8 * count
        digits = min(len(str(self._highest)), _WIDEST_INTEGER) * integers
        return max(2 * table, sorting + 40 * integers), pool + digits + 8 * count
