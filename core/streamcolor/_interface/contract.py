"""The frame for run-time contracts. The contracts themselves are plugins."""

import contextlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import attrs

from streamcolor._base.errors import ContractError
from streamcolor._interface.algorithm import hookimpl
from streamcolor._interface.folds import Fold
from streamcolor._interface.graph import Graph
from streamcolor._interface.run import Run

Number = int | float | Fraction
_UNCHECKED = "unchecked_contracts"


@attrs.frozen
class Invariant:
    """One named promise."""

    name: str
    statement: str
    source: str = ""
    """The lemma that it comes from."""
    always: bool = True
    """False if it holds only with high probability."""


@attrs.define
class Tally:
    """How often an invariant was checked, and the check that came closest to failing."""

    checks: int = 0
    closest: float = 0.0
    value: Number = 0
    bound: Number = 0


class Contract:
    """An observer that checks invariants.

    Listen with `on_event`. To read the edges, call `ride_along`. State what must hold with
    `at_most` and `at_least`, which count the check and raise `ContractError` if it fails.
    If an invariant applies to the run and may never get a check, say why with `not_checked`.
    """

    graph: Graph
    run: Run

    def __new__(cls, *args: Any, **kwargs: Any) -> "Contract":
        # Set up here, so that a subclass's __init__ has nothing to remember.
        contract = super().__new__(cls)
        contract._reset()
        return contract

    def _reset(self) -> None:
        self._tallies: dict[Invariant, Tally] = {}
        self._riders: list[tuple[Fold, Callable[[Any], None]]] = []

    def _attach(self, graph: Graph, run: Run) -> None:
        self.graph, self.run = graph, run

    @hookimpl
    def on_event(self, event: Any) -> None:
        """Override this, and mark it `@hookimpl`."""

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        """The bytes to set aside for checking this algorithm on this graph."""
        return 0

    def ride_along(self, fold: Fold, then: Callable[[Any], None]) -> None:
        """Run `fold` over the whole graph with the next pass, and give its result to `then`.

        The verifying pass counts as a next pass, so a fold queued on `Answered` runs too.
        """
        self._riders.append((fold, then))

    def at_most(self, invariant: Invariant, value: Number, bound: Number, where: str) -> None:
        """Check `value ≤ bound`. `where` names the moment and the vertex."""
        self._check(invariant, value, bound, where, upper=True)

    def at_least(self, invariant: Invariant, value: Number, bound: Number, where: str) -> None:
        """Check `value ≥ bound`."""
        self._check(invariant, value, bound, where, upper=False)

    def not_checked(self, invariant: Invariant, reason: str) -> None:
        """List an invariant in the report with this reason, unless it is ever checked."""
        if invariant not in self._tallies:
            self.run.report.setdefault(_UNCHECKED, {})[invariant.name] = reason

    def _now_checked(self, invariant: Invariant) -> None:
        # A contract's own tests may call its checks without any run.
        report = self.run.report if hasattr(self, "run") else {}
        if report.get(_UNCHECKED, {}).pop(invariant.name, None) and not report[_UNCHECKED]:
            del report[_UNCHECKED]

    def _check(
        self, invariant: Invariant, value: Number, bound: Number, where: str, upper: bool
    ) -> None:
        small, large = (value, bound) if upper else (bound, value)
        if not small <= large:
            message = (
                f"contract {invariant.name} is broken {where}: found {_plain(value)}, "
                f"but it must be at {'most' if upper else 'least'} {_plain(bound)}.\n"
                f"It states: {invariant.statement}"
            )
            message += f" ({invariant.source})." if invariant.source else "."
            if not invariant.always:
                message += " It holds only with high probability, so a rare run may break it."
            raise ContractError(message, invariant.name)
        tally = self._tallies.setdefault(invariant, Tally())
        if not tally.checks:
            self._now_checked(invariant)
        closeness = float(small / large) if large else 0.0
        if not tally.checks or closeness > tally.closest:
            tally.closest, tally.value, tally.bound = closeness, value, bound
        tally.checks += 1

    def _report(self) -> dict[str, dict[str, Any]]:
        return {
            invariant.name: {
                "checks": tally.checks,
                "closest": round(tally.closest, 6),
                "value": _plain(tally.value),
                "bound": _plain(tally.bound),
                "statement": invariant.statement,
                "source": invariant.source,
            }
            for invariant, tally in self._tallies.items()
        }


def _plain(number: Number) -> int | float:
    return int(number) if number == int(number) else round(float(number), 6)


_scopes: list[object] = []


@contextlib.contextmanager
def checking_contracts() -> Iterator[None]:
    """Turn contracts on for every `color` call and every `Session` made inside, on any thread."""
    scope = object()
    _scopes.append(scope)
    try:
        yield
    finally:
        _scopes.remove(scope)


def contracts_forced() -> bool:
    return bool(_scopes)
