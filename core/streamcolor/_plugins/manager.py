"""The plugins of one run."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from streamcolor._base.errors import AlgorithmError, PluginError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._interface.algorithm import declared
from streamcolor._interface.contract import Contract, contracts_forced
from streamcolor._interface.events import Answered, Event
from streamcolor._interface.folds import Fold
from streamcolor._interface.graph import Graph
from streamcolor._interface.run import Run
from streamcolor._labels.sequences import quote
from streamcolor._plugins import registry
from streamcolor._plugins.calling import HookCalls
from streamcolor._plugins.declarations import check_declarations, near_misses
from streamcolor._plugins.meter import Meter


class Plugins:
    """One algorithm, its contracts and observers, and what they have announced."""

    def __init__(
        self,
        algorithm: object,
        options: Mapping[str, Any],
        contracts: object,
        observers: Iterable[object],
        notice: Callable[[str], None],
        other_options: Iterable[str] = (),
    ) -> None:
        self.algorithm = registry.build_plugin("algorithms", algorithm, options, other_options)
        self._selected_name = registry.name_of(algorithm)
        self._notice = notice
        check_declarations(self.algorithm)
        for message in near_misses(self.algorithm):
            notice(message)
        self.checking = bool(contracts) or contracts_forced()
        self.contracts = _select_contracts(contracts, notice)
        self.observers = list(observers)
        self.trace: list[dict[str, Any]] = []
        self._substitute: tuple[str, Any] | None = None
        watching = list(self.observers)
        if self.checking and not any(isinstance(one, Meter) for one in watching):
            watching.append(Meter())
        for plugin in watching:
            if isinstance(plugin, Meter):
                plugin.algorithm = self.algorithm
                is_class = isinstance(registry.resolve("algorithms", algorithm), type)
                plugin.options = list(options.values()) if is_class else None
        self.hooks = HookCalls(self.algorithm, [*self.contracts, *watching], self._note)
        self._on_event = self.hooks.caller("on_event")

    @property
    def name(self) -> str:
        name = declared(self.algorithm, "name")
        return name if isinstance(name, str) else self._selected_name

    def _note(self, plugin: str, hook: str, shown: Any, returned: Any) -> None:
        if hook == "on_query" and returned is not None and not np.array_equal(shown, returned):
            self._substitute = plugin, returned

    def memory_needed(self, graph: Graph) -> tuple[int, int]:
        """The least bytes for the algorithm, and those for the contracts."""
        checks = sum(contract.memory_needed(graph, self.algorithm) for contract in self.contracts)
        return int(declared(self.algorithm, "memory_needed")(graph)), int(checks)

    def begin(self, graph: Graph, memory: int, **services: Any) -> None:
        """Fix the graph and the algorithm's share of the budget, before the first pass."""
        self.graph = graph
        audited = bool(self.contracts or self.observers)
        self.run = Run(memory, self._announce, self._notice, audited=audited, **services)
        for contract in self.contracts:
            contract._reset()
            contract._attach(graph, self.run)

    def _announce(self, event: Event) -> None:
        if isinstance(event, Event) and (entry := event.trace()) is not None:
            self.trace.append(entry)
        self._on_event(event)

    def start_pass(self) -> None:
        self.hooks.caller("on_pass_start")(self.graph, self.run)

    def end_pass(self) -> bool:
        """Whether another pass is wanted."""
        return any(wish is True or wish is np.True_ for wish in self.hooks.results("on_pass_end"))

    def query(self, passes: int) -> Array:
        """The algorithm's answer, as an int64 array of our own. It is not yet verified."""
        self._substitute = None
        answer = self.hooks.caller("on_query")()
        # A wrapper's substitute is verified first, so that an improper one is reported as such.
        return self.accept(answer if self._substitute is None else self._substitute[1], passes)

    def refuse_substitute(self) -> None:
        """Raise if the last answer was not the algorithm's own."""
        if self._substitute is not None:
            raise PluginError(
                f"{self._substitute[0]}.on_query replaced the answer of {self.name}. "
                "Only the algorithm may answer; a wrapper must return what it is given."
            )

    def accept(self, answer: Any, passes: int) -> Array:
        """Check an answer's shape, and show it to the listeners."""
        colors = self._as_colors(answer)
        self._announce(Answered(self.algorithm, frozen(colors), passes))
        return colors

    def _as_colors(self, answer: Any) -> Array:
        expected = self.graph.num_vertices
        if answer is None:
            raise AlgorithmError(f"{self.name} gave no answer: on_query returned None.")
        try:
            colors = np.array(answer)
        except (ValueError, OverflowError):
            colors = np.array(None)
        if colors.ndim != 1 or (len(colors) and colors.dtype.kind not in "iu"):
            raise AlgorithmError(
                f"{self.name} must answer with a sequence of 64-bit integers, "
                f"but on_query returned {quote(answer)}."
            )
        if len(colors) != expected:
            raise AlgorithmError(
                f"{self.name} answered with {len(colors):,} colors for {expected:,} vertices."
            )
        colors = colors.astype(np.int64, copy=False)
        if len(colors) and colors.min() < 0:
            vertex = int(np.argmax(colors < 0))
            raise AlgorithmError(
                f"{self.name} left vertex {quote(self.graph.labels[vertex])} uncolored: "
                f"its color is {colors[vertex]}."
            )
        return colors

    def has_riders(self) -> bool:
        return any(contract._riders for contract in self.contracts)

    def take_riders(self) -> list[tuple[Fold, Callable[[Any], None]]]:
        """The folds that contracts have queued for the next pass, each with its callback."""
        riders = [rider for contract in self.contracts for rider in contract._riders]
        for contract in self.contracts:
            contract._riders = []
        return riders

    def contracts_report(self) -> dict[str, dict[str, Any]]:
        rows: dict[str, dict[str, Any]] = {}
        for contract in self.contracts:
            for name, row in contract._report().items():
                rows[f"{name} ({type(contract).__name__})" if name in rows else name] = row
        return rows


def _select_contracts(selected: Any, notice: Callable[[str], None]) -> list[Contract]:
    """True means all that are installed. Otherwise each is a name, a class or an object."""
    if isinstance(selected, bool) or selected is None:
        selected = [True] if selected else []
    elif isinstance(selected, str) or not isinstance(selected, Iterable):
        selected = [selected]
    chosen = [registry.load_plugin("contracts", one) for one in selected if one is not True]
    if contracts_forced() or any(one is True for one in selected):
        kinds = {type(contract) for contract in chosen}
        chosen += [c for c in _installed_contracts(notice) if type(c) not in kinds]
    for contract in chosen:
        if not isinstance(contract, Contract):
            raise UsageError(f"{quote(contract)} is not a streamcolor.Contract.")
    return chosen


def _installed_contracts(notice: Callable[[str], None]) -> Iterator[Contract]:
    for entry in registry.installed("contracts"):
        problem = entry.problem or "it is not a streamcolor.Contract that takes no arguments"
        contract = None
        if entry.problem is None:
            with contextlib.suppress(UsageError):
                contract = registry.load_plugin("contracts", entry.target)
        if isinstance(contract, Contract):
            yield contract
        else:
            notice(f"the contract {entry.name!r} was left out: {problem}")
