"""The space of a published algorithm, against its theorem and not against what it declares."""

from typing import Any

from streamcolor import Answered, Contract, Graph, Invariant, declared, hookimpl
from streamcolor_contracts.runtime._formulas import FORMULAS, Setting
from streamcolor_plugins.events.earlier import ListsColored
from streamcolor_plugins.events.epochs import EpochStarted
from streamcolor_plugins.events.robust import (
    BlocksColored,
    BufferFlushed,
    CopiesFlushed,
    CopyColored,
)
from streamcolor_plugins.events.stored import BlocksStored, SamplesColored

_SOURCE = "the algorithm's theorem"
SIZES = Invariant(
    "space-parameters",
    "β, the extra bits and the numbers of blocks, samples and copies follow from the options",
    _SOURCE,
)
EDGES = Invariant(
    "space-edges", "the stored edges are within the theorem's formula", _SOURCE, always=False
)
ANNOUNCED = Invariant(
    "space-announced", "no edge is stored but those of the buffer and the sketches", _SOURCE
)
BYTES = Invariant(
    "space-bytes", "the measured state is a few words for each vertex and stored edge", _SOURCE
)

_CONSTANT_BYTES = 1 << 16
# The memory of any other backend is not for these formulas to know.
_BUILT_IN = {
    "hash": ("aes", "carter-wegman", "polynomial"),
    "offline": ("dsatur", "first-fit", "largest-first", "smallest-last"),
}


class SpaceContract(Contract):
    """The built-in algorithms keep to the space of their theorems."""

    _graph_seen: Graph | None = None

    # An algorithm's own contract has the first word, since it names a fault more exactly.
    @hookimpl(trylast=True)
    def on_event(self, event: Any) -> None:
        if self._graph_seen is not self.graph:
            self._graph_seen, self._epoch, self._is_followed = self.graph, 1, True
            self._sizes: dict[str, float] = {}
            self._announced: int | None = None
        if isinstance(event, Answered):
            self._check_space(event.algorithm)
        else:
            self._sizes |= _sizes_in(event)
            self._follow_edges(event)

    def _follow_edges(self, event: Any) -> None:
        """Keep the most edges that the buffer and the sketches have had together."""
        if isinstance(event, BufferFlushed):
            sketches = [*event.slow_sketches.values(), *event.fast_sketches.values()]
        elif isinstance(event, CopiesFlushed):
            sketches = [
                one for copies in event.sketches.values() for one in copies if one is not None
            ]
        elif isinstance(event, BlocksColored | CopyColored):
            sketches = []
        else:
            return
        # A session that was loaded has had epochs that this contract never saw.
        self._is_followed &= event.epoch == self._epoch
        self._epoch += isinstance(event, BufferFlushed | CopiesFlushed)
        self._announced = max(self._announced or 0, len(event.buffer) + sum(map(len, sketches)))

    def _check_space(self, algorithm: Any) -> None:
        if (formula := FORMULAS.get(getattr(algorithm, "published_as", ""))) is None:
            return
        graph, report, options = self.graph, self.run.report, algorithm.given_options
        space, where = formula(Setting(graph, options, report)), "in the answer"
        for name, size in space.sizes.items():
            if (found := self._sizes.get(name, report.get(name))) is not None:
                for check in (self.at_most, self.at_least):
                    check(SIZES, found, size, f"in {name}")
        stored = declared(algorithm, "stored_edges") or 0
        self.at_most(EDGES, stored, int(space.edges), where)
        has_repeats = graph.max_degree >= graph.num_vertices
        if self._announced is not None and self._is_followed and not has_repeats:
            kept = 0 if options.get("beta") is not None else report.get("keeps_up_to", 0)
            self.at_most(ANNOUNCED, stored, self._announced + kept, where)
        if any(options.get(kind, names[0]) not in names for kind, names in _BUILT_IN.items()):
            self.not_checked(BYTES, "the memory of a third party's backend is not known")
        elif "peak_bytes" in report:
            most = _CONSTANT_BYTES + space.fixed_bytes + space.bytes_per_edge * stored
            self.at_most(BYTES, report["peak_bytes"], int(most), where)


def _sizes_in(event: Any) -> dict[str, float]:
    match event:
        case EpochStarted():
            return {"extra_bits": event.extra_bits}
        case BlocksStored():
            return {"blocks": event.count}
        case SamplesColored():
            return {"list_size": event.samples.shape[1]}
        case ListsColored():
            return {"list_size": event.list_size}
        case BlocksColored():
            return {"beta": event.beta}
        case CopiesFlushed() if event.sketches:
            return {"copies": max(map(len, event.sketches.values()))}
    return {}
