"""Robust coloring in one pass: Theorem 3 of the paper, and its trade-off corollary.

Every answer is proper, even if each edge was chosen after seeing all earlier answers.
With high probability there are O(Δ^((5-3β)/2)) colors and Õ(n·Δ^β) stored edges. It
needs n and a bound Δ on the degrees in advance, and a hash that is a keyed cipher.

A hash splits the vertices into blocks, and each block gets a palette of its own, so only
edges inside a block have to be stored. An adversary that knows the blocks could make
that all of them. The trick is that a sketch is fed only while its hash is still secret.
The stream is cut into epochs of one buffer each, and the hash h[i] is first used in epoch
i, when its sketch A[i] is complete. Vertices that gain many edges within an epoch
("fast" ones) would crowd their blocks, so they are split by level of degree instead: g[ℓ]
is used at a vertex only once it is in level ℓ, and C[ℓ] takes only edges that arrive
while both ends are below it.

The blocks are sized by the declared Δ, which in a session may be far above the truth. So
unless β is given, a session keeps its edges, as at β = 1, for as long as they fit the
budget. Then it replays them through the ordinary epochs. No answer before that depends on a
key, so for the sketches those edges are a stream that was fixed in advance.

Assadi, Chakrabarti, Ghosh and Stoeckl, "Coloring in Graph Streams via Deterministic and
Adversarially Robust Algorithms", Algorithm 2.
"""

import numbers
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from streamcolor import Array, Graph, Run, UsageError, flag, frozen, hookimpl, kernel
from streamcolor_plugins.algorithms._one_pass import arithmetic, sketches
from streamcolor_plugins.algorithms._one_pass.blocks import BlockColorer
from streamcolor_plugins.algorithms._one_pass.buffered import BufferedAlgorithm, replay
from streamcolor_plugins.algorithms._one_pass.hashing import (
    SECRET_SIZE,
    Hasher,
    checked_seed,
    random_bytes,
)
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.robust.plan import Plan, bytes_to_keep, edges_within
from streamcolor_plugins.events.robust import BlocksColored, BufferFlushed, Hashes


class Robust(BufferedAlgorithm):
    """One pass, O(Δ^2.5) colors, and proper against an adaptive adversary."""

    name = "robust"
    randomized = True
    paper_regime = {"beta": 0}
    _most_kept = 0
    """The most edges that a session keeps before it starts to sketch, or 0 if it never waits."""
    _next_plan: Plan | None = None
    """The plan that it will sketch by, while it still keeps them."""

    @published("robust")
    def __init__(
        self,
        beta: float | None = None,
        seed: int | None = None,
        hash: object = "aes",
        offline: object = "smallest-last",
        failure_probability: float | None = None,
    ) -> None:
        if beta is not None and not (isinstance(beta, numbers.Real) and 0 <= float(beta) <= 1):
            raise UsageError(f"beta must be a number from 0 to 1, not {beta!r}.")
        self._beta = None if beta is None else float(beta)
        self.randomized = self._beta != 1
        self._failure = sketches.checked_failure_probability(failure_probability)
        # The bounds rest on four limits, each of which gets a quarter of it.
        self._chance = self._failure and self._failure / 4
        self._seed = checked_seed(seed)
        self._hasher = Hasher(hash)
        if not self._hasher.keyed_cipher:
            raise UsageError(
                f"robust needs a keyed cipher, and the hash {self._hasher.name} is not one. "
                "Answers reveal part of a level's hash while its sketch is still being fed, "
                "and the rest must stay unpredictable. Use aes, or robust-lowrandom."
            )
        self._colorer = BlockColorer(offline)

    def _plan_for(self, graph: Graph) -> Plan:
        return self._plan if self._has_begun(graph) else Plan.at(graph, self._beta or 0.0)

    def memory_needed(self, graph: Graph) -> int:
        if self._beta is None and not self._has_begun(graph):
            # β = 0 is not the smallest where repeats make Δ, and so the epochs, far exceed n.
            return min(plan.bytes(graph) for plan in Plan.choices(graph))
        if self._has_begun(graph) and self._next_plan is not None:
            return max(bytes_to_keep(graph, self._most_kept), self._next_plan.bytes(graph))
        return self._plan_for(graph).bytes(graph)

    def color_bound(self, graph: Graph) -> int:
        return self._plan_for(graph).color_bound(graph, self._chance)

    def stored_edges_bound(self, graph: Graph) -> int:
        if not self._has_begun(graph):
            return self._plan_for(graph).stored_edges_bound(graph, self._chance)
        # While the kept edges are replayed, they are held beside the sketches.
        plan = self._next_plan or self._plan
        return self._most_kept + plan.stored_edges_bound(graph, self._chance)

    def pass_bound(self, graph: Graph) -> int:
        return 1

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._most_kept, self._next_plan = 0, None
        if self._beta is not None:
            plan = Plan.at(graph, self._beta)
        elif (plan := Plan.largest_within(graph, run.memory)).beta < 1 and graph.num_edges is None:
            self._most_kept, self._next_plan = edges_within(graph, run.memory), plan
            plan = Plan.at(graph, 1.0)
        self._adopt(graph, run, plan)
        self._secret = random_bytes(self._seed, SECRET_SIZE)
        self._flushed_degrees = np.zeros(graph.num_vertices, np.uint32)
        self._slow_sketches: dict[int, Array] = {}
        self._fast_sketches: dict[int, Array] = {}
        self._colorer.fallbacks = 0
        run.report.update(fast_vertices=0, fallback_blocks=0)
        if self._failure is not None:
            run.report["failure_probability"] = self._failure

    def _adopt(self, graph: Graph, run: Run, plan: Plan) -> None:
        self._plan = plan
        self._open(graph, run, plan.capacity if self._next_plan is None else self._most_kept)
        run.report.update(beta=plan.beta, hash=self._hasher.name, offline=self._colorer.name)
        for key in ("keeps_up_to", "sketch_beta"):
            run.report.pop(key, None)
        if self._most_kept:
            sketch_beta = (self._next_plan or plan).beta
            run.report.update(keeps_up_to=self._most_kept, sketch_beta=sketch_beta)

    def _take(self, edges: Array) -> None:
        if self._next_plan is not None and self._filled + len(edges) > self._most_kept:
            self._start_sketching(self._next_plan)
        super()._take(edges)

    def _start_sketching(self, plan: Plan) -> None:
        self._run.notice(
            f"the graph has outgrown the {self._most_kept:,} edges that fit the budget, so robust "
            f"now keeps sketches of it, at beta {plan.beta:g}, and its answers take more colors. "
            f"A larger {flag('memory')} keeps more edges, and a tighter {flag('max_degree')} "
            "saves colors."
        )
        kept, self._next_plan = self._buffer(), None
        self._adopt(self._graph, self._run, plan)
        self._take(kept)
        self.stored_edges += len(kept)

    def _hashes(self) -> Hashes:
        return Hashes(self._hasher.family, self._slow_key, self._fast_key)

    def _slow_key(self, epoch: int) -> bytes:
        """The key of h[epoch]."""
        domain, size = self._graph.num_vertices, self._plan.slow_blocks
        return self._hasher.derive(self._secret, f"h {epoch}", domain, size)

    def _fast_key(self, level: int) -> bytes:
        """The key of g[level]."""
        domain, size = self._graph.num_vertices, self._plan.fast_blocks
        return self._hasher.derive(self._secret, f"g {level}", domain, size)

    def _flush(self, buffer: Array) -> None:
        plan = self._plan
        # All the tables together would be the nΔ random bits, so there is one at a time.
        table = np.empty(self._graph.num_vertices, np.int64)
        self._slow_sketches.pop(self._epoch, None)
        for epoch in range(self._epoch + 1, self._epochs + 1):
            self._hasher.tabulate(self._slow_key(epoch), plan.slow_blocks, table)
            _feed(self._slow_sketches, epoch, buffer, sketches.alike(buffer, table))

        on_arrival = replay(buffer, self._flushed_degrees)
        lowest = arithmetic.level_of(int(on_arrival.min()), plan.width)
        for level in range(lowest + 1, plan.levels(self._graph) + 1):
            self._hasher.tabulate(self._fast_key(level), plan.fast_blocks, table)
            chosen = sketches.alike(buffer, table)
            chosen &= arithmetic.is_below_level(on_arrival, level, plan.width)
            _feed(self._fast_sketches, level, buffer, chosen)

        self._count_sketches()
        self._run.announce(
            BufferFlushed(
                epoch=self._epoch,
                beta=self._plan.beta,
                stored_edges=len(buffer) + self._sketched,
                buffer=buffer,
                slow_sketches=dict(self._slow_sketches),
                fast_sketches=dict(self._fast_sketches),
                hashes=self._hashes(),
                degrees=frozen(self._flushed_degrees.copy()) if self._run.audited else None,
            )
        )

    def _count_sketches(self) -> None:
        held = [*self._slow_sketches.values(), *self._fast_sketches.values()]
        self._count_sketched(sum(map(len, held)))

    def _current_sketch(self) -> Array:
        """A[curr]. The paper prints A[curr - 1], which belongs to another hash."""
        return self._slow_sketches.get(self._epoch, sketches.NO_EDGES)

    @hookimpl
    def on_query(self) -> Array:
        plan, buffer = self._plan, self._buffer()
        gained = _degrees_in(buffer, self._graph.num_vertices)
        is_fast = arithmetic.is_fast(gained, plan.width)
        fast = np.flatnonzero(is_fast)
        levels = np.zeros(len(gained), np.int64)
        levels[fast] = arithmetic.level_of(self._flushed_degrees[fast] + gained[fast], plan.width)
        del gained

        blocks = self._hasher.tabulate(
            self._slow_key(self._epoch), plan.slow_blocks, np.empty_like(levels)
        )
        slow_sketch = self._current_sketch()
        stored = [buffer, slow_sketch]
        for level in np.unique(levels[fast]).tolist():
            members = fast[levels[fast] == level]
            hashed = self._hasher.hash(
                self._fast_key(level), members, len(levels), plan.fast_blocks
            )
            blocks[members] = arithmetic.fast_block(
                level, hashed, plan.slow_blocks, plan.fast_blocks
            )
            stored.append(self._fast_sketches.get(level, sketches.NO_EDGES))
        colors = self._colorer.color(blocks, stored, is_fast)

        report = self._run.report
        report["fast_vertices"] = max(report["fast_vertices"], len(fast))
        report["fallback_blocks"] = self._colorer.fallbacks
        if self._run.audited:
            self._run.announce(
                BlocksColored(
                    epoch=self._epoch,
                    beta=plan.beta,
                    blocks=frozen(blocks),
                    levels=frozen(levels),
                    buffer=buffer,
                    slow_sketch=slow_sketch,
                    fast_sketches=dict(self._fast_sketches),
                    hashes=self._hashes(),
                )
            )
        return colors

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = self._saved_counters() | {
            "plan": attrs.asdict(self._plan),
            "secret": self._secret.hex(),
            "hash": self._hasher.fingerprint(),
            "fast_vertices": self._run.report["fast_vertices"],
            "fallback_blocks": self._colorer.fallbacks,
        }
        if self._most_kept:
            next_plan = self._next_plan and attrs.asdict(self._next_plan)
            fields |= {"most_kept": self._most_kept, "next_plan": next_plan}
        arrays = {"buffer": self._buffer(), "degrees": self._flushed_degrees}
        arrays |= sketches.pack(self._slow_sketches, "slow")
        return fields, arrays | sketches.pack(self._fast_sketches, "fast")

    def load_state(self, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self._hasher.require_fingerprint(fields["hash"])
        self._most_kept = int(fields.get("most_kept", 0))
        self._next_plan = Plan(**fields["next_plan"]) if fields.get("next_plan") else None
        self._adopt(self._graph, self._run, Plan(**fields["plan"]))
        self._load_buffer(fields, arrays["buffer"])
        self._secret = bytes.fromhex(fields["secret"])
        self._flushed_degrees[:] = arrays["degrees"]
        self._slow_sketches = sketches.unpack(arrays, "slow", self._graph.num_vertices)
        self._fast_sketches = sketches.unpack(arrays, "fast", self._graph.num_vertices)
        self._count_sketches()
        self._colorer.fallbacks = int(fields["fallback_blocks"])
        self._run.report.update(
            fast_vertices=int(fields["fast_vertices"]), fallback_blocks=self._colorer.fallbacks
        )


def _feed(family: dict[int, Array], number: int, buffer: Array, chosen: Array) -> None:
    if len(keys := sketches.chosen_keys([(buffer, chosen)])):
        family[number] = sketches.extended(family.get(number, sketches.NO_EDGES), keys)


@kernel
def _degrees_in(buffer: Array, num_vertices: int) -> Array:
    degrees = np.zeros(num_vertices, np.int64)
    for index in range(len(buffer)):
        degrees[buffer[index, 0]] += 1
        degrees[buffer[index, 1]] += 1
    return degrees
