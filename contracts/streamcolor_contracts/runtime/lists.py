"""The invariants of list coloring: those of Algorithm 1's epochs, and three of its own."""

import math
from typing import Any

import numpy as np

from streamcolor import AlgorithmError, Array, Fold, State
from streamcolor_contracts.runtime import _epoch_invariants as promised
from streamcolor_contracts.runtime._epoch_checks import NO_NAMES, Epoch, EpochChecks
from streamcolor_contracts.runtime._epoch_folds import Stage
from streamcolor_contracts.runtime._list_folds import (
    FindOnLists,
    Palettes,
    RecountLists,
    patterns_of,
    tabulate,
)
from streamcolor_plugins.events.epochs import ColorsHeld, ColorsSplit, EpochStarted, StageEnded

_ABOVE_ALL_COLORS = 2**63 - 1


class ListContract(EpochChecks):
    """Each epoch of list coloring: Algorithm 1's invariants, the splits, and colors on lists."""

    _with_lists = True
    _patterns_from: ColorsSplit | ColorsHeld | None = None
    _partitions: list[ColorsSplit]

    def _start(self, event: EpochStarted) -> Epoch:
        self._patterns_from, self._partitions = None, []
        return super()._start(event)

    def _within_epoch(self, epoch: Epoch, event: Any) -> None:
        if isinstance(event, ColorsSplit | ColorsHeld):
            self._patterns_from = event
        super()._within_epoch(epoch, event)

    def _recount(self, epoch: Epoch, event: StageEnded) -> tuple[Stage, Fold]:
        source, self._patterns_from = self._patterns_from, None
        if source is None:
            raise AlgorithmError(
                "a stage of list coloring must announce ColorsSplit or ColorsHeld."
            )
        colors, depth = epoch.started.colors, len(self._partitions)
        if isinstance(source, ColorsSplit):
            self._partitions.append(source)
            patterns, reach = patterns_of(colors, source), source.prime
            offsets, names = epoch.dense_offsets(source.bits), NO_NAMES
        else:
            patterns, reach = colors.copy(), _ABOVE_ALL_COLORS
            offsets, names = source.held
        patterns[epoch.uncolored] = event.patterns
        reaches = np.full(len(epoch.uncolored), reach, np.int64)
        stage = Stage(colors, epoch.slots, epoch.sets, patterns, reaches, offsets, names)
        palettes = self._palettes(epoch.uncolored)
        return stage, RecountLists(stage, palettes, depth, *tabulate(self._partitions))

    def _check_split(self, epoch: Epoch, stage: Stage, counts: State, where: str) -> None:
        vertices, sizes = epoch.uncolored, counts["sizes"]
        if len(stage.names):
            held = max(len(stage.names), int(sizes.sum()))
            at = self._at(where, vertices[sizes.argmax()], "most of all at vertex")
            self.at_most(promised.HELD_COLORS, held, 2 * len(vertices), at)
            return
        parts = counts["allowed"].reshape(len(vertices), -1)
        largest = parts.max(axis=1)
        excess, worst = (int(some.sum()) - len(vertices) for some in (sizes, largest))
        # The largest integer whose square, times 2^k, is within the square of the excess.
        bound = math.isqrt(excess * excess // parts.shape[1])
        at = self._at(where, vertices[largest.argmax()], "most of all at vertex")
        self.at_most(promised.SPLIT_SHRINKS, worst, bound, at)

    def _check_new_colors(self, event: Any, palette: str, fresh: Array, where: str) -> None:
        def check(found: Array) -> None:
            vertex = fresh[found[fresh].argmin()]
            at = f"{self._at(where, vertex)}, looking for its color {event.colors[vertex]}"
            self.at_least(promised.ON_LIST, int(found[vertex]), 1, at)

        if len(fresh):
            self.ride_along(FindOnLists(event.colors, self._palettes(fresh)), check)

    def _palettes(self, vertices: Array) -> Palettes:
        has_list = self.graph.has_list
        unlisted = vertices if has_list is None else vertices[np.logical_not(has_list[vertices])]
        return Palettes(self._degrees(), unlisted.astype(np.uint32))
