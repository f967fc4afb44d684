"""The checks that Algorithm 1 and list coloring have in common.

They start from the announced arrays, the engine's degrees and the edges. No number that
the algorithm reports about its own progress goes into a bound.
"""

import functools
import math
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from streamcolor import Array, Contract, Fold, Graph, Invariant, Rows, State, declared, hookimpl
from streamcolor_contracts.runtime import _epoch_invariants as promised
from streamcolor_contracts.runtime._epoch_folds import CountClashes, Stage
from streamcolor_plugins.events.epochs import (
    AnnouncesEpochs,
    ColoringCompleted,
    EpochEnded,
    EpochStarted,
    StageEnded,
)

NO_NAMES = np.zeros(0, np.int64)


@attrs.define(eq=False)
class Epoch:
    """What is known of the epoch under way."""

    started: EpochStarted
    uncolored: Array
    slots: Array
    sets: Array
    precision: int
    """L."""
    fixed: int = 0
    """The bits in `sets`."""
    stages: int = 0
    passes: int = 0
    passes_before_stage: int = 0
    allowed_passes: int = 0
    """The sum of the bounds of the stages so far."""
    slack: Array | None = None
    rivals: Array | None = None
    """Each uncolored vertex's slack and conflict degree after the last stage checked."""

    def dense_offsets(self, bits: int) -> Array:
        return np.arange(len(self.uncolored) + 1, dtype=np.int64) << bits


class EpochChecks(Contract):
    """A subclass says which palettes it serves, and how their colors are counted."""

    _with_lists: bool
    _epoch: Epoch | None = None
    _colors: Array | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        announces = isinstance(algorithm, AnnouncesEpochs) and algorithm.announces_epochs
        if not announces or bool(declared(algorithm, "takes_lists")) != self._with_lists:
            return 0
        widest = 4 ** max(1, graph.max_degree.bit_length())
        patterns = min(2 << getattr(algorithm, "extra_bits", 0), widest)
        return graph.num_vertices * (176 + 64 * patterns)

    @hookimpl
    def on_pass_end(self) -> None:
        if self._epoch is not None:
            self._epoch.passes += 1

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, EpochStarted | ColoringCompleted):
            self._epoch = None
            if (event.palette == "list") != self._with_lists:
                return
            if isinstance(event, EpochStarted):
                self._epoch = self._start(event)
            else:
                self._complete(event)
        elif self._epoch is not None:
            self._within_epoch(self._epoch, event)

    def _within_epoch(self, epoch: Epoch, event: Any) -> None:
        if isinstance(event, StageEnded):
            self._stage_ended(epoch, event)
        elif isinstance(event, EpochEnded):
            self._end(epoch, event)

    def _recount(self, epoch: Epoch, event: StageEnded) -> tuple[Stage, Fold]:
        """The stage, and a fold whose result has the counts of `RecountStage`, and two more.

        They are "allowed", each pattern's colors in the palette, and "sizes", each proposed set's.
        """
        raise NotImplementedError

    def _check_new_colors(self, event: Any, palette: str, fresh: Array, where: str) -> None:
        """Check that the `fresh` vertices have taken colors that they may."""
        raise NotImplementedError

    def _check_split(self, epoch: Epoch, stage: Stage, counts: State, where: str) -> None:
        """Check what a stage promises beyond slack and potential."""

    def _at(self, where: str, vertex: Any, role: str = "at vertex") -> str:
        return f"{where}, {role} {self.graph.labels[int(vertex)]!r}"

    def _start(self, event: EpochStarted) -> Epoch:
        size, where = self.graph.num_vertices, f"in epoch {event.epoch}, before stage 1"
        if event.epoch > 1:
            self._check_kept(self._colors, event.colors, where)
        uncolored = np.flatnonzero(event.colors < 0)
        slots = np.full(size, -1, np.int64)
        slots[uncolored] = np.arange(len(uncolored))
        # L may count the stages, so a plan with too many would loosen every other check.
        self.at_most(promised.STAGE_COUNT, event.stages, self._most_stages(event.bits), where)
        self._check_bits(event, uncolored, where)
        precision = max(1, (size - 1).bit_length(), event.stages)
        return Epoch(event, uncolored, slots, np.zeros(size, np.int64), precision)

    def _check_bits(self, event: EpochStarted, uncolored: Array, where: str) -> None:
        """The bound on passes needs k to grow as U shrinks."""
        largest = self.graph.max_degree
        if event.palette != "max-degree":
            largest = int(self._degrees()[uncolored].max(initial=0))
        all_bits = largest.bit_length() * (2 if self._with_lists else 1)
        papers = (self.graph.num_vertices // max(len(uncolored), 1)).bit_length()
        least = min(papers + event.extra_bits, all_bits)
        self.at_least(promised.STAGE_BITS, event.bits, least, where)

    def _check_passes(self, epoch: Epoch, event: StageEnded, where: str) -> None:
        batches = 4 * epoch.precision
        hash_bits = (8 * epoch.precision * (self.graph.max_degree + 1) - 1).bit_length()
        most = batches + hash_bits + 2
        if self._with_lists and event.bits:
            most += batches + 8 * event.bits + 1
        # Before its first stage, list coloring takes one pass to find the largest color.
        opening = self._with_lists and epoch.started.epoch == epoch.stages == 1
        taken = epoch.passes - epoch.passes_before_stage
        self.at_most(promised.STAGE_PASSES, taken, most + opening, where)
        epoch.passes_before_stage = epoch.passes
        epoch.allowed_passes += most

    def _most_stages(self, bits: int) -> int:
        total = self.graph.max_degree.bit_length()
        return math.ceil(2 * total / bits) + 1 if self._with_lists else math.ceil(total / bits)

    def _stage_ended(self, epoch: Epoch, event: StageEnded) -> None:
        epoch.stages += 1
        where = f"in epoch {epoch.started.epoch}, stage {epoch.stages}"
        self.at_most(promised.STAGE_COUNT, epoch.stages, epoch.started.stages, where)
        most = 2 * self.graph.num_vertices << epoch.started.extra_bits
        self.at_most(promised.PATTERN_COUNTERS, len(epoch.uncolored) << event.bits, most, where)
        self._check_passes(epoch, event, where)
        stage, fold = self._recount(epoch, event)
        check = functools.partial(self._check_stage, epoch, stage, event, where)
        self.ride_along(fold, check)
        if len(stage.names) == 0:
            epoch.sets = np.where(
                stage.patterns < 0, -1, stage.sets | stage.patterns << epoch.fixed
            )
            epoch.fixed += event.bits

    def _check_stage(
        self, epoch: Epoch, stage: Stage, event: StageEnded, where: str, counts: State
    ) -> None:
        vertices = epoch.uncolored
        slack_before = np.maximum(0, counts["sizes"] - counts["used_before"])
        slacks = np.maximum(0, counts["allowed"] - counts["used"])
        rows = np.repeat(np.arange(len(vertices)), np.diff(stage.offsets))
        names = stage.names if len(stage.names) else np.arange(len(rows)) - stage.offsets[rows]
        taken = names == stage.patterns[vertices][rows]
        slack = np.zeros(len(vertices), np.int64)
        slack[rows[taken]] = slacks[taken]
        del names, taken

        before = counts["rivals_before"] / np.maximum(1, slack_before)
        if epoch.slack is None:
            self._least(promised.SLACK_POSITIVE, slack_before, vertices, where)
            at = self._at(where, vertices[before.argmax()], "most of all at vertex")
            self.at_most(promised.INITIAL_POTENTIAL, float(before.sum()), len(vertices), at)
        self._least(promised.SLACK_POSITIVE, slack, vertices, where)
        if event.shares is not None:
            size = epoch.started.prime if event.hash_bits is None else 1 << event.hash_bits
            self._check_shares(epoch, stage.offsets, rows, slacks, event.shares, size, where)
        after = counts["rivals"] / np.maximum(1, slack)
        at = self._at(where, vertices[(after - before).argmax()], "most of all at vertex")
        bound = math.exp(1 / (2 * epoch.precision)) * float(before.sum())
        self.at_most(promised.POTENTIAL_GROWTH, float(after.sum()), bound, at)
        self._check_split(epoch, stage, counts, where)
        self._check_announced(epoch, event.potential, counts["rivals"], slack, True, where)
        rivals = counts["rivals_before"]
        self._check_announced(epoch, event.potential_before, rivals, slack_before, False, where)
        epoch.slack, epoch.rivals = slack, counts["rivals"]

    def _check_announced(
        self, epoch: Epoch, announced: float, rivals: Array, slack: Array, after: bool, where: str
    ) -> None:
        """Compare the potential that was announced for after a stage, or for before it."""
        scale, slack = epoch.started.scale, np.maximum(1, slack).astype(np.int64)
        if scale is None:
            potential, tolerance = float((rivals / slack).sum()), 1 / (16 * epoch.precision)
        else:
            # Two candidates can differ by less than the rounding, so the rounding is redone.
            costs = -(-scale // slack) if after else scale // slack
            potential, tolerance = float((rivals * (costs / scale)).sum()), 1e-12
        where += f", where it announced {announced:.12g} and Φ was {potential:.12g}"
        # A stage may start from a lower figure, which only makes its own test stricter.
        error = abs(announced - potential) if after else announced - potential
        differs = not error <= tolerance * potential
        self.at_most(promised.ANNOUNCED_POTENTIAL, int(differs), 0, where)

    def _least(self, invariant: Invariant, values: Array, vertices: Array, where: str) -> None:
        """Check that each vertex's value is at least 1."""
        if len(values):
            row = values.argmin()
            self.at_least(invariant, int(values[row]), 1, self._at(where, vertices[row]))

    def _check_shares(
        self,
        epoch: Epoch,
        offsets: Array,
        rows: Array,
        slacks: Array,
        shares: Rows,
        size: int,
        where: str,
    ) -> None:
        vertices = epoch.uncolored
        places = np.arange(len(rows)) + (shares.offsets - offsets)[rows]
        given = places < shares.offsets[1:][rows]
        sizes = np.zeros(len(rows), np.int64)
        sizes[given] = shares.values[places[given]]
        del places, given

        covered = np.bincount(rows, np.maximum(0, sizes), len(vertices))
        for check, row in ((self.at_least, covered.argmin()), (self.at_most, covered.argmax())):
            check(promised.SHARES_COVER, int(covered[row]), size, self._at(where, vertices[row]))

        # Floats find the share that is largest for its weight, and exact numbers judge it.
        totals = np.maximum(1, np.bincount(rows, slacks, len(vertices)))
        place = (sizes * totals[rows] / np.maximum(slacks, 1e-30)).argmax()
        weight = Fraction(int(slacks[place]), int(totals[rows[place]]))
        bound = size * weight * (1 + Fraction(1, 8 * epoch.precision))
        at = self._at(where, vertices[rows[place]])
        self.at_most(promised.SHARE_SIZE, int(sizes[place]), bound, at)

    def _end(self, epoch: Epoch, event: EpochEnded) -> None:
        where = f"in epoch {epoch.started.epoch}, after stage {epoch.stages}"
        self._epoch, self._colors = None, event.colors
        self._check_kept(epoch.started.colors, event.colors, where)
        fresh = epoch.uncolored[event.colors[epoch.uncolored] >= 0]
        self._check_new_colors(event, epoch.started.palette, fresh, where)
        most = epoch.allowed_passes + 1 + self._with_lists
        self.at_most(promised.EPOCH_PASSES, epoch.passes, most, where)
        check = functools.partial(self._check_end, epoch, event.colors, where)
        self.ride_along(CountClashes(event.colors), check)

    def _check_end(self, epoch: Epoch, colors: Array, where: str, clashes: Array) -> None:
        vertices, size = epoch.uncolored, len(epoch.uncolored)
        at = self._at(where, clashes.argmax())
        self.at_most(promised.PARTIAL_PROPER, int(clashes.max()), 0, at)
        left = vertices[colors[vertices] < 0]
        at_left = self._at(where, left[0], "which left vertex") if len(left) else where
        if epoch.slack is not None and epoch.rivals is not None:
            at = self._at(where, vertices[epoch.slack.argmax()])
            self.at_most(promised.FINAL_SLACK, int(epoch.slack.max()), 1, at)
            potential = float((epoch.rivals / np.maximum(1, epoch.slack)).sum())
            at = self._at(where, vertices[epoch.rivals.argmax()], "most of all at vertex")
            self.at_most(promised.FINAL_POTENTIAL, potential, 2 * size, at)
            conflicts = int(epoch.rivals.sum()) // 2
            self.at_most(promised.CONFLICT_EDGES, conflicts, size, at)
            least = Fraction(size * size, 2 * conflicts + size)
            self.at_least(promised.INDEPENDENT_SET, size - len(left), least, at_left)
        self.at_most(promised.UNCOLORED_SHRINKS, len(left), Fraction(2 * size, 3), at_left)

    def _complete(self, event: ColoringCompleted) -> None:
        where = f"in the last pass, after epoch {event.epochs}"
        if event.epochs:
            self._check_kept(self._colors, event.before, where)
        self._colors = None
        self._check_kept(event.before, event.colors, where)
        fresh = np.flatnonzero(event.before < 0)
        edges, at = 0, where
        if len(fresh):
            degrees = self._degrees()[fresh]
            edges = int(degrees.sum())
            at = self._at(where, fresh[degrees.argmax()], "most of all at vertex")
        self.at_most(promised.LAST_PASS_EDGES, edges, self.graph.num_vertices, at)
        self._check_new_colors(event, event.palette, fresh, where)
        self._explain_unchecked(event)

    def _explain_unchecked(self, event: ColoringCompleted) -> None:
        """Give each invariant the reason that the report shows if it has had no check."""
        others = (promised.IN_PALETTE,) if self._with_lists else promised.OF_LISTS_ONLY
        reasons = {
            promised.SHARE_SIZE: "the algorithm announced no shares",
            promised.SHARES_COVER: "the algorithm announced no shares",
            promised.SPLIT_SHRINKS: "the lists were short enough to hold without a split",
        }
        for invariant in promised.ALL:
            if invariant not in others:
                reason = reasons.get(invariant, "no epoch announced the stage that it is about")
                unneeded = "the uncolored vertices had so few edges that no epoch was needed"
                self.not_checked(invariant, reason if event.epochs else unneeded)

    def _check_kept(self, before: Array | None, after: Array, where: str) -> None:
        if before is None:
            return
        changed = np.flatnonzero((before >= 0) & (before != after))
        if len(changed):
            vertex = changed[0]
            where = f"{self._at(where, vertex)} (from {before[vertex]} to {after[vertex]})"
        self.at_most(promised.COLORS_KEPT, len(changed), 0, where)

    def _degrees(self) -> Array:
        assert self.graph.degrees is not None, "epochs need a graph whose degrees are known"
        return self.graph.degrees
