"""The invariants of Algorithm 1, for any run that announces its epochs without lists."""

from typing import Any

import attrs
import numpy as np

from streamcolor import Array, Fold, State
from streamcolor_contracts.runtime import _epoch_invariants as promised
from streamcolor_contracts.runtime._epoch_checks import NO_NAMES, Epoch, EpochChecks
from streamcolor_contracts.runtime._epoch_folds import RecountStage, Stage
from streamcolor_plugins.events.epochs import StageEnded


class EpochContract(EpochChecks):
    """Slack, potential, shares, conflicts and progress in each epoch of Algorithm 1."""

    _with_lists = False

    def _recount(self, epoch: Epoch, event: StageEnded) -> tuple[Stage, Fold]:
        colors = epoch.started.colors
        patterns = colors // 2**epoch.fixed % 2**event.bits
        patterns[epoch.uncolored] = event.patterns
        reach = self._largest_colors(epoch.started.palette, epoch.uncolored) + 1
        offsets = epoch.dense_offsets(event.bits)
        stage = Stage(colors, epoch.slots, epoch.sets, patterns, reach, offsets, NO_NAMES)
        return stage, RecountSubcubes(stage, epoch.fixed, event.bits)

    def _check_new_colors(self, event: Any, palette: str, fresh: Array, where: str) -> None:
        if len(fresh):
            colors, largest = event.colors[fresh], self._largest_colors(palette, fresh)
            row = (colors - largest).argmax()
            at = self._at(where, fresh[row])
            self.at_most(promised.IN_PALETTE, int(colors[row]), int(largest[row]), at)

    def _largest_colors(self, palette: str, vertices: Array) -> Array:
        if palette == "max-degree":
            return np.full(len(vertices), self.graph.max_degree, np.int64)
        degrees: Array = self._degrees()[vertices]
        return degrees


@attrs.frozen(eq=False)
class RecountSubcubes(RecountStage):
    """A palette is a range, so its colors in a subcube are counted without a pass."""

    digest_key = "RecountSubcubes"
    fixed: int
    bits: int

    def finish(self, state: State) -> State:
        stage = self.stage
        low_bits = stage.sets[stage.slots >= 0]
        least = low_bits[:, None] + np.arange(2**self.bits) * 2**self.fixed
        last = stage.reach[:, None] - 1
        allowed = np.where(least <= last, (last - least) // 2 ** (self.fixed + self.bits) + 1, 0)
        return state | {"allowed": allowed.ravel(), "sizes": allowed.sum(axis=1)}
